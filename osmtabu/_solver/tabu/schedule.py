"""Share a budget out among walks, and say how hot each one is.

Many short walks whose good parts are put together do better than one long one. With few walks to
spend they descend a *ladder* of heats, each starting from the best plan so far. With many, a
*population* of plans takes walks of any heat, and goes on for as long as the budget lasts.
"""

import math
from typing import NamedTuple

import numpy as np

from osmtabu._solver.tabu.walk import Effort, Walker

_WORK_PER_SECOND = 6e6
"""Roughly what one core does. In a timed search it decides how many walks, not how long."""
_MOST_DEFAULT_WORK = 4.5e8
_DEFAULT_FULL_WALKS = 240
_FULL_WALKS_FOR_POPULATION = 96
_POPULATION = 8
_MOST_RUNGS = 14
_PASSES_PER_WALK = 100
"""A shorter walk spends too much on starting and on being recombined."""
_SHARE_FROM_SCRATCH = 0.25


class Heat(NamedTuple):
    """The thresholds of a walk (see ``Task``), and whether it starts from today."""

    hottest: float
    coldest: float
    focus: float
    from_scratch: bool = False


class Schedule:
    """Unless the budget is in seconds, this depends on nothing but the problem and the budget.

    Parameters
    ----------
    budget
        One of work, iterations and seconds; with none, work that suits the problem's size.
    width
        The walks on each rung of a ladder.
    cores
        How many walks run at once.
    warmth
        How much of a ladder's range is used: 1 to explore from scratch, less to keep to the start.
    """

    def __init__(
        self, walker: Walker, budget: Effort, *, width: int, cores: int, warmth: float = 1.0
    ) -> None:
        self._budget, self._cores, self._warmth, self._finest = budget, cores, warmth, walker.finest
        # Beyond this, a longer walk does less good than another walk.
        self._full_walk = 25 * max(walker.free_streets, 10) * (walker.pass_work / 8 + 60)
        work = self._work = min(
            budget.work,
            budget.iterations * walker.candidates * (walker.pass_work / 40 + 100),
            budget.seconds * cores * _WORK_PER_SECOND,
        )
        if math.isinf(work):
            work = self._work = min(_DEFAULT_FULL_WALKS * self._full_walk, _MOST_DEFAULT_WORK)
        self.is_population = work >= _FULL_WALKS_FOR_POPULATION * self._full_walk
        if self.is_population:
            self.width = max(_POPULATION, cores) if math.isfinite(budget.seconds) else _POPULATION
            self.generations = round(work / self._full_walk / self.width)
        else:
            walks = int(work / max(_PASSES_PER_WALK * walker.pass_work, 2e5))
            self.width = width if walks >= width else 1
            self.generations = min(max(walks // self.width, 1), _MOST_RUNGS)

    def efforts(self, generation: int, seconds: float) -> list[Effort]:
        """Return the efforts of a generation that starts at this time, or none if all is spent."""
        budget, walks = self._budget, self.generations * self.width
        if math.isfinite(budget.seconds):
            left = (budget.seconds - seconds) / math.ceil(self.width / self._cores)
            if self.is_population:
                return [Effort(work=self._full_walk, seconds=left)] * self.width * (left > 0)
            rungs_left = self.generations - generation
            return (
                [Effort(seconds=left / rungs_left)] * self.width if rungs_left and left > 0 else []
            )
        numbers = range(generation * self.width, min((generation + 1) * self.width, walks))
        if math.isfinite(budget.iterations):
            each, more = divmod(budget.iterations, walks)
            return [Effort(iterations=each + (number < more)) for number in numbers]
        return [Effort(work=self._work / walks) for _ in numbers]

    def done(self, generations: float) -> float:
        """Return the share of the budget that so many generations use. The watch adds the time."""
        return 0.0 if math.isfinite(self._budget.seconds) else generations / self.generations

    def rung(self, generation: int) -> Heat:
        """Return the heat of a generation on a ladder."""
        exploring = int(_SHARE_FROM_SCRATCH * self.generations) if self._warmth == 1 else 0
        if generation < exploring:
            return Heat(0.2, 0.04, 5.0, from_scratch=True)
        top = max(0.2 * self._warmth, self._finest)
        step = (self._finest / top) ** (1 / (self.generations - exploring))
        hottest = top * step ** (generation - exploring)
        return Heat(hottest, hottest * min(step, 0.1), 2.0)

    def any_heat(self, is_new: bool, rng: np.random.Generator) -> Heat:
        """Return the heat of a walk in a population."""
        if is_new:
            return Heat(0.8, self._finest / 3, 0.3)
        hottest = 0.5 * (self._finest / 0.5) ** rng.random()
        return Heat(hottest, self._finest / 3, 0.3)
