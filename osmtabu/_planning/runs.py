"""Cut a plan into runs: the changes as a planner would name them."""

from collections.abc import Sequence
from itertools import chain, groupby

import numpy as np
import shapely

from osmtabu._arrays import BACKWARD, FORWARD, TWO_WAY, Ints, States
from osmtabu._network.geometry import Projection
from osmtabu._network.headings import turned_round
from osmtabu._network.model import Street, StreetNetwork
from osmtabu._planning.model import Run
from osmtabu._solver.moves import along

_NEIGHBOURS = 8


def find_runs(streets: Sequence[Street], today: States, plan: States) -> list[Run]:
    """Return the longest stretches of each street that change in one way."""
    runs = []
    for street in streets:
        headings = np.fromiter(chain.from_iterable(street.corridors), int)
        steps = zip(along(today, headings), along(plan, headings), headings.tolist(), strict=True)
        for (before, after), alike in groupby(steps, key=lambda step: step[:2]):
            if before != after:
                run = [heading for *_, heading in alike]
                run = turned_round(run) if after == BACKWARD else run
                runs.append(Run(tuple(run), one_way=bool(after != TWO_WAY)))
    return runs


def run_move(runs: Sequence[Run]) -> Ints:
    """Return the move that builds some runs."""
    codes = [
        3 * (heading >> 1) + run.one_way * (BACKWARD if heading & 1 else FORWARD)
        for run in runs
        for heading in run.headings
    ]
    return np.array(codes, np.int32)


def nearest_runs(network: StreetNetwork, runs: Sequence[Run]) -> list[list[int]]:
    """For each run, list those most likely to need it: the ones that keep closest to it."""
    projection = Projection(network.junctions.lon, network.junctions.lat)
    lines = projection.to_metres(network.segments.geometry)
    shapes = np.array([shapely.multilinestrings(lines[np.array(r.headings) >> 1]) for r in runs])
    tree, nearest = shapely.STRtree(shapes), []
    for index, shape in enumerate(shapes):
        others = tree.query(shape, predicate="dwithin", distance=max(300.0, shape.length / 2))
        others = np.sort(others[others != index])
        points = shapely.line_interpolate_point(shape, np.linspace(0, 1, 5), normalized=True)
        gap_m = shapely.distance(points[:, None], shapes[others]).mean(axis=0)
        nearest.append(others[np.argsort(gap_m, kind="stable")[:_NEIGHBOURS]].tolist())
    return nearest
