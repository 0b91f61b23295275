"""Each segment's matrices B_q, side by side."""

from os import PathLike
from textwrap import fill
from typing import Any

import numpy as np

from mogpcpd.kernels import LMC, BandLimited
from mogpcpd.models.given.naming import name_of
from mogpcpd.result import Result, clock_of
from mogpcpd.segment import Segment, segment_inputs

# isort: split
from gpflow import kernels

from .fonts import fitted, fonts_for
from .overview import title_of
from .sheet import FAINT, INK, LITERAL, WIDTH, Sheet, saved, write

MOST_SEGMENTS, MOST_NAMES = 8, 24
NEGLIGIBLE = 1e-4
"""A latent that never has more of any channel's variance is left out."""
# In inches.
LEFT, TOP, GAP, BAR, LARGEST = 1.9, 1.2, 0.14, 0.09, 2.0


def plot_matrices(
    result: Result, path: str | PathLike[str] | None, start: Any, stop: Any, *, overwrite: bool
) -> Sheet:
    first, last = clock_of(result).span(start, stop, result.span)
    segments = [own for own in result.segments if own.start < last and own.stop > first]
    return saved(
        lambda: _draw(result, segments[:MOST_SEGMENTS], len(segments)), path, overwrite=overwrite
    )


def matrices_of(segment: Segment) -> dict[str, np.ndarray]:
    """Each latent's B_q under its name, with a rank's diagonal added back, and then the noise."""
    kernel = segment.kernel
    if isinstance(kernel, LMC):
        pairs = list(zip(kernel.kernels, kernel.coregionalization().numpy(), strict=True))
        noise = {} if kernel.noise is None else {"noise": np.diag(kernel.noise)}
    elif isinstance(kernel, kernels.MultioutputKernel):
        return {"the whole kernel": kernel(segment_inputs(segment)[:1], full_cov=False).numpy()[0]}
    else:
        terms, inputs = (
            kernel.kernels if type(kernel) is kernels.Sum else [kernel],
            segment_inputs(segment),
        )
        pairs, noise = [(k, np.mean(k(inputs, full_cov=False)).reshape(1, 1)) for k in terms], {}
    found: dict[str, np.ndarray] = {}
    names: dict[int, str] = {}
    for latent, matrix in pairs:
        if id(latent) not in names:
            name = name_of(latent, parameters=False)
            if isinstance(latent, BandLimited):
                name = f"band {latent.low:.4g} to {latent.high:.4g}"
            names[id(latent)] = f"{name} ({len(names) + 1})" if name in found else name
        found[names[id(latent)]] = found.get(names[id(latent)], 0) + matrix
    return found | noise


def _draw(result: Result, segments: list[Segment], n_segments: int) -> Sheet:
    clock, names = clock_of(result), result.recording.channels
    rows = [matrices_of(segment) for segment in segments]
    latents = list(dict.fromkeys(name for row in rows for name in row))
    # Channels in unlike units cannot share a scale of colour.
    variances = np.mean([np.sum(list(row.values()), 0).diagonal() for row in rows], 0)
    deviations = np.sqrt(np.where(variances > 0, variances, 1))
    rows = [{k: v / np.outer(deviations, deviations) for k, v in row.items()} for row in rows]
    largest = {k: max(np.abs(row[k]).max() for row in rows if k in row) for k in latents}
    latents = [name for name in latents if largest[name] > NEGLIGIBLE] or latents
    idle = f" Latents with no power: {len(largest) - len(latents)}." * (len(largest) > len(latents))
    size = min((WIDTH - LEFT - 0.3) / len(latents) - GAP, LARGEST)
    figure = Sheet.of_height(TOP + len(rows) * (size + GAP) - 0.4)
    for column, latent in enumerate(latents):
        left = LEFT + column * (size + GAP)
        most = largest[latent] or 1.0
        for at, row in enumerate(rows):
            axes = figure.add_box(left, TOP + at * (size + GAP), size, size)
            matrix = row.get(latent, np.zeros((len(names), len(names))))
            image = axes.imshow(
                matrix, cmap="RdBu_r", vmin=-most, vmax=most, interpolation="nearest"
            )
            axes.set_xticks([])
            if at == 0:
                place: dict[str, Any] = {
                    "transform": axes.transAxes,
                    "ha": "center",
                    "va": "bottom",
                }
                axes.text(
                    0.5,
                    1.04,
                    fill(latent, int(size * 15), break_long_words=False),
                    size=8,
                    color=INK,
                    family=fonts_for(latent),
                    **place,
                    **LITERAL,
                )
            if column == 0:
                ends = [clock.time_of(end) for end in (segments[at].start, segments[at].stop)]
                ends = [round(end, 2) if ends[1] - ends[0] > 1 else end for end in ends]
                unit = " s" if result.recording.rate and clock.times is None else ""
                for y, text in ((0.6, f"{ends[0]:,.7g}"), (0.4, f"to {ends[1]:,.7g}{unit}")):
                    write(axes, (0.2 - LEFT) / size, y, text, transform=axes.transAxes)
                _name_channels(axes, names, size)
        bar = figure.add_box(left + 0.16, TOP + len(rows) * (size + GAP), size - 0.32, BAR)
        figure.colorbar(image, bar, orientation="horizontal", ticks=[-most, 0, most], format="%.2g")
        bar.tick_params(labelsize=7, colors=FAINT)
    shown = f" The first {len(rows)} of {n_segments} segments." if n_segments > len(rows) else ""
    about = f"A row a segment, a column a latent. Each channel is scaled by its deviation.{idle}"
    heading = f"{fitted(title_of(result, None), 90)}: how the channels vary together"
    corner, left = figure.axes[0], (0.2 - LEFT) / size
    write(
        corner,
        left,
        1 + (TOP - 0.25) / size,
        heading,
        transform=corner.transAxes,
        size=12,
        weight="bold",
    )
    write(corner, left, 1 + (TOP - 0.5) / size, about + shown, transform=corner.transAxes, c=FAINT)
    return figure


def _name_channels(axes: Any, names: tuple[str, ...], inches: float) -> None:
    step = -(-len(names) // MOST_NAMES)
    size = min(8.0, 0.9 * 72 * inches * step / len(names))
    for at in range(0, len(names), step):
        write(
            axes,
            -0.02,
            at,
            fitted(names[at], 18),
            transform=axes.get_yaxis_transform(),
            ha="right",
            size=size,
        )
