"""Arrays indexed by heading, and the joining of headings into chains."""

from collections.abc import Iterator, Mapping
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray


def by_heading(forward: ArrayLike, backward: ArrayLike) -> NDArray[Any]:
    """Interleave two columns. ``by_heading(tail, head)`` is where each heading starts."""
    return np.column_stack([forward, backward]).ravel()


def chains(count: int, partner: Mapping[int, int]) -> Iterator[list[int]]:
    """Join ``count`` pieces end to end, and yield each chain as its headings in order.

    ``partner`` pairs, both ways round, two headings that leave one point and continue each other.
    Every piece is in one chain. A ring starts with its lowest piece.
    """
    seen = [False] * count
    loose_ends = [heading for heading in range(2 * count) if heading not in partner]
    for first in [*loose_ends, *range(0, 2 * count, 2)]:
        chain = []
        heading: int | None = first
        while heading is not None and not seen[heading >> 1]:
            seen[heading >> 1] = True
            chain.append(heading)
            heading = partner.get(heading ^ 1)
        if chain:
            yield chain


def turned_round(chain: list[int]) -> list[int]:
    """Return the same chain, travelled the other way."""
    return [heading ^ 1 for heading in reversed(chain)]
