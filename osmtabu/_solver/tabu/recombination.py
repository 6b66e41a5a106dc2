"""Take the better parts of one plan into another.

Where two plans differ in two separate places, each place can be judged by itself. So two walks that
each got a different part of town right give a plan better than both.
"""

from collections.abc import Iterable, Iterator, Sequence

import numpy as np
from numpy.random import Generator
from scipy.sparse import coo_array
from scipy.sparse.csgraph import connected_components

from osmtabu._arrays import Ints, States
from osmtabu._solver.moves import along, move_between, moved
from osmtabu._solver.tabu.ledger import added_by, built, excess
from osmtabu._solver.tabu.walk import Plan, Walker
from osmtabu._solver.traps import count_traps

_PATCHES = 40
_SMALLEST_CUT = 6


def merge(
    walker: Walker,
    plans: Sequence[Plan],
    *others: States,
    also_turned: bool,
    rng: Generator | None = None,
) -> Plan:
    """Return the best of some plans, with the parts of the rest and of others that improve it."""
    best, *rest = sorted(plans, key=lambda plan: plan.priced)
    donors = [*(plan.states for plan in rest), *others]
    if also_turned:
        donors += [_turned(walker, donor) for donor in donors]
    return improve(walker, best.states, donors, rng) if donors else best


def improve(
    walker: Walker, states: States, donors: Iterable[States], rng: Generator | None = None
) -> Plan:
    """Return a plan with each part of the donors that improves it.

    With ``rng`` it also tries random patches of the larger parts, which suits a small network.
    """
    evaluator = walker.evaluator
    evaluator.reset(states)
    for donor in donors:
        parts = _separate_parts(walker, evaluator.states, donor)
        if rng is not None:
            parts += [patch for part in parts for patch in _patches(walker, part, rng)]
        deltas = evaluator.score(parts) + [_price(walker, move) for move in parts]
        for move in (parts[at] for at in np.argsort(deltas, kind="stable") if deltas[at] < 0):
            if _cost(walker, move) < 0:
                evaluator.apply(move)
    return walker.current()


def common_ground(walker: Walker, states: States, other: States) -> States:
    """Return a plan without the changes that another lacks, or whole if that is not valid."""
    other = max(other, _turned(walker, other), key=lambda donor: int((donor == states).sum()))
    shared = np.where(states == other, states, walker.problem.today)
    walker.evaluator.reset(states)
    return shared if np.isfinite(_cost(walker, move_between(states, shared))) else states


def _turned(walker: Walker, states: States) -> States:
    """Reverse every one-way street. Where trips mostly come back, that plan is about as good."""
    turned = along(states, 2 * np.arange(len(states)) + 1)
    return np.where(walker.evaluator.core.pinned, states, turned)


def _cost(walker: Walker, move: Ints) -> float:
    """Return a move's change in the priced objective, infinite if it breaks any rule."""
    after, ledger = moved(walker.evaluator.states, move), walker.ledger
    if excess(ledger, *built(ledger, after)) > 0 or count_traps(walker.guard, after):
        return np.inf
    return float(walker.evaluator.score([move])[0]) + _price(walker, move)


def _price(walker: Walker, move: Ints) -> float:
    return walker.ledger.price * added_by(walker.ledger, walker.evaluator.states, move)[0]


def _patches(walker: Walker, move: Ints, rng: Generator) -> Iterator[Ints]:
    """Yield pieces of a move, of any size, each made of the streets nearest to one of them."""
    points = walker.positions[move // 3]
    for _ in range(min(len(move), _PATCHES) if len(move) >= _SMALLEST_CUT else 0):
        distance = ((points - points[rng.integers(len(move))]) ** 2).sum(axis=1)
        size = 1 + int(2 * (len(move) / 2) ** rng.random())
        yield move[np.argsort(distance, kind="stable")[:size]]


def _separate_parts(walker: Walker, states: States, donor: States) -> list[Ints]:
    """Split the move from one plan to another into parts that share no node."""
    move, graph = move_between(states, donor), walker.evaluator.graph
    arcs = np.flatnonzero(np.isin(graph.heading >> 1, move // 3))
    street = graph.node_count + (graph.heading[arcs] >> 1)
    ends = (np.tile(street, 2), np.concatenate([graph.tail[arcs], graph.head[arcs]]))
    size = graph.node_count + len(states)
    _, part = connected_components(coo_array((np.ones(len(ends[0])), ends), (size, size)), False)
    part = part[graph.node_count + move // 3]
    return [move[part == label] for label in np.unique(part)]
