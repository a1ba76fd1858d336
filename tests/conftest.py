from pathlib import Path

import pytest

SHARED = Path(__file__).resolve().parents[2] / "shared"


@pytest.fixture(scope="session")
def data():
    """The folder of public instances, which is not part of the repository."""
    if not (SHARED / "data").is_dir():
        pytest.skip("the public instances are not in ../shared/data")
    return SHARED / "data"
