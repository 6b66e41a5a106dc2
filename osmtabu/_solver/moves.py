"""Moves as arrays of codes, ``3 * street + new state``."""

from collections.abc import Sequence

import numpy as np

from osmtabu._arrays import BACKWARD, FORWARD, TWO_WAY, Ints, States

_TURNED = np.array([TWO_WAY, BACKWARD, FORWARD], np.int8)


def move_between(before: States, after: States) -> Ints:
    """Return the move that turns one set of states into another."""
    streets = np.flatnonzero(before != after)
    return (3 * streets + after[streets]).astype(np.int32)


def moved(states: States, *moves: Ints) -> States:
    """Return the states after some moves."""
    states = states.copy()
    for move in moves:
        states[move // 3] = move % 3
    return states


def batch(moves: Sequence[Ints]) -> tuple[Ints, Ints]:
    """Return the offsets and the codes of moves laid end to end."""
    offsets = np.cumsum([0, *map(len, moves)], dtype=np.int64)
    return offsets, np.concatenate([np.zeros(0, np.int32), *moves]).astype(np.int32)


def along(states: States, headings: Ints) -> States:
    """Return the states of streets as seen along some headings: ``FORWARD`` is with the heading."""
    seen = states[headings >> 1]
    return np.where(headings & 1, _TURNED[seen], seen)
