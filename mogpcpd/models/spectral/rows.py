"""The rows that hindsight gets from a model of frames: the very features that the search has."""

from collections.abc import Iterator
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from mogpcpd.data.gaps import spread
from mogpcpd.engine.holes import bridge_holes, plausible
from mogpcpd.models.family import Request
from mogpcpd.models.fitting.stretch import Stretch
from mogpcpd.models.rows import Piece, Rows, View, step_ranges

from .presets import EEG_TRUST, SHORTEST, preset_block
from .totals import FrameModel

SCALE_EXCERPTS, SCALE_STEPS = 32, 8
"""So many excerpts of so many steps tell the sensors' scales."""


class Columns(NamedTuple):
    """Where the features lie in the rows that `frame_rows` gives."""

    own: np.ndarray
    """[channel, feature]: the log powers, and then any level."""
    coupling: np.ndarray
    owners: np.ndarray
    source: np.ndarray
    """Each column's place in the model's own row."""


def columns_of(model: FrameModel) -> Columns:
    """A coherence stands under both its channels in the model's row, and here only once."""
    layout = model.layout
    size, width = layout.mixtures.shape
    own = np.arange(size * layout.n_own).reshape(size, -1)[:, : layout.n_latents + layout.level]
    first, _, second = np.indices((size, layout.n_matrices, width)).reshape(3, -1)
    kept = np.flatnonzero(first < second) if size == width else np.arange(len(first))
    pairs = np.stack([first, second if size == width else first])[:, kept]
    return Columns(
        own=np.arange(own.size).reshape(own.shape),
        coupling=own.size + np.arange(len(kept)),
        owners=np.hstack([np.tile(np.repeat(range(size), own.shape[1]), (2, 1)), pairs]),
        source=np.concatenate([own.ravel(), size * layout.n_own + kept]),
    )


def frame_rows(model: FrameModel, stretch: Stretch, request: Request, views: list[View]) -> Rows:
    columns, level = columns_of(model), len(model.aspects) - 2
    preset = request.preset if preset_block(request) > 1 else "series"
    own = [*range(model.layout.n_latents), *[level] * model.layout.level]
    return Rows(
        pieces=_pieces(model, stretch, columns.source),
        step=model.block,
        shortest=request.steps_in_min_segment(model.block) or SHORTEST[preset],
        trust=EEG_TRUST if preset == "eeg" else 1.0,
        views=views,
        owners=columns.owners,
        aspects=model.aspects,
        aspect_of=np.array(own * len(columns.own) + [level + 1] * len(columns.coupling)),
        description="the same frames",
    )


def _pieces(model: FrameModel, stretch: Stretch, source: np.ndarray) -> Iterator[Piece]:
    sensors = replace(model.features.sensors, fixed=_scales(model, stretch))
    features, carry = replace(model.features, sensors=sensors), model.initial_carry()
    values_a_step = max(model.block * len(stretch.recording.channels), len(source))
    for first, last in step_ranges(stretch, model.block, values_a_step):
        frames = model.transform(_samples(model, stretch, first, last))
        yield Piece(np.arange(first, last), features.rows(frames, carry).take(source, 1))


def _scales(model: FrameModel, stretch: Stretch) -> tuple[float, ...]:
    """Each channel's, learnt from all over the stretch, so that early and late rows compare."""
    carry, n_steps = model.initial_carry(), (stretch.stop - stretch.start) // model.block
    count, length = SCALE_EXCERPTS, SCALE_STEPS
    if n_steps <= count * length:
        count, length = 1, max(n_steps, 1)
    firsts = spread(stretch.recording, stretch.start, stretch.stop, count, length * model.block)
    for first in np.maximum(firsts - stretch.start, 0) // model.block:
        model.features.rows(model.transform(_samples(model, stretch, first, first + length)), carry)
    nothing = np.full((1, len(stretch.recording.channels)), np.nan)
    return tuple(model.features.sensors.scales(nothing, nothing, carry.sensors)[0])


def _samples(model: FrameModel, stretch: Stretch, first: int, last: int) -> np.ndarray:
    """[time, columns] for the frames that are centred on these steps."""
    start = stretch.start + first * model.block - model.overlap * model.block // 2
    stop = start + (last - first + model.overlap) * model.block
    samples = stretch.padded(start, stop)
    if model.whole_blocks and not np.isfinite(samples).all():
        bridge_holes(samples := plausible(samples), model.block)
    if not (stretch.n_inputs or model.needs_clock):
        return samples
    inside = np.clip(np.arange(start, stop), stretch.start, stretch.stop - 1)
    return np.hstack([samples, stretch.points(inside)])
