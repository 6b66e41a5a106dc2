import time
from contextlib import ExitStack

import pytest

from tests.replay import ReplayServer, nominatim_match, overpass_reply
from tests.sources.helpers import small_town
from tests.towns import box


@pytest.fixture
def pauses(monkeypatch):
    """The lengths of all sleeps, which move the clock on in place of waiting."""
    slept = []
    monotonic = time.monotonic
    monkeypatch.setattr(time, "sleep", slept.append)
    monkeypatch.setattr(time, "monotonic", lambda: monotonic() + sum(slept))
    return slept


@pytest.fixture
def serve(monkeypatch, tmp_path, pauses):
    """Start a server for "Testville", with any answers replaced, and an empty cache."""
    monkeypatch.setenv("OSMTABU_CACHE_DIR", str(tmp_path / "cache"))
    usual = {
        "nominatim": [nominatim_match("Testville, Nowhere", box(-400, -400, 600, 600))],
        "streets": overpass_reply(small_town().raw()),
    }
    with ExitStack() as servers:

        def start(**answers):
            server = servers.enter_context(ReplayServer(**{**usual, **answers}))
            for name, url in server.environment.items():
                monkeypatch.setenv(name, url)
            return server

        yield start
