"""The search on all pairs: generations of independent walks, recombined after each.

The walks of a generation run side by side. Their number does not depend on the machine, and so
neither does the result.
"""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from itertools import count

import numba
import numpy as np

from osmtabu._arrays import States
from osmtabu._settings import SearchSettings
from osmtabu._solver.pool import Control, Pool
from osmtabu._solver.problem import Problem, Solution
from osmtabu._solver.tabu.ladder import Ladder
from osmtabu._solver.tabu.population import Population
from osmtabu._solver.tabu.schedule import Schedule
from osmtabu._solver.tabu.walk import Effort, Found, Walker
from osmtabu._solver.watch import Watch

_WALKS_PER_RUNG = 2
_WARMTH_OF_WARM_START = 0.9
_ZONES_FOR_THREADS = 1000
"""From this many zones, the cores beyond one for each walk help to score its moves."""


@dataclass(frozen=True)
class Searched:
    """The best states of a search, and what they took."""

    states: States
    objective: float
    iterations: int
    evaluations: int


def search_all_pairs(
    problem: Problem, settings: SearchSettings, watch: Watch, pool: Pool, start: States | None
) -> Solution:
    """Search with every pair of zones in memory."""
    walkers = Walkers(problem, settings.cores)
    if settings.iterations is not None:
        budget = Effort(iterations=settings.iterations)
    else:
        budget = Effort(seconds=settings.time_limit_s or np.inf)
    schedule = Schedule(walkers.first(), budget, width=_WALKS_PER_RUNG, cores=pool.width())
    warmth = 1.0 if start is None else _WARMTH_OF_WARM_START
    found = evolve(walkers, schedule, (settings.seed,), watch, pool, warmth, start)
    return watch.solution(found.states, found.iterations, found.evaluations)


def evolve(
    walkers: "Walkers",
    schedule: Schedule,
    seed: tuple[int, ...],
    watch: Watch,
    pool: Pool,
    warmth: float,
    start: States | None = None,
) -> Searched:
    """Spend a schedule's budget, or as much of it as the watch allows."""
    walker = walkers.first()
    line: Population | Ladder = (
        Population(walker, schedule.width, start)
        if schedule.is_population
        else Ladder(walker, schedule.generations, warmth, start)
    )
    iterations, evaluations, hunch = 0, 0, None
    for generation in count():
        efforts, began = schedule.efforts(generation, watch.seconds), watch.seconds
        if watch.expired() or not efforts or not walker.free_streets:
            break
        jobs = [
            partial(walkers.run, line.job(index, (*seed, generation, index), effort, hunch))
            for index, effort in enumerate(efforts)
        ]

        def show(share: float, objective: float, done: int = generation) -> None:
            best, today = min(objective, line.best.objective), walker.evaluator.today
            watch.show(schedule.done(done + share), best, today)

        results = pool.run(jobs, show)
        for found in results:
            watch.include(found.history, iterations, began, line.best.objective)
            iterations += int(found.spent.iterations)
            evaluations += found.evaluations
        line.take(results)
        hunch = results[0].hunch
        watch.record(iterations, line.best.objective, line.best.objective)
    return Searched(line.best.states, line.best.objective, iterations, evaluations)


class Walkers:
    """Lends each running walk a walker of its own. A copy on another machine builds its own."""

    def __init__(self, problem: Problem, cores: int = 1) -> None:
        self._problem, self._idle = problem, list[Walker]()
        spare = problem.graph.zone_count >= _ZONES_FOR_THREADS and _threads_can_nest()
        self._threads = max(1, cores // _WALKS_PER_RUNG) if spare else 1

    def __reduce__(self) -> tuple[type, tuple[Problem]]:
        return Walkers, (self._problem,)

    def first(self) -> Walker:
        """Return a walker for use between generations."""
        self._idle.append(self._borrow())
        return self._idle[-1]

    def run(self, job: Callable[[Walker, Control], Found], control: Control) -> Found:
        """Do a job with a walker that no other job is using."""
        walker = self._borrow()
        try:
            return job(walker, control)
        finally:
            self._idle.append(walker)

    def _borrow(self) -> Walker:
        try:
            return self._idle.pop()
        except IndexError:
            return Walker(self._problem, self._threads)


def _threads_can_nest() -> bool:
    """Say whether two walks may use numba's threads at once. Its fallback layer would abort."""
    numba.get_num_threads()  # chooses the layer
    return bool(numba.threading_layer() != "workqueue")
