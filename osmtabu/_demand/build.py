"""Choose where the trips come from, and build them."""

from collections.abc import Sequence

from osmtabu._demand.alternatives import alternatives_to
from osmtabu._demand.balance import Today
from osmtabu._demand.gravity import gravity_trips
from osmtabu._demand.land_use import estimate_land_use
from osmtabu._demand.model import Demand
from osmtabu._network.model import StreetNetwork
from osmtabu._progress import Reporter
from osmtabu._settings import DemandSettings
from osmtabu._solver.problem import Graph
from osmtabu._sources.raw import Place

__all__ = ["Demand", "build_demand"]


def build_demand(
    network: StreetNetwork,
    graph: Graph,
    places: Sequence[Place],
    alpha: float,
    settings: DemandSettings,
    workers: int,
    reporter: Reporter,
) -> Demand:
    """Return the trips between the junctions, fixed from today's network."""
    reporter.stage("Estimating trips")
    today = Today(graph, network.segments.today, alpha, workers)
    land_use, mapped = estimate_land_use(network, places)
    trips, facts = gravity_trips(network.junctions, land_use, today, settings, reporter)
    facts = {
        "source": "gravity",
        "description": f"A day's trips, estimated by a gravity model from {_basis(mapped)}.",
        **facts,
        "buildings_mapped_percent": round(100 * mapped, 1),
    }
    return Demand(trips, facts, alternatives_to(trips, facts["mean_trip_min"], graph.zone_count))


def _basis(mapped: float) -> str:
    if mapped < 0.05:
        return "the length and class of the streets"
    if mapped > 0.9:
        return "OpenStreetMap's buildings, shops, offices and schools"
    return (
        f"OpenStreetMap's buildings where it has them ({mapped:.0%} of the streets) "
        "and the length and class of the streets elsewhere"
    )
