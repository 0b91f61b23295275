"""Forecasts of series from several origins: mogpcpd beside the last value and an autoregression."""

import argparse
import sys
import warnings
from collections.abc import Sequence
from pathlib import Path

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

import mogpcpd
from mogpcpd.data import open_recording

from .comparison.command import plain_errors
from .comparison.tables import print_table, titled
from .datasets.corpus import read_corpus

HORIZON, ORDER = 10, 4
ORIGINS = (0.5, 0.6, 0.7, 0.8, 0.9, 1.0)
"""Where the forecasts end, as shares of a series."""

Forecast = tuple[np.ndarray, np.ndarray]
"""The mean and the variance of the next values."""


def by_last_value(past: np.ndarray) -> Forecast:
    """A random walk."""
    return np.full(HORIZON, past[-1]), np.mean(np.diff(past) ** 2) * np.arange(1, HORIZON + 1)


def by_autoregression(past: np.ndarray) -> Forecast:
    lagged = sliding_window_view(past, ORDER + 1)
    design = np.column_stack([lagged[:, :-1], np.ones(len(lagged))])
    weights = np.linalg.lstsq(design, lagged[:, -1], rcond=None)[0]
    values, responses = list(past[-ORDER:]), [0.0] * (ORDER - 1) + [1.0]
    for _ in range(HORIZON):
        values.append(weights[:-1] @ values[-ORDER:] + weights[-1])
        responses.append(weights[:-1] @ responses[-ORDER:])
    noise = np.mean((lagged[:, -1] - design @ weights) ** 2)
    return np.array(values[ORDER:]), noise * np.cumsum(np.square(responses[ORDER - 1 : -1]))


def by_mogpcpd(past: np.ndarray) -> Forecast:
    with warnings.catch_warnings(action="ignore", category=UserWarning):
        mean, variance = mogpcpd.detect(past).predict(len(past) + np.arange(HORIZON))
    return mean[:, 0], variance[:, 0]


METHODS = {
    "the last value": by_last_value,
    f"AR({ORDER})": by_autoregression,
    "mogpcpd": by_mogpcpd,
}


def scores(values: np.ndarray, origins: Sequence[float]) -> np.ndarray:
    """[method, 2]: the root mean squared error, and the share of values within the 95% band."""
    errors, inside = np.empty((2, len(METHODS), len(origins), HORIZON))
    for at, origin in enumerate(origins):
        past, future = np.split(values[: round(origin * len(values))], [-HORIZON])
        for row, method in enumerate(METHODS.values()):
            mean, variance = method(past)
            errors[row, at] = mean - future
            inside[row, at] = np.abs(mean - future) < 1.96 * np.sqrt(variance)
    return np.column_stack([np.sqrt(np.mean(errors**2, (1, 2))), inside.mean((1, 2))])


def simulated() -> np.ndarray:
    """A season on a slope."""
    random, months = np.random.default_rng(0), np.arange(144)
    return random.normal(0.05 * months + np.tile(random.normal(0, 3, 12), 12), 0.5)


@plain_errors
def main(arguments: Sequence[str] | None = None) -> int:
    parser = argparse.ArgumentParser("python -m experiments.forecasts", description=__doc__)
    parser.add_argument("--data", type=Path, help="a folder; see datasets/corpus.py")
    parser.add_argument(
        "--suite", default="series", help="of that folder; each file's first channel"
    )
    options = parser.parse_args(arguments)
    if options.data:
        entries = [e for e in read_corpus(options.data) if e["suite"] == options.suite]
        series = [open_recording(entry["source"]).read()[:, 0] for entry in entries]
        table = np.array([scores(values[np.isfinite(values)], ORIGINS) for values in series])
    else:
        table = scores(simulated(), ORIGINS[-2:])[None]
    ratios = table[..., 0] / table[:, :1, 0]
    rows: list[list[str | float]] = [
        [name, np.exp(np.log(own).mean()), np.median(own), f"{inside.mean():.0%}"]
        for name, own, inside in zip(METHODS, ratios.T, table[..., 1].T, strict=True)
    ]
    title = f"The next {HORIZON} values of {len(table)} series. Errors are over the last value's"
    header = ["", "geometric mean", "median", "within the 95% band"]
    print_table(titled(title, simulated=not options.data), header, rows)
    return 0


if __name__ == "__main__":
    sys.exit(main())
