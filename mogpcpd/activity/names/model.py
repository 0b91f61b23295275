"""`Activities`, and naming a result's segments with it."""

import hashlib
import warnings
from collections.abc import Sequence
from dataclasses import dataclass, field
from numbers import Integral
from os import PathLike
from pathlib import Path
from typing import Self

import numpy as np

from mogpcpd.data.atomic import atomic_write
from mogpcpd.data.errors import InputError, listing
from mogpcpd.data.recording import Label, Recording
from mogpcpd.result import Result

from .bouts import Spans, activity_of, bouts_of
from .examples import PER_ACTIVITY, Taught, choose_examples, filled
from .layout import Layout
from .model_file import encode, header_of, read_model
from .regression import Regression, is_usable

UNKNOWN = "unknown"
# The mean square difference from the nearest example, past which a window is like nothing known.
_FARTHEST = 2.0
# About so many windows of one recording are read, which bounds the time and the memory.
_WINDOWS = 10_000
# In finding regimes a segment counts for no more windows, or nights would outweigh all the days.
_LONGEST = 60


@dataclass(frozen=True, eq=False)
class Activities:
    """Names the segments of recordings, for `Result.segment_table` and `Result.plot`.

    Make one with `learn`, `discover` or `load`.
    """

    names: tuple[str, ...]
    """The activities that it knows. A segment that is like none of them is "unknown"."""
    _layout: Layout = field(repr=False)
    _regression: Regression = field(repr=False)

    @classmethod
    def learn(cls, results: Sequence[Result], labels: Sequence[Sequence[Label]]) -> Self:
        """Learn from a list of labels for each result. A few bouts of each activity will do.

        Time with no label is not used, and neither is a label's text after a semicolon.
        """
        _check_results(results)
        if not isinstance(labels, list | tuple) or len(labels) != len(results):
            raise InputError(f"Give a list of labels for each of the {len(results)} results.")
        bouts = [bouts_of(*pair) for pair in zip(results, labels, strict=True)]
        labelled = [(result, own) for result, own in zip(results, bouts, strict=True) if own]
        if not labelled:
            raise InputError(
                "No label names a stretch of these recordings. Give each an onset in seconds from "
                "the first sample, a duration and a name."
            )
        layout = Layout.of(*zip(*labelled, strict=True))
        rows, texts, recordings = [], [], []
        for number, (result, own) in enumerate(labelled):
            with result.recording:
                describer = layout.meet(result)
                for name, some in own.items():
                    features, _, widths = describer.rows(some, PER_ACTIVITY)
                    rows.append(features)
                    texts += [name] * len(features)
                    recordings += [number] * len(features)
        usable = _require_usable(features := np.vstack(rows))
        names, classes = np.unique(np.array(texts, object)[usable], return_inverse=True)
        wanted = {activity_of(label) for own in labels for label in own if label.duration}
        if lost := sorted(wanted - {*names, ""}):
            warnings.warn(
                f"Not learnt, since no sample lies in their labels: {listing(lost, 10)}.",
                stacklevel=2,
            )
        taught = Taught(features[usable], classes, np.array(recordings)[usable])
        # One recording cannot show what carries over to another.
        choices = widths if len(labelled) > 1 else widths[:2][-1:]
        return cls(tuple(names), layout, choose_examples(taught, choices))

    @classmethod
    def discover(cls, results: Sequence[Result], n: int | None = None) -> Self:
        """Find regimes that the results share, with no labels: "shared1", the commonest, and so on.

        `n` is their number, which is otherwise found.
        """
        from .clusters import group_segments

        _check_results(results)
        if n is not None and (isinstance(n, bool) or not isinstance(n, Integral) or n < 1):
            raise InputError(f"n is the number of regimes: give a whole number from 1, not {n!r}.")
        spans = [_segment_spans(result) for result in results]
        # Until they are grouped, each segment is an activity of its own.
        bouts = [{f"{number} {x}": [x] for x in own} for number, own in enumerate(spans)]
        layout, rows, segments, known = Layout.of(results, bouts), [], [], 0
        for result, own in zip(results, spans, strict=True):
            with result.recording:
                features, owners, widths = layout.meet(result).rows(own, _WINDOWS // len(results))
            kept = _thinned(owners)
            rows.append(features[kept, : widths[:2][-1]])
            segments.append(known + owners[kept])
            known += len(own)
        usable = _require_usable(features := np.vstack(rows))
        features, owners = features[usable], np.concatenate(segments)[usable]
        classes = group_segments(np.nan_to_num(filled(features, owners)), owners, n)
        names = tuple(f"shared{number + 1}" for number in range(classes.max() + 1))
        if n and len(names) < n:
            warnings.warn(
                f"The segments make only {len(names)} regimes, and not {n}.", stacklevel=2
            )
        taught = Taught(features, classes, np.zeros_like(classes))
        return cls(names, layout, choose_examples(taught, features.shape[1:]))

    def save(self, path: str | PathLike[str], *, overwrite: bool = False) -> None:
        """Write it as a NumPy archive, such as activities.npz. That holds no sample and no code."""
        with atomic_write(path, overwrite=overwrite) as draft:
            draft.write_bytes(encode(self.names, self._layout, self._regression))

    @classmethod
    def load(cls, path: str | PathLike[str]) -> Self:
        """Open what `save` or `mogpcpd tune --activities` wrote."""
        return cls(*read_model(Path(path).expanduser()))


def name_segments(model: Activities, result: Result) -> tuple[list[str], np.ndarray]:
    """A name for each segment, and a confidence from 0 to 1. That of "unknown" is 0."""
    if not isinstance(model, Activities):
        raise InputError("activities must be a model, as from mogpcpd.Activities.load(path).")
    spans = _segment_spans(result)
    with result.recording:
        features, owners, _ = model._layout.meet(result).rows(spans, _WINDOWS)
    means, nearest = model._regression.predict(features)
    seen = np.isfinite(nearest)
    sums = np.zeros((len(spans), len(model.names)))
    np.add.at(sums, owners[seen], means[seen])
    counts = np.bincount(owners[seen], minlength=len(spans))
    known = 2 * np.bincount(owners[nearest < _FARTHEST], minlength=len(spans)) > counts
    numbers = np.where(known, sums.argmax(1), -1)
    confidences = np.where(known, np.clip(sums.max(1) / np.maximum(counts, 1), 0, 1), 0)
    return [(*model.names, UNKNOWN)[number] for number in numbers], confidences


def check_recording(model: Activities, recording: Recording) -> None:
    """Refuse, before any long work, a recording that the model could not name."""
    with warnings.catch_warnings(action="ignore", category=UserWarning):
        model._layout.reader(recording)


def digest_of(model: Activities) -> str:
    """Equal for two models that name alike, wherever their files lie."""
    regression = model._regression
    digest = hashlib.sha256(header_of(model.names, model._layout).encode())
    digest.update(regression.examples.tobytes() + regression.classes.astype(np.int32).tobytes())
    return digest.hexdigest()[:16]


def _segment_spans(result: Result) -> Spans:
    return [(segment.start, segment.stop) for segment in result.segments]


def _thinned(owners: np.ndarray) -> np.ndarray:
    """Whether to keep each window, so that no span has more than `_LONGEST`."""
    steps = np.ceil(np.bincount(owners) / _LONGEST).astype(int)
    return (np.arange(len(owners)) - np.searchsorted(owners, owners)) % steps[owners] == 0


def _check_results(results: Sequence[Result]) -> None:
    is_list = isinstance(results, list | tuple)
    if not (is_list and results and all(isinstance(result, Result) for result in results)):
        raise InputError("Give a list of what mogpcpd.detect returns, even if there is only one.")


def _require_usable(features: np.ndarray) -> np.ndarray:
    if not (usable := is_usable(features)).any():
        raise InputError(
            "There is nothing to learn from: the samples are missing or too few. Give longer "
            "stretches that hold values."
        )
    return usable
