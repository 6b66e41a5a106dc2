"""Put a plan's changes in order of worth, so that building can stop after any of them.

Ranks are chosen in rounds. A round scores every change that is left, alone and with its nearest
neighbours, on top of those already ranked. It takes the best, and then makes them in turn to learn
what each really adds. Every figure is exact, over all trips.
"""

from collections.abc import Iterable, Iterator, Sequence
from itertools import product
from typing import NamedTuple

import numpy as np

from osmtabu._arrays import Floats, Ints, States
from osmtabu._progress import Reporter
from osmtabu._solver.moves import moved
from osmtabu._solver.problem import Problem
from osmtabu._solver.streaming import Stream
from osmtabu._solver.traps import count_traps

_PARTNERS = 3
_IN_COMPANY = 60
"""So many of the longest changes are tried in groups at once. The rest wait until nothing pays."""
_BOND = 0.2
"""Two changes share a rank if each alone falls this far short of their mean saving together."""
_LONG_PLAN = 200
"""With more changes than this, a round takes more of them, in rougher order."""
_LARGE_NETWORK = 8000
_ROUNDS_ON_LARGE_NETWORK = 3
"""With more zones than that, a round takes all that pays, and there are only so many."""


class Rank(NamedTuple):
    """Changes that are built together, and what they save after the ranks above."""

    members: tuple[int, ...]
    saving: float


class Ranker:
    """Ranks changes, given as moves that together make a valid plan."""

    def __init__(
        self,
        problem: Problem,
        moves: Sequence[Ints],
        nearest: Sequence[Sequence[int]],
        workers: int,
        reporter: Reporter,
    ) -> None:
        self._problem, self._moves, self._nearest = problem, moves, nearest
        self._stream, self._reporter = Stream(problem, workers=workers), reporter
        self._share_of_best, self._rounds = 0.05 if len(moves) > _LONG_PLAN else 0.6, np.inf
        if problem.graph.zone_count > _LARGE_NETWORK:
            self._share_of_best, self._rounds = 0.0, _ROUNDS_ON_LARGE_NETWORK
        self._states, self._most_length = problem.today, np.inf
        self._left = dict.fromkeys(range(len(moves)))
        self.ranks: list[Rank] = []

    def rank(self, least: float, most_ranks: float = np.inf, most_length: float = np.inf) -> None:
        """Add ranks that save ``least`` for each change, until none can be formed or afforded.

        The last round may go past ``most_ranks``.
        """
        self._most_length = most_length
        while self._left and len(self.ranks) < most_ranks:
            self._reporter.advance(1 - len(self._left) / len(self._moves))
            if not any(self._round(groups, least) for groups in self._ever_wider()):
                return

    def rank_the_rest(self) -> None:
        """Add one last rank of whatever is left."""
        if self._left:
            rest = tuple(self._left)
            self._accept([rest], -self._stream.run(self._states, [self._move(rest)])[0].delta)

    def _ever_wider(self) -> Iterator[list[tuple[int, ...]]]:
        """Yield the groups to try first, and those to try if none of them pays."""
        longest = sorted(self._left, key=lambda change: -len(self._moves[change]))[:_IN_COMPANY]
        self._rounds -= 1
        if self._rounds >= 0:
            yield self._groups(self._left, (1,)) + self._groups(longest, (2, 3, 5))
            yield self._groups(self._left, (2, 3, 5, 9))
        yield [tuple(self._left)]

    def _groups(self, changes: Iterable[int], sizes: Sequence[int]) -> list[tuple[int, ...]]:
        """Join each change to its nearest neighbours; for a pair, to each of the nearest few."""
        groups: list[tuple[int, ...]] = []
        for change, size in product(changes, sizes):
            near = self._neighbours(change)
            if size == 2:
                groups += [(change, other) for other in near[:_PARTNERS]]
            elif len(near) >= size - 1:
                groups.append((change, *near[: size - 1]))
        return list(dict.fromkeys(tuple(sorted(group)) for group in groups))

    def _neighbours(self, change: int) -> list[int]:
        return [other for other in self._nearest[change] if other in self._left]

    def _move(self, group: Sequence[int]) -> Ints:
        return np.concatenate([self._moves[change] for change in group])

    def _round(self, groups: list[tuple[int, ...]], least: float) -> bool:
        """Rank the best of these groups, and say whether there were any."""
        groups = [group for group in groups if self._allows(moved(self._states, self._move(group)))]
        if not groups:
            return False
        tried = self._stream.run(self._states, tried=[self._move(group) for group in groups])[1]
        chosen = self._choose(groups, np.where(tried.valid, -tried.delta, np.nan), least)
        while chosen:
            made = self._stream.run(self._states, [self._move(group) for group in chosen])[0]
            kept = made.valid & (-made.delta >= [least * len(group) for group in chosen])
            if kept.all():
                self._accept(chosen, -made.delta)
                return True
            chosen = self._buildable([chosen[index] for index in np.flatnonzero(kept)])
        return False

    def _choose(
        self, groups: list[tuple[int, ...]], savings: Floats, least: float
    ) -> list[tuple[int, ...]]:
        """Take the groups that come near the best saving per change."""
        worth = savings / [len(group) for group in groups]
        alone = {group[0]: worth[at] for at, group in enumerate(groups) if len(group) == 1}

        def needless(at: int) -> bool:
            enough = max(least, worth[at] - _BOND * abs(worth[at]))
            members = groups[at]
            return len(members) > 1 and any(alone.get(one, np.nan) >= enough for one in members)

        order = np.argsort(-worth, kind="stable")
        candidates = [at for at in order if worth[at] >= least and not needless(at)]
        chosen = self._buildable([groups[at] for at in candidates])
        value = dict(zip(groups, worth, strict=True))
        cutoff = self._share_of_best * value[chosen[0]] if chosen else 0.0
        return [group for group in chosen if value[group] >= cutoff or cutoff <= max(least, 0)]

    def _buildable(self, groups: list[tuple[int, ...]]) -> list[tuple[int, ...]]:
        """Take groups in turn, but for those that repeat a change, overspend or trap drivers."""
        states, taken, chosen = self._states, set[int](), []
        for group in groups:
            if taken.isdisjoint(group):
                after = moved(states, self._move(group))
                if self._allows(after):
                    states = after
                    taken.update(group)
                    chosen.append(group)
        return chosen

    def _allows(self, states: States) -> bool:
        problem = self._problem
        length = 0.0 if problem.length is None else problem.length[states != problem.today].sum()
        guard = problem.rules.guard
        return length <= self._most_length and not (guard and count_traps(guard, states))

    def _accept(self, groups: list[tuple[int, ...]], savings: Floats) -> None:
        for group, saving in zip(groups, savings.tolist(), strict=True):
            self.ranks.append(Rank(group, saving))
            self._states = moved(self._states, self._move(group))
            for change in group:
                del self._left[change]
