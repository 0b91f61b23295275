"""A model of activities."""

import json
from collections.abc import Sequence
from dataclasses import dataclass
from os import PathLike
from pathlib import Path

import numpy as np

from mogpcpd.data.atomic import atomic_write
from mogpcpd.data.recording import Label
from mogpcpd.result import Result

UNKNOWN = "unknown"


@dataclass(frozen=True, eq=False)
class Activities:
    """Names the segments of other recordings."""

    names: tuple[str, ...]
    """The activities that it knows."""
    _means: np.ndarray

    @classmethod
    def learn(cls, results: Sequence[Result], labels: Sequence[Sequence[Label]]) -> "Activities":
        rows: dict[str, list[np.ndarray]] = {}
        for result, own in zip(results, labels, strict=True):
            for x in own:
                rate = result.recording.rate or 1
                span = round(x.onset * rate), round((x.onset + x.duration) * rate)
                rows.setdefault(x.text, []).append(_row(result, *span))
        return cls(tuple(rows), np.array([np.mean(own, 0) for own in rows.values()]))

    def save(self, path: str | PathLike[str], *, overwrite: bool = False) -> None:
        with atomic_write(path, overwrite=overwrite) as draft:
            draft.write_text(json.dumps([self.names, self._means.tolist()]))

    @classmethod
    def load(cls, path: str | PathLike[str]) -> "Activities":
        names, means = json.loads(Path(path).read_text())
        return cls(tuple(names), np.array(means))


def _row(result: Result, start: int, stop: int) -> np.ndarray:
    return np.log(np.nan_to_num(result.recording.read(start, stop)).var(0) + 1e-9)


def name_segments(model: Activities, result: Result) -> tuple[list[str], np.ndarray]:
    rows = np.array([_row(result, one.start, one.stop) for one in result.segments])
    odds = -((rows[:, None] - model._means) ** 2).sum(2) / 2
    odds = np.exp(odds - odds.max(1, keepdims=True))
    return [model.names[n] for n in odds.argmax(1)], 1 / odds.sum(1)
