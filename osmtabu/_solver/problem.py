"""What the solver is given, and what it returns.

A *heading* is a street with a direction: ``2 * street`` forward, ``2 * street + 1`` backward.
"""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from typing import NamedTuple, Protocol

import numpy as np

from osmtabu._arrays import BACKWARD, FORWARD, TWO_WAY, Bools, Floats, Ints, States

FIXED = -1
"""In place of a heading: the arc belongs to no street, and always costs exactly its cost."""


@dataclass(frozen=True)
class Graph:
    """Arcs whose costs follow the states of streets, and the zones between which trips run.

    A zone may start its trips at one node and end them at another, and several arcs may share a
    heading. That is all it takes to model banned turns, and nodes that routes may not pass through.
    """

    node_count: int
    tail: Ints
    head: Ints
    cost: Floats
    """The cost of each arc while its street is two-way."""
    heading: Ints
    """The heading of each arc, or ``FIXED``."""
    origin_node: Ints
    """The node at which each zone's trips start."""
    destination_node: Ints

    @property
    def zone_count(self) -> int:
        """The number of zones."""
        return len(self.origin_node)

    def renumbered(self, number: Ints) -> "Graph":
        """Return the graph with a new number for each node. Nodes may share one."""
        return replace(
            self,
            node_count=int(number.max()) + 1,
            tail=number[self.tail],
            head=number[self.head],
            origin_node=number[self.origin_node],
            destination_node=number[self.destination_node],
        )

    def with_arcs(self, kept: Bools) -> "Graph":
        """Return the graph with only some of its arcs."""
        arcs = {name: getattr(self, name)[kept] for name in ("tail", "head", "cost", "heading")}
        return replace(self, **arcs)

    def costs(self, states: States, alpha: float) -> Floats:
        """Return the cost of every arc under the given states, infinite where it is closed."""
        state = np.full(len(self.cost), TWO_WAY)
        on_street = self.heading != FIXED
        state[on_street] = states[self.heading[on_street] >> 1]
        one_way_along = np.where(self.heading & 1, BACKWARD, FORWARD)
        one_way_cost = np.where(state == one_way_along, alpha * self.cost, np.inf)
        return np.where(state == TWO_WAY, self.cost, one_way_cost)


class Trips(Protocol):
    """Demand, served a few origins at a time so that a metropolis never needs the whole matrix.

    Implementations are picklable, and safe to call from several threads.
    """

    def leaving(self, origins: Ints, today: Floats) -> Floats:
        """Return the trips from some zones to every zone, as ``[destination, origin]``.

        ``today`` holds today's travel times in the same layout, and must not be written to.
        Trips from a zone to itself are zero.
        """
        ...


@dataclass(frozen=True)
class MatrixTrips:
    """Trips held as a whole ``[origin, destination]`` matrix with a zero diagonal."""

    matrix: Floats

    def leaving(self, origins: Ints, today: Floats) -> Floats:
        """Return the trips from some zones to every zone, as ``[destination, origin]``."""
        return self.matrix[origins].T


class Guard(NamedTuple):
    """The turns between arcs, for the check that no street becomes a trap (see ``traps``)."""

    heading: Ints
    """For each arc, the heading whose state opens it."""
    watched: Ints
    """For each arc, a label, or -1. Of the open arcs with one label, one must stay usable."""
    pivots: Ints
    """Arcs that are usable today. The first that is open stands for the network at large."""
    next_start: Ints
    next: Ints
    previous_start: Ints
    previous: Ints


@dataclass(frozen=True)
class Rules:
    """What a solution must respect, beyond a route for every trip. The default is the paper's."""

    connect_all: bool = False
    """Keep a route between every two zones, with or without trips."""
    max_detour: float | Floats = np.inf
    """The most by which a route may become slower than today: one figure, or one for each
    ``[origin, destination]``. A route with a finite figure must go on existing."""
    guard: Guard | None = None
    change_price: float = 0.0
    """Added to the objective for each changed stretch of a chain."""
    max_stretches: float = np.inf
    max_length: float = np.inf
    """The most that the ``length`` of the changed streets may add up to."""
    unchanged: States | None = None
    """The states that count as no change, where ``today`` is itself a plan in the making."""

    @property
    def capped(self) -> bool:
        """Whether any route has a detour cap."""
        return bool(np.isfinite(self.max_detour).any())


@dataclass(frozen=True)
class Problem:
    """Choose a state for each street so that the total cost of all trips is least."""

    graph: Graph
    alpha: float
    today: States
    trips: Trips
    locked: Bools
    """Streets that keep today's state."""
    chains: Sequence[Sequence[int]] = ()
    """Headings that follow one another along one named street. No street is in two chains."""
    length: Floats | None = None
    rules: Rules = field(default_factory=Rules)


class Step(NamedTuple):
    """One point of a search's history."""

    iteration: int
    seconds: float
    objective: float
    best: float

    def after(self, iterations: int, seconds: float) -> "Step":
        """Return this step as part of a search that had already gone on for so long."""
        return Step(iterations + self.iteration, seconds + self.seconds, self.objective, self.best)


@dataclass(frozen=True)
class Solution:
    """The best states that a search found, and what finding them took."""

    states: States
    iterations: int
    evaluations: int
    seconds: float
    history: Sequence[Step] = ()
    stopped_by: str = "budget"
    """``budget``, ``time_limit`` or ``interrupt``."""
    strategy: str = "all_pairs"
    """``all_pairs``, or ``districts`` where the network was searched piece by piece."""
    proven_optimal: bool = False
    lower_bound: float | None = None

    def followed_by(self, later: "Solution") -> "Solution":
        """Return a later search's solution, with the work and the history of both."""
        steps = [step.after(self.iterations, self.seconds) for step in later.history]
        return replace(
            later,
            iterations=self.iterations + later.iterations,
            evaluations=self.evaluations + later.evaluations,
            seconds=self.seconds + later.seconds,
            history=[*self.history, *steps],
        )
