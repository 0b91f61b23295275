"""Running a method's graph over a stream of samples."""

from collections.abc import Callable, Iterator
from concurrent.futures import Future, ThreadPoolExecutor
from typing import Any, NamedTuple

import numpy as np

from mogpcpd.data.gaps import gap

from .batches import Batch, batches
from .graph import COLUMNS, traced_loop
from .method import Method
from .runtime import shared, tf
from .state import State

Observer = Callable[[np.ndarray, np.ndarray, Any], None]
"""Is given the steps of new rows, their samples, and what the model's `transform` made of them."""


class Finding(NamedTuple):
    """A change, in samples from the stream's first."""

    declared_index: int
    first_index: int
    score: float
    shares: np.ndarray
    """[channels, aspects]"""


class Stream:
    """Runs the graph on the rows of each batch, and places what it declares."""

    def __init__(
        self, method: Method, options: Any, n_channels: int, n_inputs: int, device: str
    ) -> None:
        self.model, self.options = method.model, options
        self.n_channels, self.device = n_channels, device
        with tf.device(device):
            self.state = State.initial(
                self.model, n_channels + (n_inputs or self.model.needs_clock)
            )
        kind: Any = type(options)
        self.graph = traced_loop(method, kind, self.state.page.shape, n_channels)
        self.trace: list[np.ndarray] | None = None
        self.observer: Observer | None = None
        self._worker: ThreadPoolExecutor | None = None
        self._running: Future[list[Finding]] | None = None

    def begin_at(self, index: int) -> None:
        """Count the samples before this one as past. The first block is then short of some."""
        state = self.state
        state.n_steps, lacking = divmod(index, self.model.block)
        state.pending = np.full((lacking, state.pending.shape[1]), np.nan)

    def feed(self, samples: np.ndarray, *, wait: bool = True) -> list[Finding]:
        """Take in samples [time, columns], and return the changes declared.

        Without `wait`, the last batch is still being searched on a second thread, while the caller
        reads on. Its changes come from the next call, or from `settle`.
        """
        findings = self.settle() if wait else []
        for batch in self._batches(samples):
            findings += self._collect()
            if not len(batch.steps):
                continue
            if wait:
                findings += self._search(batch)
            else:
                self._worker = self._worker or ThreadPoolExecutor(1, "mogpcpd-search")
                self._running = self._worker.submit(self._search, batch)
            if self.observer:
                new = batch.samples[-len(batch.steps) * self.model.block :]
                self.observer(batch.steps, new, batch.transformed)
        return findings

    def settle(self) -> list[Finding]:
        """Wait for the search to catch up. Only then are the state and trace whole."""
        worker, self._worker = self._worker, None
        if worker:
            worker.shutdown()
        return self._collect()

    def finish(self, last_look: Any) -> list[Finding]:
        """Judge the rows that were waiting for later ones, with the options of a last look."""
        model, pending, findings = self.model, self.state.pending, self.settle()
        n_steps = model.lag + (len(pending) > 0 and not model.whole_blocks)
        n_steps, self.options = max(n_steps, last_look != self.options), last_look
        n_samples = max(n_steps * model.block - len(pending), 0)
        return findings + self.feed(gap(n_samples, pending.shape[1]))

    def _batches(self, samples: np.ndarray) -> Iterator[Batch]:
        """Made on the device, for a model whose rows need TensorFlow."""
        made = batches(samples, self.model, self.state, self.n_channels)
        while True:
            with tf.device(self.device):
                batch = next(made, None)
            if batch is None:
                return
            yield batch

    def _collect(self) -> list[Finding]:
        running, self._running = self._running, None
        return running.result() if running else []

    def _search(self, batch: Batch) -> list[Finding]:
        """Write the batch's rows on the page, and run the graph each time that fills."""
        state, steps, rows = self.state, batch.steps, batch.rows
        if rows is None:
            rows = self.model.summarize(batch.transformed, state.carry)
        findings: list[Finding] = []
        while len(steps):
            if state.filled == len(state.page):
                state.turn_page()
            done, count = state.filled, min(len(steps), len(state.page) - state.filled)
            state.filled += count
            state.page[done : state.filled], rows = rows[:count], rows[count:]
            state.steps[done : state.filled], steps = steps[:count], steps[count:]
            held = batch.samples[: len(batch.samples) - len(steps) * self.model.block]
            findings.extend(self._advance(done, held))
        return findings

    def _advance(self, done: int, held: np.ndarray) -> Iterator[Finding]:
        """Take the steps of the rows from `done` on. `held` ends with the last one's samples."""
        state, model = self.state, self.model
        positions = done, state.filled, state.start, state.candidate, state.streak
        page = shared(state.page)
        with tf.device(self.device):
            after, memory, log, shares = self.graph(
                page,
                tf.constant(positions, tf.int32),
                tf.constant(state.memory),
                tf.constant(np.array(self.options, float)),
            )
        state.start, state.candidate, state.streak = after.numpy().tolist()
        state.memory = memory.numpy()
        logged = dict(zip(COLUMNS, log.numpy()[done : state.filled].T, strict=True))
        stops = np.arange(done, state.filled) + 1 - model.lag
        if self.trace is not None:
            sizes = [stops - logged["start"], logged["effective_interval"], logged["evaluations"]]
            self.trace.append(np.stack(sizes, 1)[stops > 0].astype(np.int32))
        for new in np.flatnonzero(logged["declared"]):
            bounds = int(logged["start"][new]), int(logged["split"][new]), int(stops[new])
            own = np.asarray(shares)[done + new].copy()
            yield Finding(
                declared_index=int(state.steps[done + new] + 1) * model.block - 1,
                first_index=self._locate(held, bounds, own),
                score=float(logged["score"][new]),
                shares=own,
            )

    def _locate(self, held: np.ndarray, bounds: tuple[int, int, int], shares: np.ndarray) -> int:
        """The change's first sample. `held` ends with the samples of the page's last row."""
        state, block = self.state, self.model.block
        start, split, stop = bounds
        if block == 1:
            seen = np.isfinite(state.page[split:stop, : self.n_channels]).any(1)
            return int(state.steps[split + seen.argmax()])
        origin = state.filled * block - len(held)
        first = max(start * block, origin)
        samples = held[first - origin : stop * block - origin, : self.n_channels]
        # A change beside a gap is taken to lie in it.
        beside = range(max(split - self.model.overlap, start + 1), min(split + 2, stop))
        gaps = [
            row * block - first for row in beside if state.steps[row] - state.steps[row - 1] > 1
        ]
        newest = state.page[stop + self.model.lag - 1]
        place = (
            gaps[0] if gaps else self.model.place(samples, split * block - first, shares, newest)
        )
        place += int(np.isfinite(samples[place:]).any(1).argmax())
        row, within = divmod(first + place, block)
        return int(state.steps[row]) * block + within
