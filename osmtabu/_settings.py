"""The settings of a run, shared by the command line and the Python API."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from pathlib import Path

from osmtabu._paper_settings import PaperSettings


@dataclass(frozen=True)
class AreaSettings:
    """Which part of the source is studied."""

    bbox: tuple[float, float, float, float] | None = None
    boundary: Path | None = None
    radius_m: float | None = None
    center: tuple[float, float] | None = None
    """Longitude and latitude of the middle of ``radius_m``. Default: the middle of the source."""
    refresh: bool = False


@dataclass(frozen=True)
class NetworkSettings:
    """How tags become running times, and which streets may not change."""

    speeds_kmh: Mapping[str, float] = field(default_factory=dict)
    """Speed limit by highway class, for streets that carry none."""
    running_share: float = 0.7
    lock: tuple[str, ...] = ()
    unlock: tuple[str, ...] = ()


@dataclass(frozen=True)
class DemandSettings:
    """Where the trips come from."""

    demand: Path | None = None
    matrix: str | None = None
    zones: Path | None = None
    zone_column: str | None = None
    population_column: str | None = None
    jobs_column: str | None = None
    total_trips: float | None = None
    deterrence_per_min: float | None = None
    mean_trip_min: float | None = None
    encoding: str | None = None
    decimal: str | None = None


@dataclass(frozen=True)
class RuleSettings:
    """What makes a plan buildable."""

    free: bool = False
    max_detour_s: float = 180.0
    min_saving_percent: float | None = None
    """The least that a change must save. Default: a share that suits the network's size."""
    max_changes: int | None = None
    max_km: float | None = None


@dataclass(frozen=True)
class SearchSettings:
    """Which search runs, for how long and where."""

    method: str = "tabu"
    seed: int = 0
    time_limit_s: float | None = None
    iterations: int | None = None
    workers: int | None = None
    scheduler: str | None = None
    paper: PaperSettings = field(default_factory=PaperSettings)
