import os
from pathlib import Path

import pytest


@pytest.fixture(scope="session")
def benchmarks():
    """The folder of CVRPLIB files, which are not part of the repository."""
    folder = os.environ.get("CAMA_INSTANCES")
    if not folder or not Path(folder).is_dir():
        pytest.skip("needs the CVRPLIB files: set CAMA_INSTANCES to their folder")
    return Path(folder)
