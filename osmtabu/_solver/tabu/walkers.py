"""A walker holds all pairs and takes seconds to build, so each is lent to one job after another."""

import threading
import uuid
from collections.abc import Callable

import numba

from osmtabu._solver.pool import Control
from osmtabu._solver.problem import Problem
from osmtabu._solver.tabu.task import Found
from osmtabu._solver.tabu.walk import Walker

_ZONES_FOR_THREADS = 1000
"""With fewer, a batch of moves is too little work to share among threads."""
_SEARCHES_REMEMBERED = 2
_remembered: dict[str, "Walkers"] = {}
_remembering = threading.Lock()


class Walkers:
    """Lends each running walk a walker of its own. A copy on another machine builds its own."""

    def __init__(self, problem: Problem, threads: int = 1) -> None:
        self._problem, self._idle = problem, list[Walker]()
        spare = problem.graph.zone_count >= _ZONES_FOR_THREADS and _threads_can_nest()
        self._threads = threads if spare else 1
        self._name = uuid.uuid4().hex

    def __reduce__(self) -> tuple[Callable[..., "Walkers"], tuple[str, Problem]]:
        return _remote_copy, (self._name, self._problem)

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


def _remote_copy(name: str, problem: Problem) -> Walkers:
    """Return this process's walkers for a search. Only those of the latest searches are kept."""
    with _remembering:
        _remembered[name] = walkers = _remembered.pop(name, None) or Walkers(problem)
        if len(_remembered) > _SEARCHES_REMEMBERED:
            del _remembered[next(iter(_remembered))]
    return walkers
