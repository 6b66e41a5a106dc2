import numpy as np
import pytest

from osmtabu._solver.bench import Bench
from osmtabu._solver.evaluator import Evaluator
from osmtabu._solver.moves import moved
from osmtabu._solver.problem import Rules
from tests.solver.graphs import awkward_problem, plain_objective, random_move, two_detours_problem


@pytest.mark.parametrize("rules", [Rules(max_detour=3.0), Rules(connect_all=True)])
@pytest.mark.parametrize("seed", range(5))
def test_scores_as_scipy_does_from_any_states_in_any_order(seed, rules):
    problem, rng = awkward_problem(seed, 40, rules), np.random.default_rng(seed)
    bench, pinned, visited = Bench(problem), Evaluator(problem).core.pinned, [problem.today]
    for _ in range(25):
        states, move = visited[rng.integers(len(visited))], random_move(problem, rng)
        move = move[~pinned[move // 3]]
        delta = plain_objective(problem, moved(states, move)) - plain_objective(problem, states)
        tried, made = bench.run(states, tried=[move])[1], bench.run(states, [move])[0]
        is_valid = bench.worst_breach(states, move) is None
        assert is_valid == tried.valid[0] == made.valid[0] == np.isfinite(delta)
        if is_valid:
            assert [tried.delta[0], made.delta[0]] == pytest.approx([delta] * 2, abs=1e-5)
            visited.append(moved(states, move))
    assert len(visited) > 1


def test_names_the_route_over_the_cap_and_its_streets():
    problem = two_detours_problem()
    bench, both = Bench(problem), np.array([1, 7], np.int32)
    pair = bench.worst_breach(problem.today, both)
    assert {0, 1, 2} <= set(bench.streets_between(problem.today, pair))
    assert set(bench.streets_between(moved(problem.today, both), pair)) - {3} == {1}
