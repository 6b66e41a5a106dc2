"""One district as a problem of its own."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from itertools import groupby

import numpy as np

from osmtabu._arrays import Floats, Ints, States
from osmtabu._solver.pool import Control
from osmtabu._solver.problem import FIXED, Graph, MatrixTrips, Problem
from osmtabu._solver.tabu.ledger import built, open_ledger
from osmtabu._solver.tabu.recombination import improve
from osmtabu._solver.tabu.walk import Effort, Found, Plan, Task, Walker
from osmtabu._solver.traps import guard_part


@dataclass(frozen=True)
class District:
    """A problem whose zones are the district's nodes and whose trips are the pieces of routes."""

    problem: Problem
    streets: Ints
    """The number that each of its streets has in the whole problem."""

    def walk(self, seed: tuple[int, ...], effort: Effort, heat: float, control: Control) -> Found:
        """Search from the states in which the district was cut out. Objectives count from there."""
        today = self.problem.today
        if control.stopped() or self.problem.locked.all():
            return Found(Plan(today, 0.0, 0.0), today)
        walker = Walker(self.problem)
        found = walker.walk(Task(seed, today, effort, heat), control)
        best = improve(walker, found.best.states, [found.last, today])
        change = best.objective - walker.evaluator.today
        return replace(found, best=best._replace(objective=change), history=())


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
    share = {
        "max_stretches": stretches if np.isfinite(rules.max_stretches) else np.inf,
        "max_length": length if np.isfinite(rules.max_length) else np.inf,
    }
    nothing_to_spend = min(share.values()) == 0
    return replace(part, rules=replace(rules, **share), locked=part.locked | nothing_to_spend)
