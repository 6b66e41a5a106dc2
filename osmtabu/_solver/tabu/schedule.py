"""Share a budget out among walks."""

import math

from osmtabu._settings import SearchSettings
from osmtabu._solver.tabu import tune
from osmtabu._solver.tabu.walk import Effort, Walker
from osmtabu._solver.watch import Watch

_DEFAULT_WALKS = 48
_MOST_DEFAULT_WORK = 8e8
_WORK_PER_SECOND = 8e6
"""Roughly what one core does. It only decides how many plans a timed search keeps."""


def full_walk_work(walker: Walker) -> float:
    """Return the work beyond which a longer walk does less good than another walk."""
    return tune.P.K * max(walker.free_streets, 10) * (walker.pass_work / 8 + 60)


class Schedule:
    """Unless the budget is a time limit alone, this depends on nothing but the problem."""

    def __init__(self, walker: Walker, settings: SearchSettings, watch: Watch, width: int) -> None:
        self._watch, self._width, self._iterations = watch, width, settings.iterations
        self._timed = settings.iterations is None and settings.time_limit_s is not None
        self._work = full_walk_work(walker)
        if settings.iterations is not None:
            work = settings.iterations * walker.candidates * (walker.pass_work / 30 + 100)
        elif settings.time_limit_s is not None:
            work = settings.time_limit_s * max(width, settings.cores) * _WORK_PER_SECOND
        else:
            work = min(_DEFAULT_WALKS * self._work, _MOST_DEFAULT_WORK)
        walks = max(1, round(work / self._work))
        self.population = 1 if walks < 4 else min(2 * max(walks // 8, 1), int(tune.P.pop))
        if self._timed:
            self.population = max(self.population, width)
        else:
            self._work = work / walks
        self._walks = (math.inf if self._timed else walks) if walker.free_streets else 0
        self._finished = self._running = 0

    def next_generation(self) -> list[Effort]:
        """Return the efforts of the next walks, or none when the search is over."""
        self._finished += self._running
        self._running = int(min(self.population, self._walks - self._finished))
        if self._running == 0 or self._watch.expired():
            return []
        return [self._effort(self._finished + index) for index in range(self._running)]

    def done(self, share_of_generation: float) -> float:
        """Return the share of the walks that is done. The watch adds that of the time."""
        return (self._finished + share_of_generation * self._running) / self._walks

    def _effort(self, walk: int) -> Effort:
        if self._iterations is not None:
            each, more = divmod(self._iterations, int(self._walks))
            return Effort(iterations=each + (walk < more))
        if self._timed:
            left = max((self._watch.time_limit_s or 0.0) - self._watch.seconds, 0.0)
            return Effort(work=self._work, seconds=left / math.ceil(self._running / self._width))
        return Effort(work=self._work)
