"""Score a batch in stages, and drop the moves that a sample of the origins already speaks against."""

import numpy as np
from numpy.random import Generator

from osmtabu._arrays import Floats, Ints
from osmtabu._solver.jit import internal
from osmtabu._solver.scoring import Core, score_blocks

_WORK_PER_BLOCK = 10
"""What it costs to try a move on a block before any node is touched, in touched nodes."""


@internal
def screen(
    core: Core, rng: Generator, offsets: Ints, codes: Ints, bounds: Floats, P
) -> tuple[Floats, Floats]:
    """Return the change that each move makes, and the work that scoring it took.

    A change below the move's bound is exact. One above it may be an estimate.
    """
    count, blocks = len(bounds), len(core.blocks.order)
    sums, deltas, work = np.zeros(count), np.zeros(count), np.zeros(count)
    squares = np.zeros(count)
    alive, done = np.arange(count), np.zeros(blocks, np.bool_)
    phase = int(rng.random() * P.s1)
    for stride, z in ((int(P.s1), P.z1), (int(P.s2), P.z2), (1, 0.0)):
        if stride > 1 and blocks < 2 * stride:
            continue
        # Neighbouring blocks have neighbouring numbers, so every so-manyth is spread over the map.
        sample = np.arange(phase % stride, blocks, stride)
        chosen = sample[~done[sample]]
        done[chosen] = True
        some_offsets, some_codes = _some_moves(offsets, codes, alive)
        scores = score_blocks(core, some_offsets, some_codes, chosen, np.bool_(False))
        keep = np.zeros(len(alive), np.bool_)
        for index, move in enumerate(alive):
            if scores.valid[index]:
                sums[move] += scores.change[:, index].sum() * core.unit
                squares[move] += (scores.change[:, index] ** 2).sum() * core.unit**2
                work[move] += scores.touched[:, index].sum() + _WORK_PER_BLOCK * len(chosen)
            else:
                # How far the threads got before one found the fault is chance, so it is not counted.
                sums[move] = np.inf
                work[move] += len(core.arcs.out_start) / 8
            deltas[move] = sums[move] * blocks / len(sample)
            sd = np.sqrt(max(0.0, squares[move] - sums[move] ** 2 / len(sample))) * blocks / len(sample)
            keep[index] = scores.valid[index] and deltas[move] - z * sd < bounds[move]
        alive = alive[keep]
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
