"""Find the segments that a line of a scheme stands for. All coordinates are in metres."""

from collections.abc import Mapping, Sequence
from functools import cached_property
from itertools import takewhile
from typing import NamedTuple

import numpy as np
import shapely

from osmtabu._arrays import FORWARD, TWO_WAY
from osmtabu._network.corridors import find_streets
from osmtabu._network.headings import turned_round
from osmtabu._planning.atlas import Atlas
from osmtabu._planning.scheme_fit import Leg, Roads, fit_line

_SAME_PLACE_M = 0.5
"""Rounding and a change of CRS move a line by less than this."""
_SNAPPED_M = 3.0
"""A line that ends this close to a junction was meant to end there."""
_SLACK_M = 30.0


class Match(NamedTuple):
    """What a line stands for."""

    headings: Sequence[int]
    """In the line's direction."""
    stray_m: float = 0.0
    """The length of the line that follows no street."""


class Matcher:
    """Matches lines to a network: by id where the geometry bears it out, else by geometry."""

    def __init__(self, atlas: Atlas) -> None:
        segments = self._segments = atlas.segments
        self._network = atlas.network
        self._by_id = {name: segment for segment, name in enumerate(segments.id)}
        fixed = np.array([reason is not None for reason in segments.locked])
        one_way = np.flatnonzero(fixed & (segments.today != TWO_WAY))
        unlikely = np.zeros(2 * len(segments), bool)
        unlikely[2 * one_way + (segments.today[one_way] == FORWARD)] = True
        lines = atlas.projection.to_metres(segments.geometry)
        tree = shapely.STRtree(lines)
        self._roads = Roads(lines, shapely.length(lines), tree, atlas.start, unlikely)

    def by_id(self, line: shapely.LineString, ids: Sequence[str]) -> list[int]:
        """Return the headings of the named segments if together they are the line, else none."""
        if not ids or any(name not in self._by_id for name in ids):
            return []
        segments = [self._by_id[name] for name in ids]
        named = shapely.multilinestrings(self._roads.lines[segments])
        if shapely.hausdorff_distance(named, line) > _SAME_PLACE_M:
            return []
        return [self._locate(segment, line)[1] for segment in segments]

    def match(self, line: shapely.LineString) -> Match:
        """Match a line by its geometry alone."""
        if traced := self._traced(line):
            return Match(traced)
        routes, stray_m = fit_line(self._roads, line)
        return Match([heading for route in routes for heading in self._meant(route, line)], stray_m)

    def _traced(self, line: shapely.LineString) -> list[int]:
        """Return the headings that a line copies from junction to junction, else none."""
        covered = self._roads.tree.query(line.buffer(_SAME_PLACE_M), predicate="covers")
        covered = covered[[not self._is_beyond(segment, line) for segment in covered]]
        headings = [heading for _, heading in sorted(self._locate(each, line) for each in covered)]
        route = np.array(headings, np.int64)
        joined = np.array_equal(self._roads.start[route[:-1] ^ 1], self._roads.start[route[1:]])
        missing_m = abs(self._roads.length_m[covered].sum() - line.length)
        return headings if joined and missing_m <= 2 * _SAME_PLACE_M else []

    def _is_beyond(self, segment: int, line: shapely.LineString) -> bool:
        """Tell whether a segment is a sliver that lies near a line without running along it."""
        length_m = self._roads.length_m[segment]
        if length_m > 2 * _SAME_PLACE_M or line.is_closed:
            return False
        ends = shapely.get_point(self._roads.lines[segment], [0, -1])
        return bool(np.ptp(shapely.line_locate_point(line, ends)) < length_m / 2)

    def _locate(self, segment: int, line: shapely.LineString) -> tuple[float, int]:
        """Return where a segment lies along a line that covers it, and its heading there."""
        # Three points, since a closed line may start between any two of them.
        points = shapely.line_interpolate_point(
            self._roads.lines[segment], [0.25, 0.5, 0.75], normalized=True
        )
        first, middle, last = shapely.line_locate_point(line, points)
        rises = int(first < middle) + int(middle < last) + int(last < first)
        return middle, 2 * int(segment) + (rises < 2)

    def _meant(self, route: list[Leg], line: shapely.LineString) -> list[int]:
        """Return the headings of a route, ending at the junctions that the line was aimed at.

        A hand stops a little short or runs a little over, and short segments lie either side.
        """
        length_m = self._roads.length_m
        legs = [leg for leg in route if leg.covered_m >= length_m[leg.heading >> 1] / 2]
        if not legs:
            # A short stroke along a long block, or a piece of a way that was split more finely.
            return [max(route, key=lambda leg: leg.covered_m).heading]
        covered_m = {heading >> 1: metres for heading, metres in legs}
        slack_m = min(_SLACK_M, sum(covered_m.values()) / 4)
        headings = [leg.heading for leg in legs]
        for end in shapely.get_point(line, [-1, 0]):
            if self._end_of(headings[-1]).distance(end) > _SNAPPED_M:
                headings = self._without_overshoot(headings, covered_m, slack_m)
                headings = self._to_corridor_end(headings, slack_m)
            headings = turned_round(headings)
        return headings

    def _without_overshoot(
        self, headings: list[int], covered_m: Mapping[int, float], slack_m: float
    ) -> list[int]:
        """Drop the last few metres of a route if they lead into another street."""
        kept, over_m = len(headings), 0.0
        for position in range(len(headings) - 1, 0, -1):
            before, after = headings[position - 1] >> 1, headings[position] >> 1
            over_m += covered_m.get(after, np.inf)
            if over_m > slack_m:
                break
            columns = (self._segments.name, self._segments.locked)
            if any(column[before] != column[after] for column in columns):
                kept = position
        return headings[:kept]

    def _to_corridor_end(self, headings: list[int], slack_m: float) -> list[int]:
        """Move the end of a route by a few metres, if a change may end there but not here."""
        corridor = self._corridors.get(headings[-1], [headings[-1]])
        ahead = corridor[corridor.index(headings[-1]) + 1 :]
        behind = list(takewhile(corridor.__contains__, reversed(headings)))
        ahead_m, behind_m = self._length_m(ahead), self._length_m(behind)
        if behind_m < min(ahead_m, slack_m) and len(behind) < len(headings):
            return headings[: -len(behind)]
        if ahead_m <= slack_m and set(ahead).isdisjoint(headings):
            return headings + ahead
        return headings

    def _end_of(self, heading: int) -> shapely.Point:
        return shapely.get_point(self._roads.lines[heading >> 1], 0 if heading & 1 else -1)

    def _length_m(self, headings: list[int]) -> float:
        return float(self._roads.length_m[[heading >> 1 for heading in headings]].sum())

    @cached_property
    def _corridors(self) -> dict[int, list[int]]:
        """The corridor of each unlocked heading, in that heading's direction."""
        return {
            heading: directed
            for street in find_streets(self._network)
            for corridor in street.corridors
            for directed in (list(corridor), turned_round(list(corridor)))
            for heading in directed
        }
