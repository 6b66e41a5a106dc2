import numpy as np
import pytest

from osmtabu._planning.bonds import Bonds
from osmtabu._planning.ranking import Ranker
from osmtabu._progress import Reporter
from osmtabu._solver.bench import Bench
from osmtabu._solver.problem import Rules
from osmtabu._solver.traps import build_guard, no_guard, trapped_headings
from tests.solver.graphs import street_problem, two_detours_problem

PLAN = [np.array([code], np.int32) for code in (1, 5, 7, 10)]
NO_NEIGHBOURS = [[]] * 4


def test_a_change_ranks_with_the_distant_one_that_keeps_it_within_the_cap():
    ranker = Ranker(two_detours_problem(guard=no_guard()), PLAN, NO_NEIGHBOURS, 1, Reporter())
    ranker.rank(least=10.0)
    assert [rank.members for rank in ranker.ranks] == [(0,), (1, 2), (3,)]
    assert [rank.saving for rank in ranker.ranks] == pytest.approx([300, 270, 75])


def test_a_group_sheds_the_change_that_it_does_not_need():
    problem = two_detours_problem(guard=no_guard())
    bonds = Bonds(problem, Bench(problem), PLAN, NO_NEIGHBOURS)
    assert bonds.improved(np.array([1, 0, 0, 0], np.int8), (1, 2, 3)) == (1, 2)


def test_a_change_is_joined_by_the_one_that_keeps_it_from_being_a_trap():
    ends = [(0, 4), (4, 1), (1, 2), (2, 3), (3, 0), (0, 2), (1, 3), (0, 1)]
    problem = street_problem(ends, *np.ones((2, 8)))
    guard = build_guard(problem.graph, problem.today, problem.locked)
    problem = street_problem(ends, *np.ones((2, 8)), rules=Rules(guard=guard))
    moves = [np.array([3 * street + 1], np.int32) for street in (0, 1, 5)]
    assert len(trapped_headings(problem.graph, problem.today, np.eye(8, dtype=np.int8)[0]))
    bonds = Bonds(problem, Bench(problem), moves, NO_NEIGHBOURS)
    assert bonds.completed(problem.today, (0,)) == (0, 1)
