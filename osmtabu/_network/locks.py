"""Which segments may not change, and why."""

import numpy as np
import shapely

from osmtabu._arrays import Bools
from osmtabu._network.draft import Draft
from osmtabu._network.reach import only_ways_in
from osmtabu._network.reasons import Lock, lifted_locks
from osmtabu._settings import NetworkSettings
from osmtabu._sources.raw import RawMap


def lock_reasons(
    draft: Draft, kept: Bools, raw: RawMap, settings: NetworkSettings
) -> list[str | None]:
    """Return for each segment the first reason that holds and has not been lifted, or None."""
    marked = {lock: np.zeros_like(kept) for lock in Lock}
    for segment, road in enumerate(draft.roads):
        for lock in road.locks:
            marked[lock][segment] = True
    if raw.study_area is not None:
        shapely.prepare(raw.study_area)
        marked[Lock.OUTSIDE] = ~shapely.covers(raw.study_area, draft.lines)
    marked[Lock.ONLY_WAY_IN] = only_ways_in(draft, kept)

    lifted = lifted_locks(settings.unlock)
    reasons = np.full(len(kept), None, dtype=object)
    for lock in reversed(Lock):
        if lock not in lifted:
            reasons[marked[lock]] = lock.value
    return reasons.tolist()
