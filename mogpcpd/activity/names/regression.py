"""Gaussian process regression from a window's features to a 1 for its activity, and 0 for the rest.

The features have natural units, so the kernel's scale is fixed, and a few bouts are enough.
"""

from dataclasses import dataclass

import numpy as np

# Each is a mean square over the features.
_KERNEL_SCALE = 2.0
_NOISE = 0.1
# A window with a smaller share of the features tells nothing.
_LEAST_PRESENT = 0.25
_ROWS_AT_ONCE = 1024


@dataclass(frozen=True, eq=False)
class Regression:
    examples: np.ndarray
    """[example, feature]. A feature is NaN in all of them or in none."""
    classes: np.ndarray
    """The number of each example's activity."""

    def predict(self, rows: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """Each row's mean [row, activity] and its distance from the nearest example, or NaN.

        It is fitted anew to the features that the rows have, which takes some milliseconds.
        """
        means = np.full((len(rows), self.classes.max() + 1), np.nan)
        nearest = np.full(len(rows), np.nan)
        rows = rows[:, : self.examples.shape[1]]
        if not (shared := np.isfinite(rows).any(0) & np.isfinite(self.examples[0])).any():
            return means, nearest
        examples = self.examples[:, shared].astype(float)
        weights = np.linalg.solve(_covariance(examples), self._targets())
        for some in (slice(at, at + _ROWS_AT_ONCE) for at in range(0, len(rows), _ROWS_AT_ONCE)):
            apart = _distances(rows[some, shared], examples)
            means[some], nearest[some] = np.exp(-apart / _KERNEL_SCALE) @ weights, apart.min(1)
        return means, nearest

    def held_out(self, groups: np.ndarray) -> np.ndarray:
        """Each example's mean [example, activity] from the other groups alone, in closed form."""
        examples = self.examples[:, np.isfinite(self.examples[0])].astype(float)
        precision, means = np.linalg.inv(_covariance(examples)), self._targets()
        weights = precision @ means
        for own in (groups == group for group in np.unique(groups)):
            means[own] -= np.linalg.solve(precision[np.ix_(own, own)], weights[own])
        return means

    def _targets(self) -> np.ndarray:
        return np.eye(self.classes.max() + 1)[self.classes]


def is_usable(rows: np.ndarray) -> np.ndarray:
    """Whether each row has enough of the features that any has."""
    present = np.isfinite(rows)
    return present.sum(1) > _LEAST_PRESENT * present.any(0).sum()


def _covariance(examples: np.ndarray) -> np.ndarray:
    return np.exp(-_distances(examples, examples) / _KERNEL_SCALE) + _NOISE * np.eye(len(examples))


def _distances(rows: np.ndarray, examples: np.ndarray) -> np.ndarray:
    """The mean square difference [row, example], over the features that each row has."""
    present, known = np.isfinite(rows), np.nan_to_num(rows)
    sums = (known**2).sum(1, keepdims=True) + present @ (examples**2).T - 2 * known @ examples.T
    counts = present.sum(1)
    enough = counts > _LEAST_PRESENT * rows.shape[1]
    return np.maximum(sums, 0) / np.where(enough, counts, np.nan)[:, None]
