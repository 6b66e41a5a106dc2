"""One walk of the search: from the heaviest streets, with high thresholds, down to the lightest."""

import time
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from osmtabu._arrays import Floats, States
from osmtabu._solver.evaluator import Evaluator
from osmtabu._solver.pool import Control
from osmtabu._solver.problem import Problem, Step
from osmtabu._solver.tabu import tune
from osmtabu._solver.tabu.hunch import new_hunch
from osmtabu._solver.tabu.iteration import TALLY, Memory, Setting, iterate
from osmtabu._solver.tabu.ledger import built, open_ledger
from osmtabu._solver.tabu.proposals import new_sketch
from osmtabu._solver.tabu.traffic import Traffic, TrafficCounter
from osmtabu._solver.traps import no_guard

_TOKEN_PRICE = 1e-11
"""Of today's objective, for each stretch: too little to matter, but nothing changes for nothing."""
_LAST_DESCENT = 0.04
"""The share of a walk, at its end, in which only improving moves are made."""
_SLICES = 30
_SEEN_MOVES = 1 << 18


class Effort(NamedTuple):
    """How long a walk lasts: until any of these is spent. Work is counted in touched nodes."""

    work: float = np.inf
    iterations: float = np.inf
    seconds: float = np.inf


@dataclass(frozen=True)
class Task:
    """A walk to be made. Unless it counts seconds, its result depends on nothing else."""

    seed: tuple[int, ...]
    start: States
    effort: Effort
    heat: float = 1.0
    """The first threshold, as a share of that for a walk that is to forget its start."""


class Plan(NamedTuple):
    """States with their exact score."""

    states: States
    objective: float
    priced: float
    """The objective with the price of the changes."""


@dataclass(frozen=True)
class Found:
    """What a walk came to."""

    best: Plan
    last: States
    iterations: int = 0
    evaluations: int = 0
    history: tuple[Step, ...] = ()


class Walker:
    """Makes walks on one problem, one at a time."""

    def __init__(self, problem: Problem, workers: int = 1) -> None:
        self.problem = problem
        self.evaluator = Evaluator(problem, workers=workers)
        self.ledger = open_ledger(problem, _TOKEN_PRICE * self.evaluator.today)
        self.guard = problem.rules.guard or no_guard()
        self._counter = TrafficCounter(self.evaluator)
        self._sketch = new_sketch(self.evaluator.core)
        self.blocks, nodes = self.evaluator.core.blocks.order.shape
        self.pass_work = self.blocks * nodes
        """The work of touching every node in every block."""
        self.candidates = int(min(tune.P.B, 16 + 4 * self.blocks))
        self.free_streets = int((~self.evaluator.core.pinned).sum())

    def go_to(self, states: States) -> Plan:
        """Put the evaluator at some states, and return them with their exact score."""
        self.evaluator.reset(states)
        objective = self.evaluator.objective
        return Plan(states, objective, objective + self.ledger.price * built(self.ledger, states)[0])

    def walk(self, task: Task, control: Control) -> Found:
        """Make a walk, or as much of it as ``control`` allows."""
        began, effort, rng = time.perf_counter(), task.effort, np.random.default_rng(task.seed)
        start = self.go_to(task.start)
        self._counter.forget()
        traffic, memory, hunch = self._counter.count(), self._memory(start), new_hunch()
        tally, scale, history = memory.tally[0], traffic.scale, []
        tally["pressure"] = scale
        # Between slices the traffic is counted again, which costs about one pass.
        slice_work = min(max(effort.work / _SLICES, 1e4), max(3e5, 16 * self.pass_work))
        while self.free_streets and not control.stopped():
            seconds = time.perf_counter() - began
            spent = (tally["work"], tally["iterations"], seconds)
            done = max(used / allowed if allowed else 1 for used, allowed in zip(spent, effort, strict=True))
            control.progress(min(done, 1.0), tally["best_objective"])
            if done >= 1:
                break
            threshold, level = _thresholds(scale, task.heat, done)
            setting = Setting(
                traffic, self.ledger, self.guard, self._sketch, hunch,
                self._chances(traffic, level), threshold, self.candidates,
            )  # fmt: skip
            iterations = min(tally["iterations"] + effort.iterations / _SLICES, effort.iterations)
            iterate(self.evaluator.core, setting, memory, rng, tally["work"] + slice_work, iterations, tune.P)
            objectives = float(tally["objective"]), float(tally["best_objective"])
            history.append(Step(int(tally["iterations"]), time.perf_counter() - began, *objectives))
            traffic = self._counter.count()._replace(scale=scale)
        best = Plan(memory.best, float(tally["best_objective"]), float(tally["best_priced"]))
        counts = int(tally["iterations"]), int(tally["evaluations"])
        return Found(best, self.evaluator.states.copy(), *counts, tuple(history))

    def _memory(self, start: Plan) -> Memory:
        tally = np.zeros(1, TALLY)
        tally["objective"] = tally["best_objective"] = start.objective
        tally["best_priced"] = start.priced
        tally["stretches"], tally["length"] = built(self.ledger, start.states)
        seen = (np.zeros(_SEEN_MOVES, np.int64), np.zeros(_SEEN_MOVES), np.zeros(_SEEN_MOVES))
        return Memory(tally, start.states.copy(), np.zeros(3 * len(start.states)), *seen)

    def _chances(self, traffic: Traffic, level: float) -> Floats:
        """Favour streets that matter at this threshold. Lighter ones would only change at random."""
        weight = traffic.weight + 0.01 * traffic.weight.mean() + 1e-9 * level
        ratio = weight * max(1 - self.problem.alpha, 0.05) / (tune.P.cut * level)
        return np.cumsum(np.minimum(ratio**1.5, ratio**tune.P.wpow) * ~self.evaluator.core.pinned)


def _thresholds(scale: float, heat: float, done: float) -> tuple[float, float]:
    """Return the mean threshold, and the same before the last descent sets it to zero."""
    first = heat * tune.P.T0
    level = scale * first * min(tune.P.T1 / first, 1 / 3) ** done
    return level * (done < 1 - _LAST_DESCENT), level
