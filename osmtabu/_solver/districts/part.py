"""One district as a problem of its own."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from itertools import groupby

import numpy as np

from osmtabu._arrays import Floats, Ints, States
from osmtabu._solver.pool import Control, Pool
from osmtabu._solver.problem import FIXED, Graph, MatrixTrips, Problem
from osmtabu._solver.tabu.ledger import built, open_ledger
from osmtabu._solver.tabu.schedule import Schedule
from osmtabu._solver.tabu.search import Searched, evolve
from osmtabu._solver.tabu.task import Effort
from osmtabu._solver.tabu.walkers import Walkers
from osmtabu._solver.traps import guard_part
from osmtabu._solver.watch import Watch


@dataclass(frozen=True)
class District:
    """A problem whose zones are the district's nodes and whose trips are the pieces of routes."""

    problem: Problem
    streets: Ints
    """The number that each of its streets has in the whole problem."""

    def search(
        self, seed: tuple[int, ...], budget: Effort, warmth: float, control: Control
    ) -> Searched:
        """Search from the states in which the district was cut out. The objective is the change."""
        if control.stopped() or self.problem.locked.all():
            return Searched(self.problem.today, 0.0, 0, 0)
        watch, walkers = _Relay(control), Walkers(self.problem)
        schedule = Schedule(walkers.first(), budget, width=1, cores=1)
        found = evolve(walkers, schedule, seed, watch, Pool(1, watch), warmth)
        return replace(found, objective=found.objective - walkers.first().evaluator.today)


class _Relay(Watch):
    """The watch of a search that is itself a job."""

    def __init__(self, control: Control) -> None:
        super().__init__()
        self._control = control

    def expired(self) -> bool:
        return self._control.stopped()

    def show(self, fraction: float, best: float, today: float) -> None:
        self._control.progress(fraction, best)


def cut_out(
    problem: Problem, states: States, nodes: Ints, trips: Floats, slack: Floats
) -> District:
    """Cut a district out of a problem. A street that crosses its edge keeps its state."""
    graph, rules = problem.graph, problem.rules
    number = np.full(graph.node_count, -1)
    number[nodes] = np.arange(len(nodes))
    inside = (number[graph.tail] >= 0) & (number[graph.head] >= 0)
    arcs, headings = np.flatnonzero(inside), graph.heading[inside]
    streets = np.unique(headings[headings != FIXED] >> 1)
    renamed = np.full(2 * len(states) + 1, FIXED)
    renamed[2 * streets], renamed[2 * streets + 1] = np.arange(2 * len(streets)).reshape(-1, 2).T
    zones = np.arange(len(nodes))
    ends = number[graph.tail[arcs]], number[graph.head[arcs]]
    part = Problem(
        graph=Graph(len(nodes), *ends, graph.cost[arcs], renamed[headings], zones, zones),
        alpha=problem.alpha,
        today=states[streets],
        trips=MatrixTrips(trips),
        locked=problem.locked[streets] | np.isin(streets, graph.heading[~inside] >> 1),
        chains=list(_chains_inside(problem, renamed)),
        length=None if problem.length is None else problem.length[streets],
        rules=replace(
            rules,
            connect_all=False,  # the pieces already hold a token trip for every route
            max_detour=slack if rules.capped else np.inf,
            guard=rules.guard and guard_part(rules.guard, arcs, renamed[headings], states),
            unchanged=problem.today[streets],
        ),
    )
    return District(_within_its_share(part), streets)


def _chains_inside(problem: Problem, renamed: Ints) -> Iterator[list[int]]:
    new = renamed.tolist()
    for chain in problem.chains:
        for is_inside, headings in groupby((new[old] for old in chain), FIXED.__ne__):
            if is_inside:
                yield list(headings)


def _within_its_share(part: Problem) -> Problem:
    """Where the whole plan has a budget, let a district spend only what it spends already."""
    rules = part.rules
    stretches, length = built(open_ledger(part, 0.0), part.today)
    if np.isfinite(rules.max_stretches):
        rules = replace(rules, max_stretches=stretches)
    if np.isfinite(rules.max_length):
        rules = replace(rules, max_length=length)
    nothing_to_spend = min(rules.max_stretches, rules.max_length) == 0
    return replace(part, rules=rules, locked=part.locked | nothing_to_spend)
