"""The paper's Figure 1: its location score for a change of mean, and how often it has one peak."""

from dataclasses import dataclass
from pathlib import Path

import numpy as np
from matplotlib.figure import Figure

from .figures import save

LENGTH, CHANGE, NOISE, MODEL_DEVIATION = 101, 50, 0.1, 0.001
# A side needs two samples to have a variance.
SPLITS = np.arange(2, LENGTH - 1)
# The paper claims one peak only away from the ends.
MIDDLE = np.abs(SPLITS - CHANGE) <= 25
MARGIN = 2


@dataclass(frozen=True)
class Fit:
    """A Gaussian fitted at each of `SPLITS`."""

    mean: np.ndarray
    log_likelihood: np.ndarray
    """Averaged over the samples, as in the paper's Equation 1."""


def draw_example(seed: int, step: float = 1.0) -> np.ndarray:
    return np.random.default_rng(seed).normal(step * (np.arange(LENGTH) >= CHANGE), NOISE)


def fit_models(samples: np.ndarray, *, learn_variance: bool) -> tuple[Fit, Fit, Fit]:
    """The models of the whole, of the part before the split, and of the part after it."""
    before = np.arange(LENGTH) < SPLITS[:, None]

    def fit(members: np.ndarray) -> Fit:
        rows = np.broadcast_to(samples, members.shape)
        spread = rows.var(axis=1, where=members)
        variance = spread if learn_variance else MODEL_DEVIATION**2
        log_likelihood = -(np.log(2 * np.pi * variance) + spread / variance) / 2
        return Fit(rows.mean(axis=1, where=members), log_likelihood)

    return fit(np.ones_like(before)), fit(before), fit(~before)


def location_score(samples: np.ndarray, *, learn_variance: bool) -> np.ndarray:
    _, first, second = fit_models(samples, learn_variance=learn_variance)
    return first.log_likelihood + second.log_likelihood


def ternary_search(scores: np.ndarray) -> int:
    """The position of the maximum, if the scores have one peak."""
    low, high = 0, len(scores) - 1
    while low < high:
        third = (high - low) // 3
        if scores[low + third] < scores[high - third]:
            low += third + 1
        else:
            high -= third + 1
    return low


def count_peaks(*, step: float, learn_variance: bool, draws: int) -> dict[str, float]:
    """The shares of draws in which the score does what the paper's search relies on."""
    samples = (draw_example(seed, step) for seed in range(draws))
    scores = np.array([location_score(one, learn_variance=learn_variance) for one in samples])
    rises = np.diff(scores[:, MIDDLE], axis=1) > 0
    has_valley = (~rises[:, :-1] & rises[:, 1:]).any(axis=1)
    at_change = np.abs(SPLITS - CHANGE) <= MARGIN
    return {
        "one peak in the middle half": float(np.mean(~has_valley)),
        "maximum at the change": float(at_change[scores.argmax(axis=1)].mean()),
        "ternary search ends there": float(at_change[[*map(ternary_search, scores)]].mean()),
    }


def plot_unimodality(path: Path) -> None:
    samples = draw_example(seed=0)
    figure = Figure(figsize=(10, 2.7), layout="constrained")
    figure.suptitle("The location score at a change of mean (simulated data)")
    data, likelihoods, score, means = figure.subplots(1, 4, sharex=True)
    data.plot(samples, color="#333333", linewidth=1)
    names = ("whole", "before the split", "after the split")
    for name, fit in zip(names, fit_models(samples, learn_variance=False), strict=True):
        likelihoods.plot(SPLITS, fit.log_likelihood / 1000)
        means.plot(SPLITS, fit.mean, label=name)
    score.plot(SPLITS, location_score(samples, learn_variance=False) / 1000, color="#333333")
    titles = ("Samples", "Mean log likelihood / 1000", "Location score / 1000", "Fitted mean")
    for axes, title in zip(figure.axes, titles, strict=True):
        axes.axvline(CHANGE, color="#999999", linestyle=":", linewidth=1)
        axes.set_title(title, fontsize=10)
        axes.set_xlabel("sample" if axes is data else "split")
    figure.legend(loc="outside lower center", ncols=3, frameon=False)
    save(figure, path)
