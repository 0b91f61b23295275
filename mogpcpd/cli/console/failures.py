"""The one place where a failure becomes a message and an exit status."""

import functools
import io
import os
import sys
import warnings
from collections.abc import Callable

import typer

from mogpcpd.data.errors import InputError, explain

from .terminal import say

FAILED = 1
# A shell's numbers for a process that SIGINT or SIGPIPE ended.
INTERRUPTED = 130
PIPE_CLOSED = 141


def with_plain_failures(command: Callable[..., None]) -> Callable[..., None]:
    """Wrap a command, so that what a user can cause never shows as a traceback."""

    @functools.wraps(command)
    def run(**options: object) -> None:
        if isinstance(sys.stdout, io.TextIOWrapper):
            # A channel's name may have a letter that the terminal's encoding lacks.
            sys.stdout.reconfigure(errors="backslashreplace")
        try:
            with warnings.catch_warnings():
                warnings.simplefilter("default", UserWarning)
                warnings.showwarning = functools.partial(_show_warning, set())
                command(**options)
            sys.stdout.flush()
        except BrokenPipeError:
            _discard_output()
            raise typer.Exit(PIPE_CLOSED) from None
        except KeyboardInterrupt as interruption:
            say(" ".join(["Interrupted.", *map(str, interruption.args)]))
            raise typer.Exit(INTERRUPTED) from None
        except (InputError, OSError, MemoryError) as error:
            say(f"Error: {explain(error)}")
            _flush_or_discard_output()
            raise typer.Exit(FAILED) from None

    return run


def _show_warning(shown: set[str], message: Warning | str, *origin: object, **more: object) -> None:
    """Python forgets what it has shown whenever a library changes the filters."""
    if str(message) not in shown:
        shown.add(str(message))
        say(f"Warning: {message}")


def _flush_or_discard_output() -> None:
    try:
        sys.stdout.flush()
    except OSError:
        _discard_output()


def _discard_output() -> None:
    # Python flushes standard output once more as it exits, and would complain a second time.
    with open(os.devnull, "wb") as nowhere:
        os.dup2(nowhere.fileno(), sys.stdout.fileno())
