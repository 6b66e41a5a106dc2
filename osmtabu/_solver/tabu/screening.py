"""Score a batch in stages, and drop the moves that a sample of the origins speaks against."""

import numpy as np

from osmtabu._arrays import Floats, Ints
from osmtabu._solver.jit import boolean, internal
from osmtabu._solver.scoring import Core, score_blocks

_WORK_PER_BLOCK = 10
"""What it costs to try a move on a block before any node is touched, in touched nodes."""
_BLOCKS_FOR_THREE_STAGES = 32
_DOUBT = 0.02
"""With few blocks a sample is poor, so an estimate may miss by this share of the move's weight."""


@internal
def screen(
    core: Core, phase: int, offsets: Ints, codes: Ints, bounds: Floats, weights: Floats
) -> tuple[Floats, Floats]:
    """Return the change that each move makes, and the work that scoring it took.

    A change below the move's bound is exact. One above it may be an estimate. The stages take every
    16th block from ``phase``, every 4th, and all. Neighbouring blocks have neighbouring numbers, so
    each sample is spread over the map.
    """
    count, blocks = len(bounds), len(core.blocks.order)
    sums, deltas, work = np.zeros(count), np.zeros(count), np.zeros(count)
    alive, done = np.arange(count), np.zeros(blocks, np.bool_)
    for stride in (16 if blocks >= _BLOCKS_FOR_THREE_STAGES else min(4, blocks), min(4, blocks), 1):
        sample = np.arange(phase % stride, blocks, stride)
        chosen = sample[~done[sample]]
        if len(chosen) == 0 or len(alive) == 0:
            continue
        done[chosen] = True
        some_offsets, some_codes = _some_moves(offsets, codes, alive)
        scores = score_blocks(core, some_offsets, some_codes, chosen, boolean(False))
        for index, move in enumerate(alive):
            if scores.valid[index]:
                sums[move] += scores.change[:, index].sum() * core.unit
                work[move] += scores.touched[:, index].sum() + _WORK_PER_BLOCK * len(chosen)
            else:
                # How far other threads had come by then is chance, so that is not counted.
                sums[move] = np.inf
                work[move] += len(core.arcs.out_start) / 8
            deltas[move] = sums[move] * (blocks / len(sample))
        doubt = _DOUBT if len(sample) == 1 else 0.0
        alive = alive[deltas[alive] - doubt * weights[alive] < bounds[alive]]
    return deltas, work


@internal
def _some_moves(offsets: Ints, codes: Ints, chosen: Ints) -> tuple[Ints, Ints]:
    some_offsets, some_codes = np.zeros(len(chosen) + 1, np.int64), np.empty_like(codes)
    end = 0
    for index, move in enumerate(chosen):
        for code in codes[offsets[move] : offsets[move + 1]]:
            some_codes[end] = code
            end += 1
        some_offsets[index + 1] = end
    return some_offsets, some_codes
