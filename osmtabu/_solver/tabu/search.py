"""The search on all pairs: generations of independent walks, recombined into the best plan."""

from collections.abc import Iterator
from functools import partial

from osmtabu._arrays import States
from osmtabu._settings import SearchSettings
from osmtabu._solver.pool import Control, Pool
from osmtabu._solver.problem import Problem, Solution
from osmtabu._solver.tabu import tune
from osmtabu._solver.tabu.recombination import recombine
from osmtabu._solver.tabu.walk import Effort, Found, Task, Walker
from osmtabu._solver.watch import Watch

_DEFAULT_WALKS = 16
_MOST_DEFAULT_WORK = 1.2e9
"""About a minute on two cores."""
_GENERATION = 8
_ZONES_FOR_THREADS = 1000
"""From this many zones, threads share one walk. Below, each makes its own."""


def full_walk_work(walker: Walker) -> float:
    """Return the work beyond which a longer walk does less good than another walk."""
    return tune.P.K * max(walker.free_streets, 10) * (walker.pass_work / 8 + 60)


def search_all_pairs(
    problem: Problem, settings: SearchSettings, watch: Watch, pool: Pool, start: States | None
) -> Solution:
    """Search with every pair of zones in memory."""
    walkers = _Walkers(problem, settings.cores)
    walker = walkers.idle[0]
    best = walker.go_to(problem.today if start is None else start)
    schedule = _Schedule(walker, settings, watch, pool.width(walkers.threaded))
    iterations = evaluations = 0
    for number, efforts in enumerate(schedule.generations()):
        # Half the walks explore from today; the others look around the best plan so far.
        known = number > 0 or start is not None
        tasks = [
            Task((settings.seed, number, index), best.states, effort, tune.P.reheat)
            if known and (index + number * len(efforts)) % 2 == (start is None)
            else Task((settings.seed, number, index), problem.today, effort)
            for index, effort in enumerate(efforts)
        ]

        def show(share: float, objective: float, known: float = best.objective) -> None:
            watch.show(schedule.done(share), min(objective, known), walker.evaluator.today)

        began = watch.seconds
        jobs = [partial(walkers.walk, task) for task in tasks]
        for found in pool.run(jobs, show, threaded=walkers.threaded):
            watch.include(found.history, iterations, began, best.objective)
            iterations, evaluations = iterations + found.iterations, evaluations + found.evaluations
            best = recombine(walker, best, found)
        watch.record(iterations, best.objective, best.objective)
    return watch.solution(best.states, iterations, evaluations)


class _Walkers:
    """Lends each running walk a walker of its own. A copy on another machine builds its own."""

    def __init__(self, problem: Problem, cores: int, ready: bool = True) -> None:
        self._problem, self._cores = problem, cores
        self.threaded = problem.graph.zone_count >= _ZONES_FOR_THREADS
        self.idle = [self._build()] if ready else []

    def __reduce__(self) -> tuple[type, tuple[Problem, int, bool]]:
        return _Walkers, (self._problem, 1, False)

    def _build(self) -> Walker:
        return Walker(self._problem, self._cores if self.threaded else 1)

    def walk(self, task: Task, control: Control) -> Found:
        """Make one walk."""
        try:
            walker = self.idle.pop()
        except IndexError:
            walker = self._build()
        try:
            return walker.walk(task, control)
        finally:
            self.idle.append(walker)


class _Schedule:
    """Shares out the budget. Without a clock in it, it depends on the problem alone."""

    def __init__(self, walker: Walker, settings: SearchSettings, watch: Watch, width: int) -> None:
        self._watch, self._width = watch, width
        self._walk = full_walk_work(walker)
        self._free_streets = walker.free_streets
        self._walk_iterations = self._walk / (walker.candidates * (walker.pass_work / 30 + 60))
        self._iterations = settings.iterations
        self._timed = settings.iterations is None and settings.time_limit_s is not None
        self._walks = self._finished = self._running = 0

    def generations(self) -> Iterator[list[Effort]]:
        """Yield the efforts of each generation's walks."""
        if not self._free_streets:
            return
        for efforts in self._by_clock() if self._timed else self._by_count():
            if self._watch.expired():
                return
            self._running = len(efforts)
            yield efforts
            self._finished += len(efforts)

    def done(self, share_of_generation: float) -> float:
        """Return the share of the budget that is spent; the watch adds that of the time."""
        if self._timed:
            return 0.0
        return (self._finished + share_of_generation * self._running) / self._walks

    def _by_count(self) -> Iterator[list[Effort]]:
        if self._iterations is None:
            work = min(_DEFAULT_WALKS * self._walk, _MOST_DEFAULT_WORK)
            self._walks = max(1, round(work / self._walk))
            efforts = [Effort(work=work / self._walks)] * self._walks
        else:
            self._walks = max(1, int(self._iterations / self._walk_iterations))
            each, more = divmod(self._iterations, self._walks)
            efforts = [Effort(iterations=each + (at < more)) for at in range(self._walks)]
        size = min(_GENERATION, 2 * max(1, self._walks // 4))
        for first in range(0, self._walks, size):
            yield efforts[first : first + size]

    def _by_clock(self) -> Iterator[list[Effort]]:
        """Give each walk its full work, unless the time that is left runs out first."""
        while True:
            left = (self._watch.time_limit_s or 0.0) - self._watch.seconds
            yield [Effort(work=self._walk, seconds=max(left, 0.0))] * self._width
