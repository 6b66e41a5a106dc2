"""Where the next walks start, and what is kept of their results (see ``schedule``)."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from osmtabu._arrays import States
from osmtabu._solver.tabu.recombination import common_ground, merge
from osmtabu._solver.tabu.schedule import Heat, Schedule
from osmtabu._solver.tabu.walk import Found, Plan, Walker

_CHANCE_OF_CROSSING = 0.6
_PATIENCE = 6
"""The walks without gain after which a member that is not the best starts again."""


class Ladder:
    """One plan, which takes the good parts of every walk."""

    def __init__(self, walker: Walker, schedule: Schedule, start: States | None) -> None:
        self._walker, self._schedule = walker, schedule
        self.best = walker.go_to(walker.problem.today if start is None else start)
        self._exploring = False

    def next_walk(self, generation: int, index: int) -> tuple[States, Heat]:
        """Return where a walk starts, and its heat."""
        heat = self._schedule.rung(generation)
        self._exploring = heat.from_scratch
        return self._walker.problem.today if heat.from_scratch else self.best.states, heat

    def take(self, results: Sequence[Found]) -> None:
        """Take in a generation's results."""
        plans = [found.best for found in results]
        if self._exploring:
            plans.append(self.best)
        self.best = merge(self._walker, plans, also_turned=self._exploring)


@dataclass
class _Member:
    plan: Plan
    is_new: bool
    failures: int = 0


class Population:
    """Several plans, each improved by its own walks and by parts of the others."""

    def __init__(
        self, walker: Walker, schedule: Schedule, start: States | None, rng: np.random.Generator
    ) -> None:
        self._walker, self._schedule, self._rng = walker, schedule, rng
        self._today = walker.go_to(walker.problem.today)
        self.best = self._today if start is None else walker.go_to(start)
        self._members = [_Member(self.best, start is None)]
        self._members += [_Member(self._today, True) for _ in range(schedule.width - 1)]

    def next_walk(self, generation: int, index: int) -> tuple[States, Heat]:
        """Start a member's walk from its own plan, or from what it shares with another's."""
        member, mate = self._members[index], self._any_member()
        states = member.plan.states
        can_cross = mate is not member and not (member.is_new or mate.is_new)
        if can_cross and self._rng.random() < _CHANCE_OF_CROSSING:
            states = common_ground(self._walker, states, mate.plan.states)
        return states, self._schedule.any_heat(member.is_new, self._rng)

    def take(self, results: Sequence[Found]) -> None:
        """Take in a generation's results, one for each member."""
        for member, found in zip(self._members, results, strict=True):
            donor = self._any_member().plan
            plan = merge(
                self._walker,
                [member.plan, found.best],
                donor.states,
                also_turned=True,
                rng=self._rng,
            )
            improved = plan.priced < member.plan.priced * (1 - 1e-10)
            member.plan, member.is_new = plan, False
            member.failures = 0 if improved else member.failures + 1
        members = self._members = sorted(self._members, key=lambda member: member.plan.priced)
        self.best = members[0].plan
        for index in range(len(members) - 1, 0, -1):
            repeats = math.isclose(members[index].plan.priced, members[index - 1].plan.priced)
            if repeats or members[index].failures >= _PATIENCE:
                members[index] = _Member(self._today, True)

    def _any_member(self) -> _Member:
        return self._members[self._rng.integers(len(self._members))]
