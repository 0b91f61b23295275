"""A front end and a finder, with the network and the finder each on a thread beside the caller."""

from collections import deque
from concurrent.futures import Future, ThreadPoolExecutor
from typing import Any

import numpy as np

from mogpcpd.event import Event

from .finder import Finder
from .frontend import FrontEnd, Piece

_MOST_WAITING = 3
"""Runs of seconds. It bounds the memory, and how long Ctrl-C waits."""


class Pipeline:
    """Its parts are whole only once it has settled."""

    def __init__(self, front_end: FrontEnd, finder: Finder) -> None:
        self.front_end, self.finder = front_end, finder
        self._threads: list[ThreadPoolExecutor] = []
        self._judging: deque[Future[list[Event]]] = deque()
        self._news: list[Event] = []

    def take(self, steps: np.ndarray, samples: np.ndarray, transformed: Any) -> None:
        for run in self.front_end.take(steps, samples, transformed):
            self._collect(_MOST_WAITING - 1)
            self._threads = self._threads or [
                ThreadPoolExecutor(1, f"mogpcpd-{name}") for name in ("network", "finder")
            ]
            heard = self._threads[0].submit(self.front_end.hear, run)
            self._judging.append(self._threads[1].submit(self._judge, heard))

    def settle(self) -> list[Event]:
        """Judge all that was taken. Return the events that began or ended since the last call."""
        threads, self._threads = self._threads, []
        for thread in threads:
            thread.shutdown()
        self._collect(0)
        for run in self.front_end.flush():
            self._news += self.finder.update(self.front_end.hear(run))
        news, self._news = self._news, []
        return news

    def _judge(self, heard: Future[Piece]) -> list[Event]:
        return self.finder.update(heard.result())

    def _collect(self, most: int) -> None:
        while len(self._judging) > most:
            self._news += self._judging.popleft().result()
