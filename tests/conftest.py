import os
import tempfile
from importlib import import_module
from pathlib import Path

import pytest

os.environ.setdefault("TF_CPP_MIN_LOG_LEVEL", "3")


def pytest_configure(config):
    """A cache of the run's own, which its workers and commands inherit."""
    if not hasattr(config, "workerinput"):
        folder = tempfile.TemporaryDirectory()
        os.environ["MOGPCPD_CACHE"] = folder.name
        config.add_cleanup(folder.cleanup)
    if hasattr(config, "workerinput") or not config.option.numprocesses:
        # Before any test imports GPflow, so that XLA has the flags that a command gives it.
        import_module("mogpcpd.engine.runtime")


@pytest.fixture(scope="session")
def shared():
    """The folder of real recordings, which may not be redistributed."""
    folder = Path(os.environ.get("MOGPCPD_TEST_DATA", Path(__file__).parents[2] / "shared"))
    if not (folder / "corpus" / "cases.json").exists():
        pytest.skip("the real recordings are not here")
    return folder
