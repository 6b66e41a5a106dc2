"""Two kinds of demand that never need a whole matrix."""

from dataclasses import dataclass

import numpy as np
from scipy.sparse import csr_array

from osmtabu._arrays import Floats, Ints


@dataclass(frozen=True)
class UniformTrips:
    """One trip between every ordered pair of zones."""

    zone_count: int

    def leaving(self, origins: Ints, today: Floats) -> Floats:
        """Return the trips from some zones to every zone, as ``[destination, origin]``."""
        trips = np.ones((self.zone_count, len(origins)))
        trips[origins, np.arange(len(origins))] = 0.0
        return trips


@dataclass(frozen=True)
class SparseTrips:
    """Trips held as a sparse ``[origin, destination]`` matrix with a zero diagonal."""

    matrix: csr_array

    def leaving(self, origins: Ints, today: Floats) -> Floats:
        """Return the trips from some zones to every zone, as ``[destination, origin]``."""
        return self.matrix[origins].toarray().T
