"""Shortest distances from one block of origins, kept up to date as streets change.

The origins of a block are neighbours, so they share most of their routes and one vector operation
relaxes an arc for all of them. Nodes wait in a bit set by their distance from the block. Taking the
nearest first is close to Dijkstra's order in every lane, so most nodes are settled in one visit.
"""

import heapq
from typing import NamedTuple

import numpy as np

from osmtabu._arrays import Floats, Ints
from osmtabu._solver.arcs import Arcs
from osmtabu._solver.jit import compiled, inlined, kernel
from osmtabu._solver.lanes import (
    UNREACHED,
    below,
    blend,
    empty_table,
    equal,
    least,
    load,
    lowest_bit,
    minus,
    plus,
    positive,
    splat,
    store,
    weigh,
)

_VISITS_IN_ORDER = 4
"""After this many visits a node, the order is plainly wrong, and plain sweeps bound the work."""


class Block(NamedTuple):
    """What is known about one block of origins. With a leading axis, about many."""

    distance: Ints
    """``[node, lane]``."""
    trips: Floats
    """``[node, lane]``, float32. A lane with trips must keep a route."""
    limit: Ints
    """``[node, lane]``: the greatest distance allowed. Without rows where there is no such rule."""
    origin_lanes: Ints
    """For each node, the mask of the lanes that start there."""
    order: Ints
    """The nodes, nearest first."""
    place: Ints
    """The position of each node in ``order``."""


class Scratch(NamedTuple):
    """One thread's working memory. With a leading axis, that of many.

    Between calls ``waiting``, ``doubted`` and ``is_touched`` are all zero.
    """

    arc_cost: Ints
    slot_cost: Ints
    waiting: Ints
    """One bit for each place."""
    doubted: Ints
    """For each node, the mask of the lanes whose route used an arc that got worse."""
    is_touched: Ints
    touched: Ints
    """The nodes whose distances have changed, in the order of ``saved``."""
    saved: Ints
    """Their distances before."""


def new_block(nodes: int, *count: int, limited: bool = False) -> Block:
    """Allocate one block, or ``count`` of them."""
    return Block(
        distance=empty_table((*count, nodes), np.int32),
        trips=empty_table((*count, nodes), np.float32),
        limit=empty_table((*count, nodes if limited else 0), np.int32),
        origin_lanes=np.zeros((*count, nodes), np.uint32),
        order=np.zeros((*count, nodes), np.uint32),
        place=np.zeros((*count, nodes), np.uint32),
    )


def new_scratch(arcs: Arcs, *count: int) -> Scratch:
    """Allocate working memory for one thread, or for ``count`` of them."""
    # The spare entries keep threads off each other's cache lines.
    nodes, arc_count = len(arcs.out_start) + 64, len(arcs.tail) + 16
    return Scratch(
        arc_cost=np.zeros((*count, arc_count), np.int32),
        slot_cost=np.zeros((*count, arc_count), np.int32),
        waiting=np.zeros((*count, nodes // 64 + 16), np.int64),
        doubted=np.zeros((*count, nodes), np.uint32),
        is_touched=np.zeros((*count, nodes), np.uint8),
        touched=np.zeros((*count, nodes), np.uint32),
        saved=empty_table((*count, nodes), np.int32),
    )


def set_costs(arcs: Arcs, scratch: Scratch, ticks: Ints) -> None:
    """Make these the costs of the arcs."""
    scratch.arc_cost[..., : len(ticks)] = ticks
    scratch.slot_cost[..., : len(ticks)] = ticks[arcs.slot_arc]


@compiled
def start_block(arcs: Arcs, block: Block, scratch: Scratch, origins: Ints) -> None:
    """Give each origin node a lane, and order the nodes by their distance from the nearest one."""
    nearest = np.full(len(block.order), UNREACHED, np.int64)
    block.origin_lanes[:] = 0
    for lane, node in enumerate(origins):
        block.origin_lanes[node] |= 1 << lane
        nearest[node] = 0
    heap = [np.int64(node) for node in range(len(nearest)) if nearest[node] == 0]
    count = 0
    while heap:
        entry = heapq.heappop(heap)
        reach, node = entry >> 32, entry & 0xFFFFFFFF
        if reach > nearest[node]:
            continue
        block.order[count] = node
        count += 1
        for arc in range(arcs.out_start[node], arcs.out_start[node + 1]):
            head, onward = np.int64(arcs.head[arc]), reach + scratch.arc_cost[arc]
            if onward < nearest[head]:
                nearest[head] = onward
                heapq.heappush(heap, onward << 32 | head)
    for node in range(len(nearest)):
        if nearest[node] == UNREACHED:
            block.order[count] = node
            count += 1
    for place, node in enumerate(block.order):
        block.place[node] = place


@kernel
def solve_block(arcs: Arcs, block: Block, scratch: Scratch) -> None:
    """Compute the block's distances from nothing."""
    for node in range(len(block.order)):
        store(block.distance, node, blend(block.origin_lanes[node], splat(0), splat(UNREACHED)))
        scratch.is_touched[node] = 1
        _enqueue(block, scratch, node, 1)
    _settle(arcs, block, scratch, 0)
    for node in range(len(block.order)):
        scratch.is_touched[node] = 0


@kernel
def try_move(
    arcs: Arcs, block: Block, scratch: Scratch, move: Ints, states: Ints, keep: bool
) -> tuple[float, bool, int]:
    """Return a move's change in ticks times trips, whether it is valid, and the nodes it touched.

    The costs in ``scratch`` are those of ``states`` before and after. With ``keep`` the distances
    become those after the move.
    """
    count = _forget_worsened(arcs, block, scratch, move)
    for code in move:
        _offer_street(arcs, block, scratch, code // 3, code % 3)
    count = _settle(arcs, block, scratch, count)
    for code in move:
        cost_street(arcs, scratch, code // 3, states[code // 3])
    change, valid = _tally(block, scratch, count, keep)
    return change, valid, count


@inlined
def cost_street(arcs: Arcs, scratch: Scratch, street: int, state: int) -> None:
    """Give a street's arcs the costs of a state."""
    for index in range(arcs.street_start[street], arcs.street_start[street + 1]):
        arc = arcs.street_arc[index]
        scratch.arc_cost[arc] = scratch.slot_cost[arcs.arc_slot[arc]] = arcs.ticks[arc, state]


@inlined
def _offer_street(arcs: Arcs, block: Block, scratch: Scratch, street: int, state: int) -> None:
    """Set a street's new costs, and queue the heads of the arcs that got better."""
    for index in range(arcs.street_start[street], arcs.street_start[street + 1]):
        arc = arcs.street_arc[index]
        better = arcs.ticks[arc, state] < scratch.arc_cost[arc]
        _enqueue(block, scratch, arcs.head[arc], better)
    cost_street(arcs, scratch, street, state)


@inlined
def _enqueue(block: Block, scratch: Scratch, node: int, wanted: int) -> int:
    """Queue a node if ``wanted``, without a branch. Return the word of the queue that holds it."""
    place = np.int64(block.place[node])
    scratch.waiting[place >> 6] |= np.int64(wanted != 0) << (place & 63)
    return place >> 6


@inlined
def _doubt(block: Block, scratch: Scratch, node: int, lanes: int) -> int:
    """Doubt some lanes of a node, and queue it if that is news. Return the lanes that are."""
    news = lanes & ~np.int64(scratch.doubted[node] | block.origin_lanes[node])
    scratch.doubted[node] |= news
    return news


@inlined
def _forget_worsened(arcs: Arcs, block: Block, scratch: Scratch, move: Ints) -> int:
    """Forget each distance with a shortest route over an arc that gets worse, and queue its node.

    Every distance that is left belongs to a route that still exists, so it is an upper bound.
    """
    for code in move:
        street = code // 3
        for index in range(arcs.street_start[street], arcs.street_start[street + 1]):
            arc = arcs.street_arc[index]
            if arcs.ticks[arc, code % 3] > scratch.arc_cost[arc]:
                head = arcs.head[arc]
                via = plus(load(block.distance, arcs.tail[arc]), scratch.arc_cost[arc])
                tight = equal(via, load(block.distance, head))
                _enqueue(block, scratch, head, _doubt(block, scratch, head, tight))
    count = _spread_doubt(arcs, block, scratch)
    for index in range(count):
        node = scratch.touched[index]
        before = load(block.distance, node)
        store(scratch.saved, index, before)
        store(block.distance, node, blend(scratch.doubted[node], splat(UNREACHED), before))
        scratch.doubted[node] = 0
        _enqueue(block, scratch, node, 1)
    return count


@inlined
def _spread_doubt(arcs: Arcs, block: Block, scratch: Scratch) -> int:
    """Follow tight arcs from the queued nodes. Return the number of nodes reached."""
    count, word, words = 0, 0, (len(block.order) + 63) >> 6
    while word < words:
        bits = scratch.waiting[word]
        if bits == 0:
            word += 1
            continue
        scratch.waiting[word] = bits & (bits - 1)
        node = block.order[word << 6 | lowest_bit(bits)]
        scratch.touched[count] = node
        count += 1 - scratch.is_touched[node]
        scratch.is_touched[node] = 1
        here, lanes = load(block.distance, node), np.int64(scratch.doubted[node])
        for arc in range(arcs.out_start[node], arcs.out_start[node + 1]):
            head = arcs.head[arc]
            tight = equal(plus(here, scratch.arc_cost[arc]), load(block.distance, head))
            news = _doubt(block, scratch, head, tight & lanes)
            queued = _enqueue(block, scratch, head, news)
            word = min(word, queued if news else word)
    return count


@inlined
def _settle(arcs: Arcs, block: Block, scratch: Scratch, count: int) -> int:
    """Lower the queued nodes, and those that they lead to, until no arc offers a shorter route.

    Invariant: the head of every arc that offers one is in the queue.
    """
    word, words = 0, (len(block.order) + 63) >> 6
    patience, resume = _VISITS_IN_ORDER * len(block.order), words
    while word < words or resume < words:
        if word == words:
            word, resume = resume, words
        bits = scratch.waiting[word]
        if bits == 0:
            word += 1
            continue
        scratch.waiting[word] = bits & (bits - 1)
        node = block.order[word << 6 | lowest_bit(bits)]
        before = best = load(block.distance, node)
        for slot in range(arcs.in_start[node], arcs.in_start[node + 1]):
            via = plus(load(block.distance, arcs.slot_tail[slot]), scratch.slot_cost[slot])
            best = least(best, via)
        if not scratch.is_touched[node]:
            if not below(best, before):
                continue
            scratch.is_touched[node] = 1
            scratch.touched[count] = node
            store(scratch.saved, count, before)
            count += 1
        store(block.distance, node, best)
        earliest = word
        for arc in range(arcs.out_start[node], arcs.out_start[node + 1]):
            head = arcs.head[arc]
            shorter = below(plus(best, scratch.arc_cost[arc]), load(block.distance, head))
            queued = _enqueue(block, scratch, head, shorter)
            earliest = min(earliest, queued if shorter else word)
        patience -= 1
        if patience > 0:
            word = earliest
        else:
            resume = min(resume, earliest)
    return count


@inlined
def _tally(block: Block, scratch: Scratch, count: int, keep: bool) -> tuple[float, bool]:
    """Sum the change over the touched nodes, check the rules, and keep or undo it."""
    change, broken = 0.0, 0
    for index in range(count):
        node = scratch.touched[index]
        before, after = load(scratch.saved, index), load(block.distance, node)
        change += weigh(minus(after, before), block.trips, node)
        cut_off = equal(after, splat(UNREACHED))
        if len(block.limit) > 0:
            broken |= below(load(block.limit, node), after)
        elif cut_off != 0:
            broken |= cut_off & positive(block.trips, node)
        if not keep:
            store(block.distance, node, before)
        scratch.is_touched[node] = 0
    return change, broken == 0
