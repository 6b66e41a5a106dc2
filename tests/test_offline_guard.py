import os
import socket
from pathlib import Path

import pytest

from tests import conftest


@pytest.mark.parametrize("host", ["example.invalid", "192.0.2.1"])
def test_a_host_beyond_this_machine_never_gets_as_far_as_a_lookup(host):
    asked = []
    lookup = conftest._guard_lookup(asked.append)
    with pytest.raises(pytest.fail.Exception):
        lookup(host)
    lookup("127.0.0.1")
    assert asked == ["127.0.0.1"]


def test_the_guard_is_in_force(tmp_path_factory):
    assert socket.socket.connect.__name__ == "guarded"
    assert os.environ["OSMTABU_OVERPASS_URL"].startswith("http://127.0.0.1:")
    assert Path(os.environ["OSMTABU_CACHE_DIR"]).is_relative_to(tmp_path_factory.getbasetemp())
