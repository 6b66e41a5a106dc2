import numpy as np

from osmtabu._arrays import BACKWARD, FORWARD, TWO_WAY
from osmtabu._solver.moves import moved
from osmtabu._solver.traps import build_guard, count_traps, trapped_headings
from tests.solver.graphs import grid_problem, random_move, street_problem


def test_a_two_way_street_that_runs_head_on_into_one_way_traffic_is_a_trap():
    ends = [(0, 1), (1, 2), (2, 3), (3, 0), (0, 4), (4, 2), (3, 5)]
    problem = street_problem(ends, [1] * 7, [1] * 7)

    def traps(first, second):
        states = np.array([first, second, 0, 0, 0, 0, 0], np.int8)
        return trapped_headings(problem.graph, problem.today, states).tolist()

    assert traps(TWO_WAY, BACKWARD) == [0]
    assert traps(BACKWARD, BACKWARD) == traps(FORWARD, FORWARD) == []


def test_the_compiled_guard_refuses_the_same_networks():
    problem, rng = grid_problem(4), np.random.default_rng(0)
    guard = build_guard(problem.graph, problem.today, problem.locked)
    plans = [moved(problem.today, random_move(problem, rng)) for _ in range(150)]
    refused = [count_traps(guard, plan) > 0 for plan in plans]
    assert refused == [len(trapped_headings(problem.graph, problem.today, p)) > 0 for p in plans]
    assert 0 < sum(refused) < len(plans)
