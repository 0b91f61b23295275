import os
from pathlib import Path

import pytest

os.environ.setdefault("TF_CPP_MIN_LOG_LEVEL", "3")


@pytest.fixture(scope="session")
def shared():
    """The folder of real recordings, which may not be redistributed."""
    folder = Path(os.environ.get("MOGPCPD_TEST_DATA", Path(__file__).parents[2] / "shared"))
    if not (folder / "corpus" / "cases.json").exists():
        pytest.skip("the real recordings are not here")
    return folder
