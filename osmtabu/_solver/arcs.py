"""A graph as the kernels read it: integer costs, in adjacency arrays."""

import math
from typing import NamedTuple

import numpy as np

from osmtabu._arrays import BACKWARD, FORWARD, TWO_WAY, Ints, States
from osmtabu._solver.lanes import UNREACHED
from osmtabu._solver.problem import FIXED, Graph


class Arcs(NamedTuple):
    """Arcs sorted by tail. Those that leave ``v`` are ``out_start[v]`` to ``out_start[v + 1]``.

    A second list, sorted by head, has a *slot* for each arc. Indices are unsigned, which spares the
    kernels a test for negative ones.
    """

    out_start: Ints
    tail: Ints
    head: Ints
    in_start: Ints
    slot_tail: Ints
    slot_arc: Ints
    arc_slot: Ints
    street_start: Ints
    street_arc: Ints
    """The arcs of each street, from ``street_start``."""
    heading: Ints
    ticks: Ints
    """``[arc, state of its street]``: the cost, or ``UNREACHED`` where that state closes it."""
    original: Ints
    """The position of each arc in the ``Graph``."""


def ticks_per_unit(graph: Graph) -> float:
    """Choose the finest power of ten at which no route can overflow.

    Integer costs make ties exact and keep sums from drifting, and a power of ten keeps costs with a
    few decimals exact. A route leaves each node at most once, which bounds its length.
    """
    dearest_exit = np.zeros(graph.node_count)
    np.maximum.at(dearest_exit, graph.tail, graph.cost)
    longest = float(dearest_exit.sum())
    room = UNREACHED - graph.node_count - 1
    return 10.0 ** min(math.floor(math.log10(room) - math.log10(longest)), 300) if longest else 1.0


def pack(graph: Graph, alpha: float, scale: float, street_count: int) -> Arcs:
    """Lay a graph out for the kernels, with ``scale`` ticks to the unit of cost."""
    original = np.argsort(graph.tail, kind="stable")
    tail, head, heading = graph.tail[original], graph.head[original], graph.heading[original]
    slot_arc = np.argsort(head, kind="stable")
    on_street = np.flatnonzero(heading != FIXED)
    street = heading[on_street] >> 1
    costs = [
        graph.costs(np.full(street_count, state, np.int8), alpha)[original]
        for state in (TWO_WAY, FORWARD, BACKWARD)
    ]
    return Arcs(
        out_start=starts(tail, graph.node_count),
        tail=_indices(tail),
        head=_indices(head),
        in_start=starts(head, graph.node_count),
        slot_tail=_indices(tail[slot_arc]),
        slot_arc=_indices(slot_arc),
        arc_slot=_indices(np.argsort(slot_arc)),
        street_start=starts(street, street_count),
        street_arc=_indices(on_street[np.argsort(street, kind="stable")]),
        heading=heading.astype(np.int32),
        ticks=np.minimum(np.rint(np.column_stack(costs) * scale), UNREACHED).astype(np.int32),
        original=_indices(original),
    )


def ticks_under(arcs: Arcs, states: States) -> Ints:
    """Return the cost of every arc under the given states."""
    state = np.append(states, TWO_WAY)[arcs.heading >> 1]  # FIXED >> 1 is -1: the appended state
    return arcs.ticks[np.arange(len(state)), state]


def starts(keys: Ints, count: int) -> Ints:
    """Return where each of ``count`` keys begins in the sorted keys, and where the last ends."""
    return _indices(np.concatenate([[0], np.cumsum(np.bincount(keys, minlength=count))]))


def _indices(values: Ints) -> Ints:
    return np.ascontiguousarray(values, np.uint32)
