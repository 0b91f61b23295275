"""The well-log with its annotators' marks, or a simulated stand-in."""

import json
from pathlib import Path
from statistics import median
from typing import Any

import numpy as np

from experiments.comparison.cases import Case, instants
from mogpcpd.data import open_recording
from mogpcpd.data.errors import InputError
from mogpcpd.data.spans import merge

MARGIN = 30
# The Turing Change Point Dataset's annotators saw every sixth point.
THINNING = 6
SOURCE = "https://github.com/alan-turing-institute/TCPD"


def read_well_log(data: Path, marks: Path | None) -> Case:
    path = next(iter(sorted(data.rglob("well_log.txt"))), None) if data.is_dir() else data
    if path is None:
        raise InputError(f"There is no well_log.txt under {data}. Get it from {SOURCE}.")
    recording = open_recording(path)
    agreed, disputed = weigh_marks(read_marks(marks) if marks else _find_marks(path))
    if recording.rate or len(recording.channels) != 1:
        raise InputError(f"{path} is not one column of numbers. Get well_log.txt from {SOURCE}.")
    if not agreed or max(agreed + disputed) >= recording.n_samples:
        raise InputError(
            f"The marks agree on no change, or lie beyond the {recording.n_samples} points of "
            f"{path}. Give the whole series, and marks that belong to it."
        )
    return Case(
        name=path.name,
        recording=recording,
        labels=instants(agreed),
        disputed=instants(disputed),
        margin=MARGIN,
    )


def _find_marks(series: Path) -> list[list[int]]:
    for folder in series.resolve().parents[:3]:
        for name in ("annotations.json", "cases.json"):
            if (folder / name).is_file():
                return read_marks(folder / name)
    raise InputError(f"{series} has no marks near it. Give --marks annotations.json from {SOURCE}.")


def read_marks(path: Path) -> list[list[int]]:
    """A list of indices for each annotator.

    The JSON is the dataset's annotations.json, such lists themselves, or a catalogue whose
    entries have a "file" and its "marks".
    """
    try:
        content: Any = json.loads(path.read_text(encoding="utf-8-sig"))
        if isinstance(content, dict):
            return [[THINNING * int(mark) for mark in own] for own in content["well_log"].values()]
        if isinstance(content[0], dict):
            (content,) = (e["marks"] for e in content if Path(e["file"]).stem == "well_log")
        return [[int(mark) for mark in own] for own in content]
    except OSError as error:
        raise InputError(f"Cannot read {path}: {error.strerror}. Check the name.") from error
    except (AttributeError, LookupError, TypeError, ValueError) as error:
        raise InputError(
            f"{path} holds no marks for the well-log. Give --marks the annotations.json of "
            f"{SOURCE}, or JSON with a list of indices for each annotator."
        ) from error


def weigh_marks(marks: list[list[int]]) -> tuple[list[float], list[float]]:
    """The changes that most annotators marked, and the others. Near marks are one change."""
    agreed: list[float] = []
    disputed: list[float] = []
    for first, last in merge([(mark, mark) for own in marks for mark in own], MARGIN / 2):
        near = [[mark for mark in own if first <= mark <= last] for own in marks]
        group = agreed if sum(map(bool, near)) > len(marks) / 2 else disputed
        group.append(median(mark for own in near for mark in own))
    return agreed, disputed


def simulate_well_log(length: int) -> Case:
    """Levels in white noise, with short downward bursts of outliers."""
    random = np.random.default_rng(0)
    changes = np.arange(150, length - 100, 300)
    changes += random.integers(-60, 60, len(changes))
    jumps = random.uniform(2.5, 6, len(changes)) * (-1.0) ** np.arange(len(changes))
    samples = random.standard_normal(length) + (np.arange(length)[:, None] >= changes) @ jumps
    for start in random.integers(length, size=length // 600):
        samples[start : start + random.integers(2, 9)] -= random.uniform(6, 14)
    labels = instants(changes.tolist())
    return Case(name="seed 0", recording=open_recording(samples), labels=labels, margin=MARGIN)
