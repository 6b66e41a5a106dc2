"""Find the streets of one name that follow one another, where there is no geography to go by."""

from collections.abc import Sequence

import numpy as np

from osmtabu._arrays import Ints


def named_chains(start: Ints, end: Ints, names: Sequence[str]) -> list[list[int]]:
    """Return runs of two or more headings. A run ends where its name ends or forks."""
    leaving: dict[tuple[str, int], list[int]] = {}
    for street, (name, a, b) in enumerate(zip(names, start.tolist(), end.tolist(), strict=True)):
        if name and a != b:
            leaving.setdefault((name, a), []).append(2 * street)
            leaving.setdefault((name, b), []).append(2 * street + 1)
    following: dict[int, int] = {}
    for headings in leaving.values():
        if len(headings) == 2:
            one, other = headings
            following[one ^ 1], following[other ^ 1] = other, one

    taken = np.zeros(len(names), dtype=bool)

    def onward(heading: int) -> list[int]:
        run = []
        while (heading := following.get(heading, -1)) >= 0 and not taken[heading >> 1]:
            taken[heading >> 1] = True
            run.append(heading)
        return run

    chains = []
    for street in range(len(names)):
        if not taken[street]:
            taken[street] = True
            ahead = onward(2 * street)
            behind = [heading ^ 1 for heading in reversed(onward(2 * street + 1))]
            if ahead or behind:
                chains.append([*behind, 2 * street, *ahead])
    return chains
