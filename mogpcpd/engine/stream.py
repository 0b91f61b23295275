"""Feeding samples to a method's graph, in chunks of any size."""

from collections.abc import Callable, Iterator
from typing import Any, NamedTuple

import numpy as np

from mogpcpd.data.gaps import gap, is_gap

from .graph import COLUMNS, traced_loop
from .holes import bridge_holes
from .method import Method
from .refinement import REACH
from .runtime import tf
from .state import State

MOST_VALUES = 2**19
"""Taken in at once, so that they stay in the cache."""


class Finding(NamedTuple):
    """A change, in samples from the stream's first."""

    declared_index: int
    first_index: int
    score: float
    shares: np.ndarray
    """[channels, aspects]"""


class Stream:
    """Cuts samples into blocks, steps over gaps, and runs the graph on the blocks' rows."""

    def __init__(
        self, method: Method, options: Any, n_channels: int, n_inputs: int, device: str
    ) -> None:
        self.model, self.options = method.model, options
        self.n_channels, self.device = n_channels, device
        self.state = State.initial(self.model, n_channels + n_inputs)
        kind: Any = type(options)
        self.graph = traced_loop(method, kind, self.state.page.shape, n_channels)
        self.trace: list[np.ndarray] | None = None
        self.observer: Callable[[np.ndarray, Any], None] | None = None
        """Is given the steps of new rows, and what the model's `transform` made of them."""

    def begin_at(self, index: int) -> None:
        """Count the samples before this one as past. The first block is then short of some."""
        state = self.state
        state.n_steps, lacking = divmod(index, self.model.block)
        state.pending = np.full((lacking, state.pending.shape[1]), np.nan)

    def feed(self, samples: np.ndarray) -> list[Finding]:
        """Take in samples [time, columns]."""
        state, block = self.state, self.model.block
        findings: list[Finding] = []
        most = max(MOST_VALUES // (block * samples.shape[1]), 1) + 1
        while n_steps := (len(state.pending) + len(samples)) // block:
            within_gap = state.missing > self.model.longest_gap and not len(state.pending)
            if within_gap and is_gap(samples):
                state.n_steps, state.missing = state.n_steps + n_steps, state.missing + n_steps
                samples = samples[n_steps * block :]
                break
            if state.filled == len(state.page):
                state.turn_page()
            taken = min(n_steps, most, len(state.page) - state.filled) * block - len(state.pending)
            findings += self._advance(samples[:taken])
            state.pending, samples = state.pending[:0], samples[taken:]
        state.pending = np.concatenate([state.pending, samples])
        return findings

    def finish(self, last_look: Any) -> list[Finding]:
        """Judge the rows that were waiting for later ones, with the options of a last look."""
        model, pending = self.model, self.state.pending
        n_steps = model.lag + (len(pending) > 0 and not model.whole_blocks)
        n_steps, self.options = max(n_steps, last_look != self.options), last_look
        return self.feed(gap(max(n_steps * model.block - len(pending), 0), pending.shape[1]))

    def _advance(self, samples: np.ndarray) -> Iterator[Finding]:
        state, model = self.state, self.model
        held, steps = self._admit(samples)
        if not len(steps):
            return
        done, state.filled = state.filled, state.filled + len(steps)
        transformed = model.transform(held[-(model.overlap + len(steps)) * model.block :])
        state.page[done : state.filled] = model.summarize(transformed, state.carry)
        if self.observer:
            self.observer(steps, transformed)
        state.steps[done : state.filled] = steps
        if model.block > 1:
            state.recent = held[-(model.reach + model.overlap + REACH) * model.block :]

        positions = done, state.filled, state.start, state.candidate, state.streak
        with tf.device(self.device):
            after, memory, log, shares = self.graph(
                tf.constant(state.page),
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
            own = shares[done + new].numpy()
            yield Finding(
                declared_index=int(steps[new] + 1) * model.block - 1,
                first_index=self._locate(held, bounds, own),
                score=float(logged["score"][new]),
                shares=own,
            )

    def _admit(self, samples: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """The recent samples with the new blocks that become rows, and those blocks' steps."""
        state, block = self.state, self.model.block
        held = np.concatenate([state.recent, state.pending, samples])
        new = held[len(state.recent) :]
        order = np.arange(len(new) // block)
        steps, state.n_steps = state.n_steps + order, state.n_steps + len(order)
        if np.isfinite(new).all():
            state.missing = 0
            return held, steps
        if block > 1 and self.model.whole_blocks:
            bridge_holes(new, block)
        blocks = new.reshape(len(order), block, -1)
        seen = np.isfinite(blocks[..., : self.n_channels])
        present = (seen.all(1) if self.model.whole_blocks else seen.any(1)).any(1)
        missing = order - np.maximum.accumulate(np.where(present, order, -1 - state.missing))
        state.missing, kept = int(missing[-1]), missing <= self.model.longest_gap
        return np.concatenate([state.recent, blocks[kept].reshape(-1, new.shape[1])]), steps[kept]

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
