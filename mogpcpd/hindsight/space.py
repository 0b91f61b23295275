"""The views' features side by side, in units in which a squared distance is a view's gain."""

from collections.abc import Sequence
from dataclasses import asdict, dataclass
from functools import cache, cached_property

import numpy as np

from mogpcpd.engine.model import chi_squared_bound
from mogpcpd.models.rows import View, Weighing

WIDEST = 128
"""A view of more features keeps its distances in this many random mixtures of them."""
WHITENING_BLOCKS = 600
"""The most blocks that a whitening is estimated from."""
ROUNDING = 1e-11
"""Of a mean of many rows, as a share of their size. Less noise than that counts as that."""
RIDGE = 1.0
"""In a view's mean variance. Directions with less noise are not stretched without bound."""


@dataclass(frozen=True, eq=False)
class Space:
    """Every array of *points* is [..., coordinate], with the views one after another."""

    views: Sequence[View]

    def points(self, features: np.ndarray, deviations: np.ndarray) -> np.ndarray:
        """Of features [row, feature]. `deviations` [view] are the units of the views."""
        points = np.empty((len(features), self.widths.sum()))
        for view, deviation, own in zip(self.views, deviations, self.split(points), strict=True):
            columns, scales = features.take(view.columns, 1), np.sqrt(view.weights) / deviation
            if _is_mixed(view):
                np.matmul(columns, scales[:, None] * _mixtures(len(scales)), out=own)
            else:
                np.multiply(columns, scales, out=own)
        return points

    def deviations(self, blocks: np.ndarray, features: np.ndarray) -> np.ndarray:
        """Each view's unit, from `residual_blocks` of the features. It is above their rounding."""
        variances = (blocks**2).mean(0) + (ROUNDING * np.abs(features).max(0)) ** 2
        return np.array(
            [
                np.sqrt(variances[view.columns] @ view.weights) + 1e-150
                if view.weighing.measured
                else 1.0
                for view in self.views
            ]
        )

    def whitened(self, points: np.ndarray, blocks: np.ndarray) -> np.ndarray:
        """The points, shrunk in the directions in which `blocks` of each view scatter most."""
        blocks = blocks[:: -(-len(blocks) // WHITENING_BLOCKS)]
        whitened = np.empty_like(points)
        for own, noise, out in zip(*map(self.split, (points, blocks, whitened)), strict=True):
            # Of few blocks, the products with each other give the same directions sooner.
            few = len(noise) < noise.shape[1]
            values, axes = np.linalg.eigh(noise @ noise.T if few else noise.T @ noise)
            values = np.maximum(values, 1e-12 * values[-1] + 1e-300)
            axes = noise.T @ axes / np.sqrt(values) if few else axes
            kept = np.sqrt(RIDGE / (values / values.mean() + RIDGE))
            lost = axes * (1 - kept)
            if few:
                np.subtract(own, own @ lost @ axes.T, out=out)
            else:
                np.matmul(own, np.eye(len(axes)) - lost @ axes.T, out=out)
        # A direction of the mean variance keeps its length.
        whitened *= np.sqrt(1 + 1 / RIDGE)
        return whitened

    def split(self, points: np.ndarray) -> list[np.ndarray]:
        return np.split(points, self._starts[1:], -1)

    def totals(self, squares: np.ndarray) -> np.ndarray:
        """[..., coordinate] -> [..., view]"""
        return np.add.reduceat(squares, self._starts, -1)

    def thresholds(self, surprise: float) -> np.ndarray:
        """[view]: the gain that chance passes with probability exp(-surprise), in any view."""
        freedom = 1 / (1 / self.widths + 1 / self.weighing.most_freedom)
        return np.asarray(chi_squared_bound(freedom, surprise + np.log(len(self.views))))

    @cached_property
    def weighing(self) -> Weighing:
        """Each of its fields is an array [view]."""
        each = [asdict(view.weighing) for view in self.views]
        return Weighing(**{name: np.array([own[name] for own in each]) for name in each[0]})  # type: ignore[arg-type]

    @cached_property
    def widths(self) -> np.ndarray:
        return np.array([WIDEST if _is_mixed(view) else len(view.columns) for view in self.views])

    @cached_property
    def _starts(self) -> np.ndarray:
        return np.cumsum(self.widths) - self.widths


def _is_mixed(view: View) -> bool:
    return len(view.columns) > WIDEST and not view.weighing.measured


@cache
def _mixtures(n_features: int) -> np.ndarray:
    """As in the lemma of Johnson and Lindenstrauss. RandomState's stream never changes."""
    return np.random.RandomState(0).normal(size=(n_features, WIDEST)) / np.sqrt(WIDEST)
