import numba
import numpy as np

from osmtabu._solver.evaluator import Evaluator
from osmtabu._solver.moves import batch
from osmtabu._solver.tabu.screening import screen
from osmtabu._solver.tabu.traffic import TrafficCounter
from tests.solver.graphs import grid_problem


@numba.njit
def screened(core, block_trips, phase, offsets, codes, bounds):
    return screen(core, block_trips, phase, offsets, codes, bounds, 0)[:2]


def test_a_move_that_passes_is_exact_and_one_that_fails_costs_less_work():
    problem = grid_problem(18)
    evaluator = Evaluator(problem)
    moves = [
        np.array([3 * (heading >> 1) + 1 for heading in chain[:length]], np.int32)
        for chain in problem.chains
        for length in (2, 9, 17)
    ]
    exact, trips = evaluator.score(moves), TrafficCounter(evaluator).count().block_trips
    bound = np.median(exact)
    (deltas, work), (all_deltas, all_work) = (
        screened(evaluator.core, trips, 1, *batch(moves), np.full(len(moves), limit))
        for limit in (bound, np.inf)
    )
    passed = deltas < bound
    assert all_deltas.tolist() == exact.tolist()
    assert deltas[passed].tolist() == exact[passed].tolist()
    assert passed.sum() > 0.6 * (exact < bound).sum()
    assert work[~passed].sum() < 0.7 * all_work[~passed].sum()
