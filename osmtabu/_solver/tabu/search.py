"""The search on all pairs: a few plans, each improved by walks and by parts of the others.

A generation gives every plan one walk. The walks are independent, so they run side by side, and
their number does not depend on the machine, so neither does the result.
"""

import math
from dataclasses import dataclass
from functools import partial
from itertools import count

import numpy as np

from osmtabu._arrays import States
from osmtabu._settings import SearchSettings
from osmtabu._solver.moves import along
from osmtabu._solver.pool import Control, Pool
from osmtabu._solver.problem import Problem, Solution
from osmtabu._solver.tabu import tune
from osmtabu._solver.tabu.recombination import improve
from osmtabu._solver.tabu.schedule import Schedule
from osmtabu._solver.tabu.walk import Found, Plan, Task, Walker
from osmtabu._solver.watch import Watch

_ZONES_FOR_THREADS = 1000
"""From this many zones, threads share one walk. Below, each makes its own."""


@dataclass
class _Member:
    """One line of descent."""

    plan: Plan
    is_new: bool
    """Its next walk is hot enough to forget where it starts."""
    failures: int = 0
    """The walks in a row that have not improved it."""


def search_all_pairs(
    problem: Problem, settings: SearchSettings, watch: Watch, pool: Pool, start: States | None
) -> Solution:
    """Search with every pair of zones in memory."""
    walkers = _Walkers(problem, settings.cores)
    walker, rng = walkers.idle[0], np.random.default_rng(settings.seed)
    schedule = Schedule(walker, settings, watch, pool.width(walkers.threaded))
    today = walker.go_to(problem.today)
    best = today if start is None else walker.go_to(start)
    members = [_Member(best, start is None)]
    members += [_Member(today, True) for _ in range(schedule.population - 1)]
    iterations = evaluations = 0
    for generation in count():
        efforts = schedule.next_generation()
        if not efforts:
            break
        tasks = [
            Task((settings.seed, generation, index), member.plan.states, effort, _heat(member, rng))
            for index, (member, effort) in enumerate(zip(members, efforts, strict=False))
        ]
        show, began = partial(_show, watch, schedule, best.objective, today.objective), watch.seconds
        jobs = [partial(walkers.walk, task) for task in tasks]
        results = pool.run(jobs, show, threaded=walkers.threaded)
        for member, found in zip(members, results, strict=False):
            watch.include(found.history, iterations, began, best.objective)
            iterations, evaluations = iterations + found.iterations, evaluations + found.evaluations
            _inherit(walker, member, found, members[rng.integers(len(members))].plan.states)
            best = min(best, member.plan, key=lambda plan: plan.priced)
        _renew(members, today)
        watch.record(iterations, best.objective, best.objective)
    return watch.solution(best.states, iterations, evaluations)


def _heat(member: _Member, rng: np.random.Generator) -> float:
    return 1.0 if member.is_new else math.exp(rng.uniform(np.log(tune.P.h0), np.log(tune.P.h1)))


def _show(
    watch: Watch, schedule: Schedule, best: float, today: float, share: float, objective: float
) -> None:
    watch.show(schedule.done(share), min(objective, best), today)


def _inherit(walker: Walker, member: _Member, found: Found, other: States) -> None:
    """Take the best of a walk, of the plan that it started from, and of another member's."""
    # Where trips mostly come back, a plan is as good with every direction turned round.
    turned = along(other, 2 * np.arange(len(other)) + 1)
    plan = improve(walker, found.best.states, [found.last, member.plan.states, other, turned])
    improved = plan.priced < member.plan.priced * (1 - 1e-10)
    member.plan, member.is_new = plan, False
    member.failures = 0 if improved else member.failures + 1


def _renew(members: list[_Member], today: Plan) -> None:
    """Start again from today where a member repeats a better one, or is stuck behind the best."""
    members.sort(key=lambda member: member.plan.priced)
    for index in range(len(members) - 1, 0, -1):
        repeats = math.isclose(members[index].plan.priced, members[index - 1].plan.priced)
        if repeats or members[index].failures >= tune.P.patience:
            members[index] = _Member(today, True)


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
