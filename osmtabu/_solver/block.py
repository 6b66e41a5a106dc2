"""Shortest distances from one block of origins, kept up to date as streets change.

The origins of a block are neighbours, so they share most of their routes and one vector operation
relaxes an arc for all of them. Nodes wait in a row of flags by their distance from the block. Taking the
nearest first is close to Dijkstra's order in every lane, so most nodes are settled in one visit.
"""

from typing import Any, NamedTuple

import numpy as np

from osmtabu._arrays import Floats, Ints
from osmtabu._solver.arcs import FAN, Arcs
from osmtabu._solver.heap import pop, push
from osmtabu._solver.jit import compiled, inlined, kernel
from osmtabu._solver.lanes import (
    UNREACHED,
    any_above,
    below,
    blend,
    empty_table,
    equal,
    flags,
    least,
    load,
    lowest_bit,
    minus,
    plus,
    positive,
    prefetch,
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
    tight: Ints
    """For each arc, the mask of the lanes with a shortest route over it."""
    order: Ints
    """The nodes, nearest first."""
    place: Ints
    """The position of each node in ``order``."""


class Scratch(NamedTuple):
    """One thread's working memory. With a leading axis, that of many.

    Between calls ``waiting``, ``doubted``, ``unspread`` and ``is_touched`` are all zero.
    """

    arc_cost: Ints
    slot_cost: Ints
    waiting: Ints
    """One flag for each place, read 64 at a time as a *word*."""
    doubted: Ints
    """For each node, the mask of the lanes whose route used an arc that got worse."""
    unspread: Ints
    """The part of that mask that has not been handed on."""
    ring: Ints
    """A queue of the nodes with such a part. Its length is a power of two."""
    is_touched: Ints
    touched: Ints
    """The nodes whose distances have changed, in the order of ``saved``."""
    saved: Ints
    """Their distances before."""


def new_block(arcs: Arcs, *count: int, limited: bool = False) -> Block:
    """Allocate one block, or ``count`` of them."""
    nodes = len(arcs.out_start) - 1
    return Block(
        distance=empty_table((*count, nodes), np.int32),
        trips=empty_table((*count, nodes), np.float32),
        limit=empty_table((*count, nodes if limited else 0), np.int32),
        origin_lanes=np.zeros((*count, nodes), np.uint32),
        tight=np.zeros((*count, len(arcs.tail)), np.uint32),
        order=np.zeros((*count, nodes), np.uint32),
        place=np.zeros((*count, nodes), np.uint32),
    )


def new_scratch(arcs: Arcs, *count: int) -> Scratch:
    """Allocate working memory for one thread, or for ``count`` of them."""
    # The spare entries keep threads off each other's cache lines.
    nodes, arc_count = len(arcs.out_start) + 64, len(arcs.tail) + 16
    return Scratch(
        arc_cost=np.zeros((*count, arc_count), np.int32),
        slot_cost=np.zeros((*count, len(arcs.slot_arc) + 16), np.int32),
        waiting=np.zeros((*count, nodes + 64), np.uint8),
        doubted=np.zeros((*count, nodes), np.uint32),
        unspread=np.zeros((*count, nodes), np.uint32),
        ring=np.zeros((*count, 1 << nodes.bit_length()), np.uint32),
        is_touched=np.zeros((*count, nodes), np.uint8),
        touched=np.zeros((*count, nodes), np.uint32),
        saved=empty_table((*count, nodes), np.int32),
    )


def set_costs(arcs: Arcs, scratch: Scratch, ticks: Ints) -> None:
    """Make these the costs of the arcs."""
    scratch.arc_cost[..., : len(ticks)] = ticks
    scratch.slot_cost[..., : len(arcs.slot_arc)] = ticks[arcs.slot_arc]


@compiled
def start_block(arcs: Arcs, block: Block, scratch: Scratch, origins: Ints) -> None:
    """Give each origin node a lane, and order the nodes by their distance from the nearest one."""
    nearest = np.full(len(block.order), UNREACHED, np.int64)
    heap, waiting = np.empty(len(arcs.tail) + len(origins), np.int64), np.int64(0)
    block.origin_lanes[:] = 0
    for lane, node in enumerate(origins):
        if nearest[node] != 0:
            waiting = push(heap, waiting, np.int64(0), node)
        block.origin_lanes[node] |= 1 << lane
        nearest[node] = 0
    count = 0
    while waiting > 0:
        reach, node, waiting = pop(heap, waiting)
        if reach > nearest[node]:
            continue
        block.order[count] = node
        count += 1
        for arc in range(arcs.out_start[node], arcs.out_start[node + 1]):
            head, onward = np.int64(arcs.head[arc]), reach + scratch.arc_cost[arc]
            if onward < nearest[head]:
                nearest[head] = onward
                waiting = push(heap, waiting, onward, head)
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
        _enqueue(block, scratch, np.uint32(node), np.bool_(True))
    _settle(arcs, block, scratch, np.int64(0))
    for node in range(len(block.order)):
        scratch.is_touched[node] = 0


@kernel
def mark_routes(arcs: Arcs, block: Block, scratch: Scratch) -> None:
    """Find the tight arcs of a solved block, which moves and flows both follow."""
    for arc in range(len(arcs.tail)):
        _mark(arcs, block, scratch, arc)


@kernel
def try_move(
    arcs: Arcs, block: Block, scratch: Scratch, move: Ints, states: Ints, keep: bool
) -> tuple[float, bool, int]:
    """Return a move's change in ticks times trips, whether it is valid, and the nodes it touched.

    The costs in ``scratch`` are those of ``states`` before and after. With ``keep`` the block
    becomes that after the move.
    """
    count = _forget_worsened(arcs, block, scratch, move)
    for code in move:
        _offer_street(arcs, block, scratch, code // 3, code % 3)
    count = _settle(arcs, block, scratch, count)
    if keep:
        _mark_changed(arcs, block, scratch, move, count)
    for code in move:
        cost_street(arcs, scratch, code // 3, states[code // 3])
    change, valid = _tally(block, scratch, count, keep)
    return change, valid, count


@inlined
def warm_up(block: Block) -> None:
    """Read a block into cache in order, which is quicker than many moves reading it at random."""
    for node in range(len(block.order)):
        prefetch(block.distance, node)
        prefetch(block.trips, node)
    for node in range(len(block.limit)):
        prefetch(block.limit, node)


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
def _mark(arcs: Arcs, block: Block, scratch: Scratch, arc: int) -> None:
    head = arcs.head[arc]
    there = load(block.distance, head)
    tight = equal(plus(load(block.distance, arcs.tail[arc]), scratch.arc_cost[arc]), there)
    reached = below(there, splat(UNREACHED)) & ~np.int64(block.origin_lanes[head])
    block.tight[arc] = tight & reached


@inlined
def _mark_changed(arcs: Arcs, block: Block, scratch: Scratch, move: Ints, count: int) -> None:
    for code in move:
        for index in range(arcs.street_start[code // 3], arcs.street_start[code // 3 + 1]):
            _mark(arcs, block, scratch, np.int64(arcs.street_arc[index]))
    for node in scratch.touched[:count]:
        for arc in range(arcs.out_start[node], arcs.out_start[node + 1]):
            _mark(arcs, block, scratch, np.int64(arc))
        for slot in range(arcs.in_start[node], arcs.in_start[node + 1]):
            if not scratch.is_touched[arcs.slot_tail[slot]]:
                _mark(arcs, block, scratch, np.int64(arcs.slot_arc[slot]))


@inlined
def _enqueue(block: Block, scratch: Scratch, node: int, wanted: bool) -> int:
    """Queue a node if ``wanted``, without a branch. Return its place."""
    place = block.place[node]
    scratch.waiting[place] |= wanted
    return np.int64(place)


@inlined
def _doubt(scratch: Scratch, node: int, lanes: int, end: int) -> int:
    """Doubt some lanes of a node, and put it in the ring if that is news. Return the ring's end."""
    news, unspread = lanes & ~scratch.doubted[node], scratch.unspread[node]
    scratch.doubted[node] |= news
    scratch.unspread[node] = unspread | news
    scratch.ring[np.uint32(end & (len(scratch.ring) - 1))] = node
    return end + ((news != 0) & (unspread == 0))


@inlined
def _forget_worsened(arcs: Arcs, block: Block, scratch: Scratch, move: Ints) -> int:
    """Forget each distance with a shortest route over an arc that gets worse, and queue its node.

    Every distance that is left belongs to a route that still exists, so it is an upper bound.
    """
    end = np.int64(0)
    for code in move:
        for index in range(arcs.street_start[code // 3], arcs.street_start[code // 3 + 1]):
            arc = arcs.street_arc[index]
            if arcs.ticks[arc, code % 3] > scratch.arc_cost[arc]:
                end = _doubt(scratch, arcs.head[arc], block.tight[arc], end)
    count = _spread_doubt(arcs, block, scratch, end)
    for index, node in enumerate(scratch.touched[:count]):
        before = load(block.distance, node)
        store(scratch.saved, index, before)
        store(block.distance, node, blend(scratch.doubted[node], splat(UNREACHED), before))
        prefetch(block.trips, node)
        scratch.doubted[node] = 0
        _enqueue(block, scratch, node, np.bool_(True))
    return count


@inlined
def _spread_doubt(arcs: Arcs, block: Block, scratch: Scratch, end: int) -> int:
    """Follow tight arcs from the nodes in the ring. Return the number of nodes reached."""
    count = begin = np.int64(0)
    while begin < end:
        node = scratch.ring[np.uint32(begin & (len(scratch.ring) - 1))]
        begin += 1
        lanes = scratch.unspread[node]
        scratch.unspread[node] = 0
        prefetch(block.distance, node)
        scratch.touched[np.uint32(count)] = node
        count += 1 - scratch.is_touched[node]
        scratch.is_touched[node] = 1
        first, last = np.int64(arcs.out_start[node]), arcs.out_start[node + 1]
        while first != last:
            for step in range(FAN):
                arc = np.uint32(first + step)
                end = _doubt(scratch, arcs.head[arc], np.uint32(lanes & block.tight[arc]), end)
            first += FAN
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
        bits, earliest = flags(scratch.waiting, word << 6), (word + 1) << 6
        while bits != 0:
            place = np.uint32(word << 6 | lowest_bit(bits))
            bits &= bits - 1
            scratch.waiting[place] = 0
            node = block.order[place]
            before = load(block.distance, node)
            best = _shortest_way_in(arcs, block, scratch, node, before)
            # A node that was not touched yet is queued only for a gain, or as an improved arc's head.
            scratch.touched[np.uint32(count)] = node
            store(scratch.saved, count, before)
            count += 1 - scratch.is_touched[node]
            scratch.is_touched[node] = 1
            store(block.distance, node, best)
            earliest = _offer_ways_out(arcs, block, scratch, node, best, earliest)
            patience -= 1
        if patience > 0:
            word = earliest >> 6
        else:
            word, resume = word + 1, min(resume, earliest >> 6)
    return count


@inlined
def _shortest_way_in(arcs: Arcs, block: Block, scratch: Scratch, node: int, best: Any) -> Any:
    first, last = np.int64(arcs.in_start[node]), arcs.in_start[node + 1]
    while first != last:
        for step in range(FAN):
            slot = np.uint32(first + step)
            via = plus(load(block.distance, arcs.slot_tail[slot]), scratch.slot_cost[slot])
            best = least(best, via)
        first += FAN
    return best


@inlined
def _offer_ways_out(
    arcs: Arcs, block: Block, scratch: Scratch, node: int, here: Any, earliest: int
) -> int:
    """Queue the nodes that this one brings nearer. Return the earliest place of any neighbour."""
    first, last = np.int64(arcs.out_start[node]), arcs.out_start[node + 1]
    while first != last:
        for step in range(FAN):
            arc = np.uint32(first + step)
            head = arcs.head[arc]
            shorter = any_above(minus(load(block.distance, head), here), scratch.arc_cost[arc])
            earliest = min(earliest, _enqueue(block, scratch, head, shorter))
        first += FAN
    return earliest


@inlined
def _tally(block: Block, scratch: Scratch, count: int, keep: bool) -> tuple[float, bool]:
    """Sum the change over the touched nodes, check the rules, and keep or undo it."""
    change, broken = 0.0, 0
    for index, node in enumerate(scratch.touched[:count]):
        before, after = load(scratch.saved, index), load(block.distance, node)
        change += weigh(minus(after, before), block.trips, node)
        if len(block.limit) > 0:
            broken |= below(load(block.limit, node), after)
        elif any_above(after, UNREACHED - 1):
            broken |= equal(after, splat(UNREACHED)) & positive(block.trips, node)
        if not keep:
            store(block.distance, node, before)
        scratch.is_touched[node] = 0
    return change, broken == 0
