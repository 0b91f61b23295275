"""An LMC of any latents, fitted to a bounded excerpt of a segment."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, Self

import numpy as np

from mogpcpd.models.given.latents import Latent
from mogpcpd.models.given.precision import double_precision

from .coregionalization import best_matrices, coefficients
from .kernels import unit_kernel
from .shapes import Likelihood, Shapes, without_mean
from .stretch import PIECES, Stretch, matched_means, only_complete_rows, scattered

ROWS = 400
"""In a piece. A fit costs their cube."""
LONGEST_MEMORY = 4096
"""In samples, unless a piece spans more."""
SHORT = 3
"""In steps: another start for every lengthscale, in case the given ones are far off."""
SURE = 10.0
"""Twice the log of the Bayes factor that counts as very strong evidence."""
FAINT = 0.05
"""A correlation under this links nothing."""


@dataclass(frozen=True, eq=False)
class Excerpt:
    inputs: np.ndarray
    """[piece, row, dimension]"""
    samples: np.ndarray
    """[piece, row, channel], less `origin`."""
    origin: np.ndarray
    is_regular: bool
    span: int
    """The samples from a piece's first to its last."""

    @classmethod
    def of(cls, stretch: Stretch, span: int) -> Self:
        """Pieces of this span. One longer than `ROWS` keeps its last rows, and some others."""
        length, span = stretch.stop - stretch.start, max(span, ROWS)
        span = length if length < 2 * span else span
        rows, pieces = stretch.excerpt(min(length // span, PIECES), span)
        # A piece that ends in a gap is taken up to its last value.
        last = 1 + max(np.flatnonzero(np.isfinite(pieces).any((0, 2))), default=0)
        kept = np.arange(last)
        if last > ROWS:
            kept = np.union1d(kept[-ROWS // 2 :], scattered(ROWS // 2, last - ROWS // 2))
        inputs = np.stack([stretch.points(own[kept]) for own in rows])
        # About one of the values, so that a constant channel comes out as exactly 0.
        origin = np.fmax.reduce(pieces[:, kept], (0, 1))
        return cls(inputs, pieces[:, kept] - origin, origin, not stretch.n_inputs, span)

    def has_one_layout(self, latents: Sequence[Latent]) -> bool:
        """Whether the latents have the same matrices on every piece."""
        return self.is_regular and all(latent.is_shiftable for latent in latents)


@double_precision()
def fit_shapes(
    excerpt: Excerpt, latents: Sequence[Latent], weights: Sequence[np.ndarray], *, restricted: bool
) -> Shapes:
    """Starting from the likeliest of these weights, each of which has the noise's last."""
    fullest = int(np.isfinite(excerpt.samples).sum((1, 2))[::-1].argmax())
    inputs, columns = excerpt.inputs[-1 - fullest], excerpt.samples[-1 - fullest]
    if excerpt.has_one_layout(latents):
        columns = np.hstack(list(excerpt.samples))
    if all(latent.is_shiftable for latent in latents):
        inputs = inputs - inputs.mean(0)
    likelihood = Likelihood(
        [latent.kernel for latent in latents], inputs, columns, restricted=restricted
    )
    own = np.concatenate([[], *(function.start for function in likelihood.functions)])
    starts = [np.append(own, np.log(x / x.sum())) for x in weights]
    marks = [f.is_log_lengthscale & ~f.is_log_period for f in likelihood.functions]
    step = np.abs(np.diff(inputs, axis=0))[-ROWS // 2 + 1 :].mean() if len(inputs) > 1 else 0
    short = np.where(np.concatenate([[], *marks]), np.log(SHORT * step or 1), own)
    starts += [np.append(short, np.log(x / x.sum())) for x in weights]
    return likelihood.maximize(starts)


@dataclass(frozen=True, eq=False)
class Solution:
    kernels: list[Any]
    """The latents, each of which varies by 1 over the segment."""
    matrices: np.ndarray
    """Their B_q, and last that of the noise, in the data's units."""
    mean: np.ndarray
    memory: int
    noise_is_shared: bool
    """Whether the channels' noise is correlated beyond doubt, by Schwarz's criterion."""


@double_precision()
def solve_lmc(excerpt: Excerpt, shapes: Shapes) -> Solution:
    points = np.concatenate(list(excerpt.inputs))
    last = excerpt.inputs[-1]
    kernels = [unit_kernel(kernel, points) for kernel in shapes.kernels]
    # The weights are those of a variance of 1 within a piece.
    latents = [Latent(kernel) for kernel in kernels]
    levels = [latent.variance_on(last) for latent in latents]
    weights = shapes.weights / [*levels, 1]

    def matrices_on(inputs: np.ndarray) -> np.ndarray:
        own = [latent.on_frames(inputs[None])[0] for latent in latents]
        return np.array([*own, np.eye(len(inputs))]) * weights[:, None, None]

    shared = excerpt.has_one_layout(latents)
    layouts = (
        [matrices_on(last)] * len(excerpt.inputs)
        if shared
        else list(map(matrices_on, excerpt.inputs))
    )
    matrices, n_noise = _coregionalization(layouts, excerpt.samples)
    matrices, pieces = matrices * weights[:, None, None], excerpt.samples
    mean, complete = _means(layouts, pieces), only_complete_rows(pieces)
    if not np.array_equal(complete, pieces, equal_nan=True):
        mean = matched_means(mean, _means(layouts, complete), matrices.sum(0), pieces)
    return Solution(
        kernels,
        matrices,
        excerpt.origin + mean,
        _memory(latents, excerpt),
        _is_correlated(matrices[-1], n_noise),
    )


def _coregionalization(layouts: list[np.ndarray], pieces: np.ndarray) -> tuple[np.ndarray, float]:
    """The matrices, and how many samples the noise's is worth.

    They come from the complete rows, or if those are few, from rows whose holes are drawn.
    """
    size = pieces.shape[-1]
    varies = np.fmax.reduce(pieces, (0, 1)) > np.fmin.reduce(pieces, (0, 1))
    pieces, matrices = pieces[..., varies], np.zeros((len(layouts[0]), size, size))
    present = np.isfinite(pieces)
    rows = present.all(-1)
    if rows.sum() < min(present.any(-1).sum() / 2, 10 * varies.sum()):
        rows, random = present.any(-1), np.random.default_rng(0)
        scale = np.nanstd(pieces, (0, 1))
        pieces = np.stack(
            [_drawn(x.sum(0), own, scale, random) for x, own in zip(layouts, pieces, strict=True)]
        )
    found = [
        coefficients(layout[:, kept][:, :, kept], piece[kept])
        for layout, piece, kept in zip(layouts, pieces, rows, strict=True)
        if kept.sum() > 1
    ]
    if not (found and varies.any()):
        return matrices, 0.0
    shares, values = map(np.concatenate, zip(*found, strict=True))
    matrices[np.ix_(range(len(matrices)), varies, varies)] = best_matrices(shares, values)
    return matrices, float((shares[:, -1] ** 2).sum())


def _is_correlated(covariance: np.ndarray, n_samples: float) -> bool:
    varies = covariance.diagonal() > 0
    own, size = covariance[np.ix_(varies, varies)], varies.sum()
    gain = n_samples * (np.log(own.diagonal()).sum() - np.linalg.slogdet(own)[1])
    return bool(size > 1 and gain > size * (size - 1) / 2 * np.log(max(n_samples, 8)) + SURE)


def _drawn(
    covariance: np.ndarray, samples: np.ndarray, scale: np.ndarray, random: np.random.Generator
) -> np.ndarray:
    """The samples, with each hole drawn from its channel's posterior, whose mean is too smooth."""
    precision, filled = without_mean(np.linalg.inv(covariance)), np.nan_to_num(samples)
    for channel, holes in enumerate(np.isnan(samples).T):
        if holes.all():
            filled[:, channel] = scale[channel] * random.normal(size=len(holes))
        elif holes.any():
            values, block = filled[:, channel], precision[np.ix_(holes, holes)]
            values[holes] = -np.linalg.solve(block, precision[holes] @ values)
            size = np.sqrt(max(values @ precision @ values, 0) / max((~holes).sum() - 1, 1))
            draw = random.normal(0, size, holes.sum())
            values[holes] += np.linalg.solve(np.linalg.cholesky(block).T, draw)
    return filled


def _means(layouts: list[np.ndarray], pieces: np.ndarray) -> np.ndarray:
    """The mean over the pieces of each channel's generalized least squares mean."""
    totals, counts = np.zeros((2, pieces.shape[-1]))
    for layout, piece in zip(layouts, pieces, strict=True):
        patterns, which = np.unique(np.isfinite(piece), axis=1, return_inverse=True)
        for number, rows in enumerate(patterns.T):
            if rows.any():
                weights = np.linalg.solve(layout.sum(0)[np.ix_(rows, rows)], np.ones(rows.sum()))
                totals[which == number] += weights @ piece[rows][:, which == number] / weights.sum()
                counts[which == number] += 1
    return totals / np.where(counts > 0, counts, np.nan)


def _memory(latents: list[Latent], excerpt: Excerpt) -> int:
    longest = max(excerpt.span, LONGEST_MEMORY)
    if not all(latent.is_stationary for latent in latents):
        return longest
    steps = np.abs(np.diff(excerpt.inputs[-1], axis=0))[-ROWS // 2 + 1 :]
    lags = np.arange(longest)[:, None] * (steps.mean(0) if len(steps) else 0 * excerpt.inputs[0, 0])
    linked = [
        np.flatnonzero(np.abs(own) > FAINT * own[0]) for own in (x.at_lags(lags) for x in latents)
    ]
    return int(max((own.max(initial=0) for own in linked), default=0))
