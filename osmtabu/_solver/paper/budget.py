"""How long one of the paper's methods may run."""

from osmtabu._solver.lanes import LANES
from osmtabu._solver.problem import Problem
from osmtabu._solver.watch import Watch

_WORK = 5e8
"""Evaluations times the root of zones times nodes, which is about how the cost of one grows.

It holds the paper's schemes on networks of a few hundred streets, and stops a city in minutes.
"""


class Budget:
    """The iterations or the time that the user gave, or else a cap on evaluations."""

    def __init__(self, problem: Problem, iterations: int | None, watch: Watch) -> None:
        self.iterations, self._watch = iterations, watch
        self.is_given = iterations is not None or watch.time_limit_s is not None
        """A budget that the user gave is to be used up. The cap is only to be kept."""
        size = max(problem.graph.zone_count, LANES) * problem.graph.node_count
        self.evaluations = int(_WORK / size**0.5)

    def spent(self, iterations: int, evaluations: int) -> float:
        """Return the share that is used up.

        Where both limits are given it counts iterations, so that the clock cannot change the path.
        """
        if self.iterations is not None:
            return iterations / self.iterations if self.iterations else 1.0
        if self._watch.time_limit_s:
            return self._watch.seconds / self._watch.time_limit_s
        return evaluations / self.evaluations
