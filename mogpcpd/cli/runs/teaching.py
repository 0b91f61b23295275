"""`mogpcpd tune --activities`: learning or discovering a model, and saying how good it is."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

from mogpcpd.activity.names import UNKNOWN, Activities
from mogpcpd.cli.console.scores import format_confusion, format_scores
from mogpcpd.cli.console.terminal import printable, progress_bar
from mogpcpd.data import Label, Recording
from mogpcpd.data.errors import listing
from mogpcpd.detector import detect
from mogpcpd.result import Result
from mogpcpd.tuning.activities import held_out_score, named_segments


@dataclass(frozen=True)
class Lesson:
    model: Activities
    figures: dict[str, Any]
    text: str


def detect_all(
    recordings: Sequence[Recording], options: dict[str, Any], *, quiet: bool
) -> list[Result]:
    results = []
    for recording in recordings:
        with progress_bar(recording.path.name if recording.path else "", quiet=quiet) as progress:
            results.append(detect(recording, progress=progress, **options))
    return results


def learn(results: list[Result], labels: list[Sequence[Label]], *, quiet: bool) -> Lesson:
    with progress_bar("Learning the activities", quiet=quiet):
        model = Activities.learn(results, labels)
        score = held_out_score(results, labels)
    part = "recording" if len(results) > 1 else "bout"
    lines = [f"Learnt {listing(map(printable, model.names))}."]
    if score.times:
        title = f"With {part}s held out in turn"
        lines += ["", format_confusion(title, score, in_samples=not results[0].recording.rate)]
    if unchecked := [name for name in model.names if name not in score.confusion()]:
        names = listing(map(printable, unchecked))
        lines += ["", f"Not checked, for want of another {part} to hold out: {names}."]
    held_out = score.figures() if score.times else None
    figures = {"activities": model.names, "held_out": held_out, "unchecked": unchecked}
    return Lesson(model, figures, "\n".join(lines))


def discover(results: list[Result], n: int | None, *, quiet: bool) -> Lesson:
    with progress_bar("Finding shared regimes", quiet=quiet):
        model = Activities.discover(results, n)
        named = [named_segments(model, result) for result in results]
    total = sum(segment.duration for own in named for segment in own)
    rows: dict[str, dict[str, float]] = {}
    for name in (*model.names, UNKNOWN):
        times = [[segment.duration for segment in own if segment.text == name] for own in named]
        rows[name] = {
            "share": sum(map(sum, times)) / total,
            "segments": sum(map(len, times)),
            "recordings": sum(map(bool, times)),
        }
    text = format_scores("Regimes, with their shares of the time", rows)
    return Lesson(model, {"activities": model.names, "regimes": rows}, text)
