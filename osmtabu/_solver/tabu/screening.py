"""Score a batch in stages, and drop the moves that a sample of the origins speaks against."""

import numpy as np

from osmtabu._arrays import Floats, Ints
from osmtabu._solver.jit import boolean, internal
from osmtabu._solver.scoring import Core, new_scores, score_blocks

_WORK_PER_BLOCK = 10
"""What it costs to try a move on a block before any node is touched, in touched nodes."""
_SMALLEST_SAMPLE = 2


@internal
def screen(
    core: Core, phase: int, offsets: Ints, codes: Ints, bounds: Floats
) -> tuple[Floats, Floats]:
    """Return the change that each move makes, and the work that scoring it took.

    A change below the move's bound is exact. One above it may be an estimate. The stages take every
    16th block from ``phase``, every 4th, and all. Neighbouring blocks have neighbouring numbers, so
    each sample is spread over the map.
    """
    scores = new_scores(core, offsets, codes)
    blocks, count = scores.change.shape
    deltas, work, done = np.zeros(count), np.zeros(count), np.zeros(blocks, np.bool_)
    alive, wanted = np.ones(count, np.bool_), np.empty((blocks, count), np.bool_)
    for stride in (16, 4, 1):
        if stride > 1 and blocks < _SMALLEST_SAMPLE * stride:
            continue
        for block in range(blocks):
            is_new = block % stride == phase % stride and not done[block]
            done[block] |= is_new
            for move in range(count):
                wanted[block, move] = is_new and alive[move]
        score_blocks(core, offsets, codes, wanted, scores, boolean(False))
        sampled = done.sum()
        for move in range(count):
            if alive[move] and scores.valid[move]:
                deltas[move] = scores.change[:, move].sum() * core.unit * (blocks / sampled)
                work[move] = scores.touched[:, move].sum() + _WORK_PER_BLOCK * sampled
            elif alive[move]:
                # How far other threads had come by then is chance, so that is not counted.
                deltas[move] = np.inf
                work[move] += len(core.arcs.out_start) / 8
            alive[move] &= deltas[move] < bounds[move]
    return deltas, work
