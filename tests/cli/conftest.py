import pytest

from tests.towns import grid


@pytest.fixture(autouse=True)
def _in_an_empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


@pytest.fixture(scope="session")
def town(tmp_path_factory):
    """A street file of a small grid, in which one-way streets pay."""
    return grid(6, 6, main_every=5).write_osm(tmp_path_factory.mktemp("town") / "testville.osm")
