"""The EEG experiment's scores, as a table and as JSON."""

import json
import math
from collections.abc import Mapping, Sequence
from dataclasses import asdict
from pathlib import Path
from typing import Any

import mogpcpd
from mogpcpd.cli.console.terminal import printable
from mogpcpd.data.atomic import atomic_write
from mogpcpd.evaluation.events import EventScore, pool_events
from mogpcpd.event import NOTICE

from .run import Outcome

SCORES = "scores.json"
VERSION = 1
_HEADER = ("recording", "minutes", "seizures", "found", "false", "false/h", "event F1", "sample F1")


def format_scores(outcomes: Sequence[Outcome]) -> str:
    """A row for each recording with labels, and one for them all. Empty if there is none."""
    rows = [(printable(one.source.name), one.score) for one in outcomes if one.score]
    if len(rows) > 1:
        rows.append(("all", pool_events(score for _, score in rows)))
    if not rows:
        return ""
    cells = [_HEADER, *((name, *_cells(score)) for name, score in rows)]
    first, *others = (max(map(len, column)) for column in zip(*cells, strict=True))
    return "\n".join(
        "  ".join(["", name.ljust(first), *map(str.rjust, rest, others)]) for name, *rest in cells
    )


def _cells(score: EventScore) -> list[str]:
    event = score.event
    ratios = (event.false_per_day / 24, event.f1, score.sample.f1)
    return [
        f"{event.seconds / 60:.1f}",
        *map(str, (event.true, event.hits, event.false)),
        *("n/a" if math.isnan(ratio) else f"{ratio:.2f}" for ratio in ratios),
    ]


def write_scores(
    folder: Path, outcomes: Sequence[Outcome], failures: Mapping[str, str], **about: Any
) -> None:
    scores = [outcome.score for outcome in outcomes if outcome.score]
    content = {
        "experiment": "eeg",
        "version": VERSION,
        "mogpcpd": mogpcpd.__version__,
        "notice": NOTICE,
        **about,
        "scores": pool_events(scores).figures() if scores else None,
        "recordings": {outcome.source.name: _record(outcome) for outcome in outcomes},
        "failures": failures,
    }
    # JSON has no NaN, so a figure that is undefined becomes null.
    plain = json.loads(json.dumps(content), parse_constant=lambda _: None)
    with atomic_write(folder / SCORES, overwrite=True) as temporary:
        temporary.write_text(json.dumps(plain, indent=1) + "\n")


def holds_scores(folder: Path) -> bool:
    """Whether an earlier run of this experiment wrote to the folder."""
    try:
        return bool(json.loads((folder / SCORES).read_bytes())["experiment"] == "eeg")
    except (OSError, ValueError, KeyError, TypeError):
        return False


def _record(outcome: Outcome) -> dict[str, Any]:
    return {
        "age": outcome.source.age,
        "montage": outcome.source.montage,
        "seconds": outcome.seconds,
        "scores": outcome.score and outcome.score.figures(),
        "seizures": outcome.seizures and [asdict(label) for label in outcome.seizures],
        "events": [asdict(event) for event in outcome.annotation.events],
        "changes": [change.time for change in outcome.annotation.result.changes],
    }
