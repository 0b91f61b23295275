"""What is drawn of a whole recording at once. It takes a pass to make, so it is kept on disk."""

import json
import zipfile
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

from mogpcpd.data.atomic import atomic_write
from mogpcpd.data.reviews.document import Review
from mogpcpd.pictures.envelope import read_envelope
from mogpcpd.pictures.montage import arrange
from mogpcpd.pictures.page.trend_data import trend_data
from mogpcpd.result import Result

ENDING = ".trends.npz"
VERSION = 1
"""A file of another version is made anew."""
MOST_READ = 8_000_000
"""A page that would take more samples than this is drawn from the envelope."""
_ENVELOPE_VALUES = 2**20


@dataclass(frozen=True)
class Survey:
    trends: dict[str, Any]
    ends: np.ndarray
    """[trace, column, 2]: the least and greatest sample, in display units. EEG has no offset."""
    width: int
    """Samples a column."""


def key_of(review: Review) -> str:
    own = review.recording
    return json.dumps([VERSION, review.preset, own.channels, own.rate, own.length, own.checksum])


def make_survey(result: Result, path: Path, key: str, progress: Callable[[int, int], None]) -> None:
    recording, traces = result.recording, arrange(result)
    whole = 0, recording.n_samples
    trends, ends, width = trend_data(result, whole, progress), np.empty((len(traces), 0, 2)), 1
    if recording.n_samples * len(traces) > MOST_READ:
        envelope = read_envelope(recording, whole, _ENVELOPE_VALUES // len(traces))
        both, width = np.stack([envelope.low, envelope.high], axis=2), envelope.width
        centred = both - envelope.mean[..., None]
        ends = np.array([(centred if x.eeg else both)[:, x.position] * x.factor for x in traces])
    with atomic_write(path, overwrite=True) as draft, np.errstate(over="ignore"):
        np.savez(draft, key=key, trends=json.dumps(trends), ends=ends.astype("f4"), width=width)


def read_survey(path: Path, key: str) -> Survey | None:
    """None if there is none, or it is damaged, or of something else."""
    try:
        with path.open("rb") as stream, np.load(stream) as file:
            if str(file["key"]) != key:
                return None
            return Survey(json.loads(str(file["trends"])), file["ends"], int(file["width"]))
    except (EOFError, KeyError, OSError, ValueError, zipfile.BadZipFile):
        return None
