import ipaddress
import os
import signal
import socket
from pathlib import Path

import pytest
from hypothesis import settings

settings.register_profile("seeded", derandomize=True, deadline=None, database=None)
settings.load_profile("seeded")

# A shell starts background jobs with Ctrl-C ignored, which the commands under test would inherit.
signal.signal(signal.SIGINT, signal.default_int_handler)


@pytest.fixture(scope="session")
def data():
    """The folder of public test files, which are too large to keep in the project."""
    folder = os.environ.get("OSMTABU_TEST_DATA")
    if not folder:
        pytest.skip("OSMTABU_TEST_DATA does not name the folder of public test files")
    return Path(folder).resolve()


def require_loopback(host):
    """Fail the test unless a host is this machine. No `except Exception` can swallow that."""
    try:
        address = ipaddress.ip_address(host)
        local = address.is_loopback or address.is_unspecified
    except ValueError:
        local = host in (None, "", "localhost", socket.gethostname())
    if not local:
        pytest.fail(f"A test tried to reach {host}. Tests use loopback servers only.")


def _guard_connecting(connect):
    def guarded(self, address):
        # Connecting a datagram socket sends nothing. Dask does it to learn its own address.
        if self.type == socket.SOCK_STREAM and self.family in (socket.AF_INET, socket.AF_INET6):
            require_loopback(address[0])
        return connect(self, address)

    return guarded


def _guard_lookup(lookup):
    def guarded(host, *args, **kwargs):
        require_loopback(host)
        return lookup(host, *args, **kwargs)

    return guarded


@pytest.fixture(scope="session", autouse=True)
def _offline(tmp_path_factory):
    """Keep all tests, and the commands that they start, off the network and the user's cache."""
    with pytest.MonkeyPatch.context() as patch, socket.socket() as closed:
        # Bound but not listening: the port is ours, and refuses every connection.
        closed.bind(("127.0.0.1", 0))
        nowhere = f"http://127.0.0.1:{closed.getsockname()[1]}"
        patch.setenv("OSMTABU_NOMINATIM_URL", nowhere)
        patch.setenv("OSMTABU_OVERPASS_URL", nowhere)
        patch.setenv("OSMTABU_CACHE_DIR", str(tmp_path_factory.mktemp("cache")))
        for name in ("no_proxy", "NO_PROXY"):
            patch.setenv(name, "*")
        for name in ("connect", "connect_ex"):
            patch.setattr(socket.socket, name, _guard_connecting(getattr(socket.socket, name)))
        for name in ("getaddrinfo", "gethostbyname"):
            patch.setattr(socket, name, _guard_lookup(getattr(socket, name)))
        yield
