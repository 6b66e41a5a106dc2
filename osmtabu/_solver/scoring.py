"""Score and make moves on all blocks of origins, on one thread or several.

A *move* is an array of codes, ``3 * street + new state``. A *batch* of moves is their codes end to
end, with the offset at which each begins and the last ends.
"""

from typing import NamedTuple

import numpy as np
from numba import prange

from osmtabu._arrays import Bools, Floats, Ints, States
from osmtabu._solver.arcs import Arcs
from osmtabu._solver.block import Block, Scratch, warm_up
from osmtabu._solver.jit import boolean, compiled, inlined, int64, kernel, threaded
from osmtabu._solver.lanes import take_ticket
from osmtabu._solver.update import cost_street, try_move

_MOVES_WORTH_WARMING = 16


class Core(NamedTuple):
    """An evaluator as compiled code sees it."""

    arcs: Arcs
    blocks: Block
    scratch: Scratch
    """One for each thread."""
    states: States
    pinned: Bools
    unit: float
    """The cost of one tick."""


class Scores(NamedTuple):
    """What a batch of moves does in some blocks."""

    change: Floats
    """``[block, move]``, in ticks times trips. Incomplete for a move that is not valid."""
    touched: Ints
    """``[block, move]``: the nodes touched, a measure of work that no clock disturbs."""
    valid: Bools


@compiled
def score_blocks(core: Core, offsets: Ints, codes: Ints, chosen: Ints, keep: bool) -> Scores:
    """Try each move by itself on the chosen blocks.

    Each block takes the whole batch while it is in cache. The results are kept apart by block, so
    that their sums do not depend on which thread took which.
    """
    shape = (len(chosen), len(offsets) - 1)
    scores = Scores(np.zeros(shape), np.zeros(shape, np.int32), np.ones(shape[1], np.bool_))
    for move in range(shape[1]):
        scores.valid[move] = _allowed(core, codes[offsets[move] : offsets[move + 1]])
    job = _Job(offsets, codes, chosen, core.states, np.zeros(8, np.int64))
    if len(core.scratch.waiting) == 1:
        _work(core.arcs, core.blocks, core.scratch, int64(0), job, scores, keep)
    else:
        _work_together(core.arcs, core.blocks, core.scratch, job, scores, keep)
    return scores


@compiled
def score_batch(core: Core, offsets: Ints, codes: Ints) -> Floats:
    """Return each move's exact change in the objective, infinite if it is not valid."""
    scores = score_blocks(core, offsets, codes, every_block(core), boolean(False))
    deltas = np.full(len(scores.valid), np.inf)
    for move in range(len(deltas)):
        if scores.valid[move]:
            deltas[move] = scores.change[:, move].sum() * core.unit
    return deltas


@kernel
def score_move(core: Core, move: Ints) -> float:
    """Return one move's exact change in the objective, using one thread and no new memory."""
    if not _allowed(core, move):
        return np.inf
    total, scratch = 0.0, _scratch_at(core.scratch, 0)
    for index in range(len(core.blocks.order)):
        block = _block_at(core.blocks, index)
        change, valid, _ = try_move(core.arcs, block, scratch, move, core.states, boolean(False))
        if not valid:
            return np.inf
        total += change
    return total * core.unit


@compiled
def make_move(core: Core, move: Ints) -> tuple[float, bool, int]:
    """Make a move, valid or not, that changes no pinned street.

    Return the change in the objective, whether the move was valid, and the nodes touched.
    """
    offsets = np.zeros(2, np.int64)
    offsets[1] = len(move)
    scores = score_blocks(core, offsets, move, every_block(core), boolean(True))
    _set_states(core, move)
    return scores.change.sum() * core.unit, scores.valid[0], scores.touched.sum()


@compiled
def every_block(core: Core) -> Ints:
    """Return the numbers of all the blocks."""
    return np.arange(len(core.blocks.order))


class _Job(NamedTuple):
    offsets: Ints
    codes: Ints
    chosen: Ints
    states: States
    next_block: Ints


@threaded
def _work_together(
    arcs: Arcs, blocks: Block, scratch: Scratch, job: _Job, scores: Scores, keep: bool
) -> None:
    for thread in prange(len(scratch.waiting)):
        _work(arcs, blocks, scratch, int64(thread), job, scores, keep)


@kernel
def _work(
    arcs: Arcs, blocks: Block, scratches: Scratch, thread: int, job: _Job, out: Scores, keep: bool
) -> None:
    """Take blocks until none is left. Those near a move cost most, so shares are not set ahead."""
    scratch = _scratch_at(scratches, thread)
    while True:
        index = take_ticket(job.next_block)
        if index >= len(job.chosen):
            return
        block = _block_at(blocks, job.chosen[index])
        if len(out.valid) >= _MOVES_WORTH_WARMING:
            warm_up(block)
        for move in range(len(out.valid)):
            if out.valid[move] or keep:
                codes = job.codes[job.offsets[move] : job.offsets[move + 1]]
                change, valid, touched = try_move(arcs, block, scratch, codes, job.states, keep)
                out.change[index, move], out.touched[index, move] = change, touched
                if not valid:
                    out.valid[move] = False


@kernel
def _set_states(core: Core, move: Ints) -> None:
    for code in move:
        core.states[code // 3] = code % 3
        for thread in range(len(core.scratch.waiting)):
            cost_street(core.arcs, _scratch_at(core.scratch, thread), code // 3, code % 3)


@inlined
def _allowed(core: Core, move: Ints) -> bool:
    for code in move:  # noqa: SIM110 - numba compiles no generators
        if core.pinned[code // 3] and core.states[code // 3] != code % 3:
            return False
    return True


@inlined
def _block_at(blocks: Block, at: int) -> Block:
    distance, trips, limit, origins, tight, order, place = blocks
    return Block(distance[at], trips[at], limit[at], origins[at], tight[at], order[at], place[at])


@inlined
def _scratch_at(scratch: Scratch, at: int) -> Scratch:
    return Scratch(
        scratch.arc_cost[at],
        scratch.slot_cost[at],
        scratch.waiting[at],
        scratch.doubted[at],
        scratch.unspread[at],
        scratch.ring[at],
        scratch.is_touched[at],
        scratch.touched[at],
        scratch.saved[at],
    )
