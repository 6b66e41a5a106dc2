import os
from pathlib import Path

import pytest
from hypothesis import settings

settings.register_profile("seeded", derandomize=True, deadline=None, database=None)
settings.load_profile("seeded")


@pytest.fixture(scope="session")
def data():
    """The folder of public test files, which are too large to keep in the project."""
    folder = os.environ.get("OSMTABU_TEST_DATA")
    if not folder:
        pytest.skip("OSMTABU_TEST_DATA does not name the folder of public test files")
    return Path(folder)
