"""What the demand package hands to the rest, and the land use that it works from."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any, NamedTuple

from osmtabu._arrays import Floats
from osmtabu._solver.problem import Trips


@dataclass(frozen=True)
class Demand:
    """The trips between junctions. They are the same for today and for every plan."""

    trips: Trips
    facts: Mapping[str, Any]
    """For the summary. Always has ``source``, ``description``, ``trips`` and ``mean_trip_min``."""
    alternatives: Mapping[str, Trips]
    """Other demands by name in words. Only their patterns mean anything, not their totals."""


class LandUse(NamedTuple):
    """The people at each junction."""

    residents: Floats
    jobs: Floats
    """Shops and schools count for more than their staff, because of their visitors."""

    @property
    def trip_ends(self) -> Floats:
        """The car trips that start at each junction in a day. As many end there."""
        return self.residents + 2 * self.jobs
