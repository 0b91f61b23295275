"""The command line."""

import atexit
import gc
from collections.abc import Sequence

__all__ = ["main"]


def main(arguments: Sequence[str] | None = None) -> int:
    """Run `mogpcpd` with these arguments, or the process's own, and return its exit status."""
    from .app import app

    if arguments is None:
        # At its exit, Python would look through all of TensorFlow's objects for garbage.
        atexit.register(gc.freeze)
    try:
        app(args=arguments, prog_name="mogpcpd")
    except SystemExit as end:
        return int(end.code or 0)
    return 0
