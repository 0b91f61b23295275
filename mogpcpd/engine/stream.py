"""Feeding samples to a method's graphs, in chunks of any size."""

from collections.abc import Iterator
from dataclasses import dataclass, fields
from typing import Any, NamedTuple

import numpy as np

from mogpcpd.data.errors import InputError

from .graphs import COLUMNS, graphs_for, summarizer_for
from .holes import bridge_holes
from .method import Method
from .refinement import REACH, refine
from .runtime import tf
from .staging import Staging, borrow

MOST_VALUES = 2**19
"""Taken in at once, so that they stay in the cache."""


@dataclass
class State:
    """All that a stream remembers. What is saved is what runs."""

    page: np.ndarray
    """Block statistics [page rows, features]; NaN from row `filled` on."""
    filled: int
    dropped: int
    """Steps before the page's first row."""
    start: int
    candidate: int
    streak: int
    memory: np.ndarray
    recent: np.ndarray
    """The last whole blocks [samples, columns], to place a change within its block."""
    pending: np.ndarray
    """Samples that do not fill a block yet."""

    def arrays(self) -> dict[str, np.ndarray]:
        return {field.name: np.array(getattr(self, field.name)) for field in fields(self)}


class Finding(NamedTuple):
    """A change, in samples from the stream's first."""

    declared_index: int
    first_index: int
    score: float
    shares: np.ndarray
    """[channels, aspects]"""


class Stream:
    """Pages turn at fixed steps, so the arithmetic is the same however the samples are cut."""

    def __init__(
        self, method: Method, options: dict[str, float], n_channels: int, n_inputs: int, device: str
    ) -> None:
        n_columns = n_channels + n_inputs
        self.method, self.device = method, device
        self.options = dict(options)
        self.summarize = summarizer_for(method, method.model.block, n_columns)
        n_features = int(self.summarize.output_shapes[1])
        self.graphs = graphs_for(method, n_channels, n_features, tuple(options))
        # Earlier blocks that a row's statistics take in, beside its own.
        self.overlap = getattr(method.model, "overlap", 0)
        self.staging, self.page_staging = Staging(), Staging()
        self.trace: list[np.ndarray] | None = None
        self.state = State(
            page=np.full((self.graphs.page_rows, n_features), np.nan),
            filled=0,
            dropped=0,
            start=0,
            candidate=0,
            streak=0,
            memory=np.asarray(method.model.initial_memory()),
            recent=np.full((self.overlap * method.model.block, n_columns), np.nan),
            pending=np.empty((0, n_columns)),
        )

    def feed(self, samples: np.ndarray) -> list[Finding]:
        """Take in samples [time, columns]."""
        state, block = self.state, self.method.model.block
        findings: list[Finding] = []
        most = max(MOST_VALUES // (block * samples.shape[1]), 1) + 1
        while n_steps := (len(state.pending) + len(samples)) // block:
            self._turn_full_page()
            taken = min(n_steps, most, len(state.page) - state.filled) * block - len(state.pending)
            with tf.device(self.device):
                findings += self._advance(samples[:taken])
            state.pending, samples = state.pending[:0], samples[taken:]
        state.pending = np.concatenate([state.pending, samples])
        return findings

    def finish(self) -> list[Finding]:
        """Judge the rows that were waiting for later ones. A candidate cannot persist any more."""
        state, block = self.state, self.method.model.block
        if "persistence" in self.options:
            self.options["persistence"] = 1
        n_steps = max(self.method.lag, "persistence" in self.options)
        missing = max(n_steps * block - len(state.pending), 0)
        return self.feed(np.full((missing, state.pending.shape[1]), np.nan))

    def restore(self, arrays: dict[str, np.ndarray]) -> None:
        own = self.state.arrays()
        if own.keys() != arrays.keys() or any(
            own[k].shape != arrays[k].shape for k in ("page", "memory")
        ):
            raise InputError(
                "The checkpoint's state does not fit its settings. Delete it to start again."
            )
        values: dict[str, Any] = {k: v if v.ndim else int(v) for k, v in arrays.items()}
        self.state = State(**values)

    def _turn_full_page(self) -> None:
        state, kept = self.state, self.graphs.kept_rows
        if state.filled < len(state.page):
            return
        shift = state.filled - kept
        state.page = np.concatenate([state.page[shift:], np.full_like(state.page[:shift], np.nan)])
        state.filled, state.dropped = kept, state.dropped + shift
        state.start = max(state.start - shift, 0)
        state.candidate = max(state.candidate - shift, 0)

    def _advance(self, samples: np.ndarray) -> Iterator[Finding]:
        state, block = self.state, self.method.model.block
        context = state.recent[len(state.recent) - self.overlap * block :]
        framed = self.staging.join(context, state.pending, samples)
        samples = framed[len(context) :]
        if block > 1:
            bridge_holes(samples, block)
        done, state.filled = state.filled, state.filled + len(samples) // block
        state.page[done : state.filled] = self.summarize(borrow(framed))
        positions, memory, log, shares = self.graphs.advance(
            borrow(self.page_staging.join(state.page)),
            _int32([done, state.filled, state.start, state.candidate, state.streak]),
            tf.constant(state.memory),
            tf.constant(list(self.options.values()), tf.float64),
        )
        state.start, state.candidate, state.streak = positions.numpy().tolist()
        state.memory = memory.numpy()
        steps = dict(zip(COLUMNS, log.numpy()[done : state.filled].T, strict=True))
        stops = np.arange(done, state.filled) + 1 - self.method.lag
        if self.trace is not None:
            sizes = [stops - steps["start"], steps["effective_interval"], steps["evaluations"]]
            self.trace.append(np.stack(sizes, 1)[stops > 0].astype(np.int32))
        for step in np.flatnonzero(steps["declared"]):
            bounds = int(steps["start"][step]), int(steps["split"][step]), int(stops[step])
            own = shares[done + step].numpy()
            yield Finding(
                declared_index=(state.dropped + done + int(step) + 1) * block - 1,
                first_index=state.dropped * block + self._locate(samples, bounds, own),
                score=float(steps["score"][step]),
                shares=own,
            )
        if block > 1:
            kept = self.graphs.kept_rows * block
            older = state.recent[max(len(state.recent) + len(samples) - kept, 0) :]
            state.recent = np.concatenate([older, samples[-kept:]])

    def _locate(self, newest: np.ndarray, bounds: tuple[int, int, int], shares: np.ndarray) -> int:
        """The change's sample, counted from the page's first."""
        state, block = self.state, self.method.model.block
        start, split, stop = (bound * block for bound in bounds)
        # A frame lies mostly past a change once its middle does.
        split -= self.overlap * block // 2
        if block == 1:
            return split
        channels = np.argsort(-shares.sum(1), kind="stable")[:4]
        start, stop = max(start, split - REACH * block), min(stop, split + REACH * block)
        first_new = state.filled * block - len(newest)
        held = [
            part[max(start - first, 0) : max(stop - first, 0), channels]
            for part, first in ((state.recent, first_new - len(state.recent)), (newest, first_new))
        ]
        return start + refine(np.concatenate(held), split - start, block)


def _int32(value: object) -> tf.Tensor:
    return tf.constant(value, tf.int32)
