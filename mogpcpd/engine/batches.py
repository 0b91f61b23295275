"""From chunks of any size to rows: cutting whole blocks, and stepping over gaps."""

from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np

from mogpcpd.data.gaps import is_gap
from mogpcpd.data.recording import CHUNK_VALUES

from .holes import bridge_holes
from .model import Model
from .refinement import REACH
from .state import NEW_ROWS, State


class Batch(NamedTuple):
    """Some blocks and their rows. Within a gap there may be none."""

    steps: np.ndarray
    """Each block's place in the stream."""
    transformed: Any
    """What the model's `transform` made of them."""
    rows: np.ndarray | None
    """None where the search is to make them."""
    samples: np.ndarray
    """Their samples, after those of the earlier rows in which a change may yet be placed."""


def batches(samples: np.ndarray, model: Model, state: State, n_channels: int) -> Iterator[Batch]:
    """Of samples [time, columns]. Those that fill no block are left pending in the state."""
    block = model.block
    # Long batches are quicker, but take memory, and Ctrl-C waits for one to end.
    n_pages = np.clip(4 * CHUNK_VALUES // state.page.size, 1, 16 if model.compilable else 1)
    most = min(CHUNK_VALUES // (block * samples.shape[1]) + 2, int(n_pages) * NEW_ROWS)
    # A row of one sample has no need to place a change within it.
    looks_back = (model.reach + model.overlap + REACH) * block if block > 1 else 0
    while n_steps := (len(state.pending) + len(samples)) // block:
        if state.missing > model.longest_gap and not len(state.pending) and is_gap(samples):
            state.n_steps, state.missing = state.n_steps + n_steps, state.missing + n_steps
            samples = samples[n_steps * block :]
            break
        taken = min(n_steps, most) * block - len(state.pending)
        steps = _admit(samples[:taken], model, state, n_channels)
        held, state.pending, samples = state.recent.samples, state.pending[:0], samples[taken:]
        state.recent.keep_newest(looks_back)
        if not len(steps):
            yield Batch(steps, None, state.page[:0], held)
            continue
        transformed = model.transform(held[-(model.overlap + len(steps)) * block :])
        rows = None if model.dear_transform else model.summarize(transformed, state.carry)
        yield Batch(steps, transformed, rows, held)
    state.pending = np.concatenate([state.pending, samples])


def _admit(samples: np.ndarray, model: Model, state: State, n_channels: int) -> np.ndarray:
    """Add to the recent samples the new blocks that become rows, and return their steps."""
    new = state.recent.append(state.pending, samples)
    order = np.arange(len(new) // model.block)
    steps, state.n_steps = state.n_steps + order, state.n_steps + len(order)
    if np.isfinite(new).all():
        state.missing = 0
        return steps
    if model.block > 1 and model.whole_blocks:
        bridge_holes(new, model.block)
    blocks = new.reshape(len(order), model.block, -1)
    seen = np.isfinite(blocks[..., :n_channels])
    present = (seen.all(1) if model.whole_blocks else seen.any(1)).any(1)
    missing = order - np.maximum.accumulate(np.where(present, order, -1 - state.missing))
    state.missing, kept = int(missing[-1]), missing <= model.longest_gap
    blocks[: kept.sum()] = blocks[kept]
    state.recent.drop_newest(int((~kept).sum()) * model.block)
    return steps[kept]
