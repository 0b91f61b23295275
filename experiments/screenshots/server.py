"""`mogpcpd review` as a process of its own, as a user would start it."""

import os
import signal
import subprocess
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass

from mogpcpd import InputError


@dataclass(frozen=True)
class Served:
    address: str
    process: "subprocess.Popen[str]"

    def kill(self) -> None:
        self.process.kill()
        self.process.wait()


@contextmanager
def serving(*arguments: str | os.PathLike[str]) -> Iterator[Served]:
    """It is ended with Ctrl-C afterwards."""
    command = [sys.executable, "-m", "mogpcpd", "review", "--no-browser", "--quiet", *arguments]
    with subprocess.Popen(command, stdout=subprocess.PIPE, text=True) as process:
        try:
            assert process.stdout
            if not (address := process.stdout.readline().strip()):
                raise InputError("`mogpcpd review` did not start. Its message is above.")
            yield Served(address, process)
        finally:
            process.send_signal(signal.SIGINT)
            try:
                process.wait(30)
            finally:
                process.kill()
