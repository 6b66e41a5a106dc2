"""A study as the solver sees it: a choice for each segment, or for each corridor."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from osmtabu._arrays import Ints, States
from osmtabu._planning.model import Study
from osmtabu._solver.moves import along
from osmtabu._solver.problem import FIXED, Problem, Rules


def segment_problem(study: Study) -> Problem:
    """Return the problem in which each unlocked segment may change, and every route must remain."""
    segments = study.network.segments
    return Problem(
        graph=study.graph,
        alpha=study.alpha,
        today=segments.today,
        trips=study.trips,
        locked=np.array([reason is not None for reason in segments.locked], bool),
        length=segments.length_m,
        rules=Rules(connect_all=True),
    )


@dataclass(frozen=True)
class Grouped:
    """A problem whose streets are whole corridors, so that no solution can break one."""

    problem: Problem
    heading: Ints
    """For each segment, the heading of its corridor that runs from its tail to its head."""

    def to_segments(self, states: States) -> States:
        """Give each segment the state of its corridor."""
        return along(states, self.heading)

    def from_segments(self, states: States) -> States:
        """Give each corridor the state of its segments."""
        return _of_corridors(self.heading, states)


def group(problem: Problem, streets: Sequence[Sequence[Sequence[int]]]) -> Grouped:
    """Join segments into corridors, given for each street as lists of headings.

    Segments in no corridor are locked, and each stays a street of its own.
    """
    heading = np.full(len(problem.today), -1)
    chains, count = [], 0
    for corridors in streets:
        chains.append(range(2 * count, 2 * (count + len(corridors)), 2))
        for corridor in map(np.array, corridors):
            heading[corridor >> 1] = 2 * count + (corridor & 1)
            count += 1
    alone = np.flatnonzero(heading < 0)
    heading[alone] = 2 * (count + np.arange(len(alone)))

    def renamed(headings: Ints) -> Ints:
        grouped = np.where(headings == FIXED, FIXED, heading[headings >> 1] ^ (headings & 1))
        return grouped.astype(headings.dtype)

    guard = problem.rules.guard
    guard = guard and guard._replace(heading=renamed(guard.heading))
    corridor_problem = replace(
        problem,
        graph=replace(problem.graph, heading=renamed(problem.graph.heading)),
        today=_of_corridors(heading, problem.today),
        locked=np.arange(count + len(alone)) >= count,
        chains=chains,
        length=np.bincount(heading >> 1, problem.length).astype(float),
        rules=replace(problem.rules, guard=guard),
    )
    return Grouped(corridor_problem, heading)


def _of_corridors(heading: Ints, states: States) -> States:
    grouped = np.zeros(heading.max(initial=-1) // 2 + 1, np.int8)
    grouped[heading >> 1] = along(states, 2 * np.arange(len(states)) + (heading & 1))
    return grouped
