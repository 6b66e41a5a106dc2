"""Turn a scheme into a state for every segment."""

from collections.abc import Sequence

import numpy as np
import shapely

from osmtabu._arrays import BACKWARD, FORWARD, TWO_WAY, States
from osmtabu._errors import InputError
from osmtabu._network.model import Segments
from osmtabu._network.reasons import Lock
from osmtabu._planning.atlas import Atlas
from osmtabu._planning.scheme_features import Feature
from osmtabu._planning.scheme_match import Match, Matcher
from osmtabu._progress import Reporter
from osmtabu._wording import listed

_NEVER_TWO_WAY = frozenset(
    lock.value
    for lock in (
        Lock.OUTSIDE,
        Lock.PLANNER,
        Lock.MOTORWAY,
        Lock.RAMP,
        Lock.ROUNDABOUT,
        Lock.CARRIAGEWAY,
        Lock.CROSSOVER,
    )
)
_OVERSHOOT_M = 50.0


def all_two_way(segments: Segments) -> States:
    """Return the states with every undivided street of the study area two-way."""
    stays = [reason in _NEVER_TWO_WAY for reason in segments.locked]
    return np.where(stays, segments.today, TWO_WAY).astype(np.int8)


def drawn_states(
    atlas: Atlas, features: Sequence[Feature], source: str, reporter: Reporter
) -> States:
    """Return today's states with those that the features ask for in their place."""
    matcher = Matcher(atlas)
    claims = _Claims(atlas, source)
    unmatched, outdated = [], []
    for feature in features:
        lines_m = atlas.projection.to_metres(np.array(feature.lines, dtype=object))
        headings = matcher.by_id(lines_m[0], feature.segment_ids) if len(lines_m) == 1 else []
        # An unedited row asks for nothing, unless its line has been turned round.
        if feature.unedited and not (headings and headings[0] & 1 and feature.state != TWO_WAY):
            if headings and atlas.segments.today[headings[0] >> 1] != feature.state:
                outdated.append(feature.label)
            continue
        match = Match(headings) if headings else _match_parts(matcher, lines_m)
        if not match.headings:
            unmatched.append(feature.label)
        elif match.stray_m > _OVERSHOOT_M:
            reporter.warn(
                f"{source}: {match.stray_m:,.0f} m of {feature.label} follows no street of the "
                "model, and was left out."
            )
        claims.add(feature, match.headings)
    if unmatched:
        raise InputError(
            f"{source}: no street of the model matches {listed(unmatched)}. A line must run along "
            "public streets in the study area, within about 25 m of them."
        )
    if outdated:
        reporter.warn(
            f"{source}: the map disagrees with the `today` of {listed(outdated)}. Where `plan` "
            "equals `today`, the street was left as the map has it."
        )
    return claims.states


def _match_parts(matcher: Matcher, lines_m: Sequence[shapely.LineString]) -> Match:
    """Match the parts of a feature. It matches nothing if most of it follows no street."""
    length_m = shapely.length(lines_m).sum()
    if not np.isfinite(length_m):
        return Match([])
    matches = [matcher.match(line) for line in lines_m]
    stray_m = sum(match.stray_m for match in matches)
    if stray_m > length_m / 2:
        return Match([])
    return Match([heading for match in matches for heading in match.headings], stray_m)


class _Claims:
    """The states asked for so far, and who asked."""

    def __init__(self, atlas: Atlas, source: str) -> None:
        self.states = atlas.segments.today.copy()
        self._atlas, self._source = atlas, source
        self._asked_by: dict[int, str] = {}

    def add(self, feature: Feature, headings: Sequence[int]) -> None:
        for heading in headings:
            segment, state = heading >> 1, feature.state
            if state != TWO_WAY and heading & 1:
                state = FORWARD + BACKWARD - state
            if segment in self._asked_by and self.states[segment] != state:
                raise self._contradiction(self._asked_by[segment], feature.label, segment)
            self.states[segment], self._asked_by[segment] = state, feature.label

    def _contradiction(self, first: str, second: str, segment: int) -> InputError:
        who = "contradicts itself" if first == second else f"and {second} contradict each other"
        return InputError(
            f"{self._source}: {first} {who} on {self._atlas.street_at(segment)}. Give each street "
            "one line, with the plan two_way if it is to run both ways."
        )
