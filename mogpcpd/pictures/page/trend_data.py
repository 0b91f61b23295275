"""The trends of a whole recording, as trends.js draws them."""

import base64
from collections.abc import Callable
from typing import TYPE_CHECKING, Any

import numpy as np
from matplotlib import colormaps

from mogpcpd.data.reviews.document import Scores
from mogpcpd.pictures.envelope import read_envelope
from mogpcpd.pictures.montage import arrange
from mogpcpd.pictures.trends import Trends, aeeg_height, aeeg_unit, by_column, measure_trends
from mogpcpd.pictures.trends.measuring import COLUMNS
from mogpcpd.pictures.wording import plain

if TYPE_CHECKING:
    from mogpcpd.result import Result

MOST_LEVELS = 3


def trend_data(
    result: "Result",
    span: tuple[int, int],
    progress: Callable[[int, int], None] | None = None,
) -> dict[str, Any]:
    """Each band has a value or two for each column, or None where there is no signal."""
    rate, trends = result.recording.rate or 1.0, measure_trends(result, span, progress=progress)
    if not (trends.sides or len(trends.intensity)):
        return _levels(result, span)
    data: dict[str, Any] = {"edges": (trends.edges / rate).tolist(), "unit": plain(trends.unit)}
    if len(trends.intensity):
        return data | {
            "intensity": _plain(trends.intensity),
            "nonWear": (trends.non_wear / rate).tolist(),
        }
    return data | _of_eeg(trends)


def coarse_scores(scores: np.ndarray | None) -> Scores | None:
    """From the score of every second."""
    if scores is None or not len(scores):
        return None
    step = -(-len(scores) // COLUMNS)
    highest = by_column(scores, np.arange(0, len(scores) + step, step), 1)
    return Scores(step, tuple(_plain(highest, 2)))


def _of_eeg(trends: Trends) -> dict[str, Any]:
    low, high = trends.colour_range
    # Shade 0 is no signal. An image's rows run down from the highest frequency.
    shares = np.clip((trends.spectrogram - low) / (high - low or 1), 0, 1)
    shades = np.nan_to_num(1 + 254 * shares).astype(np.uint8).transpose(0, 2, 1)[:, ::-1]
    size = aeeg_unit(trends.aeeg, trends.unit)
    colours = colormaps["turbo"](np.linspace(0, 1, 255), bytes=True)
    return {
        "sides": trends.sides,
        "highest": float(trends.frequencies[-1]),
        "spectrograms": [_text(own) for own in shades],
        "colours": _text(np.vstack([np.zeros((1, 4), np.uint8), colours])),
        "aeeg": [_plain(aeeg_height(own / size)) for own in trends.aeeg],
        "aeegTicks": [[float(aeeg_height(np.array(x))), size * x] for x in (10, 100)],
    }


def _levels(result: "Result", span: tuple[int, int]) -> dict[str, Any]:
    """A series is its own trend."""
    envelope, rate = read_envelope(result.recording, span, COLUMNS), result.recording.rate or 1.0
    edges = np.minimum(span[0] + envelope.width * np.arange(len(envelope.centres) + 1), span[1])
    ends = np.stack([envelope.low, envelope.high], axis=1)
    return {
        "edges": (edges / rate).tolist(),
        "levels": [
            {"name": plain(trace.name), "values": _plain(ends[..., trace.position], 9)}
            for trace in arrange(result)[:MOST_LEVELS]
        ],
    }


def _plain(values: np.ndarray, digits: int = 3) -> list[float | None]:
    return [float(f"{x:.{digits}g}") if np.isfinite(x) else None for x in values.ravel().tolist()]


def _text(values: np.ndarray) -> str:
    return base64.b64encode(values.tobytes()).decode()
