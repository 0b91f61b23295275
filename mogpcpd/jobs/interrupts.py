"""Ctrl-C as a request to stop at the next safe point."""

import signal
import threading
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from typing import Self, TypeVar

Item = TypeVar("Item")


class CtrlC:
    """While entered, a first Ctrl-C only sets `pressed`. A second one interrupts as usual."""

    pressed = False
    _waiting = _installed = False

    def __enter__(self) -> Self:
        in_charge = threading.current_thread() is threading.main_thread()
        if in_charge and signal.getsignal(signal.SIGINT) is signal.default_int_handler:
            signal.signal(signal.SIGINT, self._press)
            self._installed = True
        return self

    def __exit__(self, *exception: object) -> None:
        if self._installed:
            signal.signal(signal.SIGINT, signal.default_int_handler)

    def until_pressed(self, items: Iterable[Item]) -> Iterator[Item]:
        """Items from a source that may block for ever. Ctrl-C breaks off the wait."""
        source = iter(items)
        while True:
            try:
                self._waiting = True
                if self.pressed:
                    return
                item = next(source)
                self._waiting = False
            except (KeyboardInterrupt, StopIteration):
                return
            finally:
                self._waiting = False
            yield item

    def _press(self, *signal_and_frame: object) -> None:
        again, self.pressed = self.pressed, True
        if again or self._waiting:
            raise KeyboardInterrupt


@contextmanager
def ctrl_c_ignored() -> Iterator[None]:
    """A process that is started meanwhile ignores Ctrl-C for good."""
    if threading.current_thread() is not threading.main_thread():
        yield
        return
    before = signal.signal(signal.SIGINT, signal.SIG_IGN)
    try:
        yield
    finally:
        signal.signal(signal.SIGINT, before)
