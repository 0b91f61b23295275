"""The statistic at any inputs and with any holes, by a Cholesky factor of each frame's matrix."""

from functools import cache
from typing import Any, NamedTuple

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from scipy.special import digamma

from mogpcpd.engine.holes import plausible
from mogpcpd.engine.runtime import tf
from mogpcpd.models.given.latents import Latent

from .statistics import LONG_RUN, Statistics, mean_variance

ENTRIES_AT_ONCE = 2**19
"""Of the matrices that are factorized together. It bounds the memory."""
FEWEST_SAMPLES = 3
"""Of a channel in a frame, for it to count."""


class Solved(NamedTuple):
    """For each matrix and set of samples that are present."""

    precision: Any
    """[..., sample, sample]: the inverse of K for samples less their mean, and 0 where absent."""
    expected: Any
    """[..., latent]: the statistic's mean under the kernel."""
    freedom: Any
    """[..., latent]: by Satterthwaite's approximation."""


class Factorized:
    def __init__(
        self,
        latents: tuple[Latent, ...],
        usual_inputs: np.ndarray,
        blocks: int,
        coupled: list[int],
        mixtures: np.ndarray,
    ) -> None:
        """`usual_inputs` are those of a frame, [sample, dimension]. The last latent is white."""
        self._latents, self._coupled, self._mixtures = latents, coupled, mixtures
        self._size = size = len(usual_inputs)
        self._block = size // blocks
        self._usual = self._matrices(usual_inputs[None])
        self.freedom = solve(self._usual, np.ones((1, size))).freedom[0]
        self._variances = np.einsum("qii->q", self._usual[0]) / size - self._usual[0].mean((1, 2))
        step = np.abs(np.diff(usual_inputs, axis=0)).mean(0)
        lags, self._step = (
            np.arange(2 * LONG_RUN * self._block)[:, None] * step,
            self._block * step[0] or 1.0,
        )
        self._moves = np.array(
            [mean_variance(x.at_lags(lags), self._block) if x.is_stationary else 0 for x in latents]
        )

    def __call__(self, samples: np.ndarray) -> Statistics:
        frames = sliding_window_view(samples, self._size, axis=0)[:: self._block].swapaxes(1, 2)
        count = self._at_once
        pieces = (self._of(frames[at : at + count]) for at in range(0, len(frames), count))
        return Statistics(*map(np.concatenate, zip(*pieces, strict=True)))

    @property
    def _at_once(self) -> int:
        return max(ENTRIES_AT_ONCE // self._size**2, 1)

    def _of(self, frames: np.ndarray) -> Statistics:
        n_channels = len(self._mixtures)
        values, inputs = plausible(frames[..., :n_channels]), _filled(frames[..., n_channels:])
        present = np.isfinite(values)
        # About one of the values, so that a constant comes out as exactly 0.
        origin = np.fmax.reduce(values, 1)
        values = np.where(present, values - origin[:, None], 0)
        matrices = self._matrices(inputs) if inputs.size else self._usual
        solved, expected, freedom = self._apply(matrices, values, present)

        products = matrices @ solved[:, None]
        squares = np.maximum(np.einsum("fsc,fqsc->fcq", solved, products), 0)
        enough = present.sum(1) >= FEWEST_SAMPLES
        with np.errstate(invalid="ignore", divide="ignore"):
            # With fewer samples the logarithm of a power is lower on average, which is no change.
            ratio = squares / expected * np.exp(np.log(freedom / 2) - digamma(freedom / 2))
        ratio[~enough] = np.nan
        # Only a stationary latent's moves are known beforehand. Others may move by all they have.
        unknown = [not latent.is_stationary for latent in self._latents]
        moves = self._moves + matrices.mean((2, 3)) * unknown
        # The level is that of the newest block alone, so that a step spoils at most one row.
        newest = present[:, -self._block :] & enough[:, None]
        with np.errstate(invalid="ignore"):
            weights = newest / newest.sum(1, keepdims=True)
        clock = inputs[..., :1] if inputs.size else np.zeros_like(values)
        mean, time = ((weights * x[:, -self._block :]).sum(1) for x in (values, clock))
        return Statistics(
            mean=origin + mean,
            power=ratio * self._variances,
            coherence=self._coherence(solved, products, squares),
            mean_variance=(np.nan_to_num(ratio) * moves[:, None]).sum(-1),
            time=time / self._step,
        )

    def _matrices(self, inputs: np.ndarray) -> np.ndarray:
        """[frame, latent, sample, sample]"""
        return np.stack([latent.on_frames(inputs) for latent in self._latents], 1)

    def _apply(
        self, matrices: np.ndarray, values: np.ndarray, present: np.ndarray
    ) -> tuple[np.ndarray, ...]:
        """Each channel's `Solved`, with the precision applied: [frame, sample or channel, ...].

        A frame's channels share one factorization, but for those with holes of their own.
        """
        anywhere, n_channels = present.any(2), values.shape[2]
        if len(matrices) == 1:
            patterns, which = np.unique(anywhere, axis=0, return_inverse=True)
            shared = Solved(*(field[which] for field in solve(matrices, patterns)))
        else:
            shared = solve(matrices, anywhere)
        solved = shared.precision @ values
        expected, freedom = (np.repeat(field[:, None], n_channels, 1) for field in shared[1:])
        holed = np.argwhere((present != anywhere[..., None]).any(1) & present.any(1))
        for at in range(0, len(holed), self._at_once):
            frame, channel = holed[at : at + self._at_once].T
            own = solve(
                matrices[frame] if len(matrices) > 1 else matrices, present[frame, :, channel]
            )
            solved[frame, :, channel] = (own.precision @ values[frame, :, channel, None])[..., 0]
            expected[frame, channel], freedom[frame, channel] = own.expected, own.freedom
        return solved, expected, freedom

    def _coherence(
        self, solved: np.ndarray, products: np.ndarray, squares: np.ndarray
    ) -> np.ndarray:
        squares = squares.swapaxes(1, 2)[:, self._coupled, :, None]
        gains = np.sqrt(np.divide(1, squares, out=np.zeros_like(squares), where=squares > 0))
        mixed = solved[:, None] @ (gains * self._mixtures)
        coherence = gains * (products[:, self._coupled].swapaxes(2, 3) @ mixed)
        return (coherence - (gains > 0) * self._mixtures).swapaxes(1, 2)


def solve(matrices: np.ndarray, present: np.ndarray) -> Solved:
    """Of matrices [1 or n, latent, sample, sample], and the samples that are there [n, sample]."""
    solved = solving_graph()(tf.constant(matrices), tf.constant(present, tf.float64))
    return Solved(*(field.numpy() for field in solved))


@cache
def solving_graph() -> Any:
    """One graph serves every kernel and every size of frame."""
    shapes = (tf.TensorSpec([None] * rank, tf.float64) for rank in (4, 2))
    return tf.function(_solve, autograph=False).get_concrete_function(*shapes)


def _solve(matrices: tf.Tensor, present: tf.Tensor) -> Solved:
    total = tf.reduce_sum(matrices, 1)
    # The jitter is for a kernel that grows with its inputs, beside which the noise is lost.
    diagonal = 1 - present + 1e-12 * tf.linalg.diag_part(total)
    kept = total * present[:, :, None] * present[:, None, :] + tf.linalg.diag(diagonal)
    root = tf.linalg.triangular_solve(tf.linalg.cholesky(kept), tf.linalg.diag(present))
    inverse = tf.matmul(root, root, transpose_a=True)
    sums = tf.reduce_sum(inverse, -1)
    weights = tf.math.divide_no_nan(sums, tf.reduce_sum(sums, -1, keepdims=True))
    precision = inverse - sums[:, :, None] * weights[:, None, :]
    shares = precision[:, None] @ matrices
    expected = tf.linalg.trace(shares)
    spread = tf.reduce_sum(shares * tf.linalg.matrix_transpose(shares), [-2, -1])
    return Solved(precision, expected, tf.math.divide_no_nan(expected**2, spread))


def _filled(inputs: np.ndarray) -> np.ndarray:
    """Inputs [frame, sample, dimension], with the frame's last one where a gap has none."""
    return np.where(
        np.isnan(inputs), np.nan_to_num(np.fmax.reduce(inputs, 1, keepdims=True)), inputs
    )
