"""Whole runs on real data, checked with nothing but the files that they write."""

from pathlib import Path

import h5py
import numpy as np
import pytest
from scipy.sparse import csr_array
from scipy.sparse.csgraph import dijkstra

from tests.command import SAMPLE, properties_in, run, summary_in
from tests.replay import ReplayServer

STREET_FILES = [
    "osm/baltimore.osm.pbf",
    "osm/krems.osm.gz",
    "osm/london.osm.pbf",
    "osm/monaco.osm.bz2",
    "osm/moscow.osm.gz",
    "osm/piedmont_saved_by_osmnx.osm",
    "osmnx/piedmont.gpkg",
    "osmnx/piedmont.graphml",
    "osmnx/piedmont_old.graphml",
    "osmnx/santarem_projected.graphml",
    "osmnx/vienna_favoriten.osm",
    "replies/downtown_fullerton_overpass.json",
    "replies/piedmont_overpass.json",
    "replies/portland_overpass.json",
]


def scipy_total(folder, column):
    """Recompute the total under `today` or `plan` from network.geojson and demand.omx."""
    with h5py.File(Path(folder, "demand.omx")) as omx:
        trips = omx["data/trips"][:]
        index = {node: at for at, node in enumerate(omx["lookup/node"][:].tolist())}
    alpha, costs = summary_in(folder)["alpha"], {}
    for row in properties_in(Path(folder, "network.geojson")):
        ends, share = (
            (index[row["from"]], index[row["to"]]),
            1 if row[column] == "two_way" else alpha,
        )
        for direction, arc in (("forward", ends), ("backward", ends[::-1])):
            if row[column] in ("two_way", direction):
                costs[arc] = min(costs.get(arc, np.inf), share * row[f"{direction}_s"])
    arcs = np.array(list(costs), dtype=np.int32).T
    times = dijkstra(csr_array((list(costs.values()), tuple(arcs)), shape=trips.shape))
    assert np.isfinite(times).all()
    return (trips * times).sum()


@pytest.fixture(scope="module")
def fullerton(data, tmp_path_factory):
    """Plan Fullerton by name, and then again with the server stopped. Return both folders."""
    folder, replies = tmp_path_factory.mktemp("fullerton"), data / "replies"
    server = ReplayServer(replies / "fullerton_nominatim.json", replies / "fullerton_overpass.json")
    with pytest.MonkeyPatch.context() as patch:
        patch.chdir(folder)
        for name, value in {**server.environment, "OSMTABU_CACHE_DIR": "cache"}.items():
            patch.setenv(name, value)
        with server:
            run("plan", "Fullerton, CA", "--alpha", "0.7", "--iterations", "5", "--save-demand")
        run("plan", "Fullerton, CA", "--alpha", "0.7", "--iterations", "0", "--out", "cached")
    return folder / "fullerton-ca", folder / "cached"


def test_a_place_is_planned_by_name_and_read_again_from_the_cache(fullerton):
    first, cached = (properties_in(folder / "network.geojson") for folder in fullerton)
    assert any(row["change"] for row in first)
    for column in ("id", "today", "forward_s", "locked", "trips_today"):
        assert [row[column] for row in cached] == [row[column] for row in first]


def test_plain_scipy_gives_the_same_totals_from_the_exported_files(fullerton):
    folder = fullerton[0]
    summary, today, plan = summary_in(folder), *(scipy_total(folder, c) for c in ("today", "plan"))
    assert (summary["total_today"], summary["total_plan"]) == pytest.approx((today, plan), rel=1e-5)
    assert summary["saving_percent"] == pytest.approx(100 * (1 - plan / today), abs=0.01)
    assert summary["saving_percent"] > 0.02


def test_the_sample_recommends_something():
    run("plan", SAMPLE)
    assert summary_in("helsinki")["changes"] >= 2
    assert summary_in("helsinki")["saving_percent"] > 0.5


@pytest.mark.parametrize("name", STREET_FILES)
def test_every_kind_of_street_file_gives_a_plan(data, name):
    run("plan", data / name, "--iterations", "2", "--out", "out")
    summary, network = summary_in("out"), properties_in("out/network.geojson")
    changed = [row for row in network if row["plan"] != row["today"]]
    assert len(network) > 100
    assert 0 < summary["total_plan"] <= summary["total_today"]
    assert {row["change"] for row in changed} == set(range(1, summary["changes"] + 1))
    assert not any(row["locked"] for row in changed)
