"""Choosing the windows that a model keeps, and the features that it uses."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from .regression import Regression

PER_ACTIVITY = 150
_IN_ALL = 1500


class Taught(NamedTuple):
    """Windows of known activity."""

    features: np.ndarray
    classes: np.ndarray
    recordings: np.ndarray
    """The number of each window's recording."""


def choose_examples(taught: Taught, widths: Sequence[int]) -> Regression:
    """Windows from all over each activity, with the first features that name them best.

    With several `widths`, each recording is named from the others to choose among them.
    """
    n_classes, chosen = taught.classes.max() + 1, []
    for number in range(n_classes):
        own = np.flatnonzero(taught.classes == number)
        count = min(len(own), PER_ACTIVITY, max(_IN_ALL // n_classes, 1))
        chosen += own[np.linspace(0, len(own) - 1, count).round().astype(int)].tolist()
    classes, recordings = taught.classes[chosen], taught.recordings[chosen]
    # As the file holds them, so that a model names alike before and after it is saved.
    features = filled(taught.features[chosen], classes).astype(np.float16)
    candidates = [Regression(features[:, :width], classes) for width in widths]

    def error(regression: Regression) -> float:
        return float(((regression.held_out(recordings) - np.eye(n_classes)[classes]) ** 2).sum())

    return min(candidates, key=error) if len(candidates) > 1 else candidates[0]


def filled(features: np.ndarray, groups: np.ndarray) -> np.ndarray:
    """With its group's mean for a missing value, or else the mean of all, if there is one."""
    known = np.ma.masked_invalid(features)
    overall, whole = known.mean(0).filled(np.nan), features.copy()
    for group in np.unique(groups[np.isnan(features).any(1)]):
        own = known[groups == group]
        whole[groups == group] = own.filled(np.ma.where(own.count(0), own.mean(0), overall))
    return whole
