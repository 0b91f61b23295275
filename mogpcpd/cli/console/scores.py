"""Scores as tables for a person, and as JSON."""

import json
import math
from collections.abc import Mapping
from typing import TYPE_CHECKING, Any

from .terminal import printable

if TYPE_CHECKING:
    from mogpcpd.evaluation.names import NameScore

_HEADINGS = {
    "tpr": "TPR",
    "ppv": "PPV",
    "fdr": "FDR",
    "f1": "F1",
    "f1 by second": "F1 by second",
    "false_per_hour": "false/hour",
    "false_per_day": "false/day",
}


def format_scores(title: str, rows: Mapping[str, Mapping[str, float]]) -> str:
    """A row for each name, and a column for each figure. What is undefined shows as a dash."""
    names = list(next(iter(rows.values())))
    lines = [["", *(_HEADINGS.get(name, name) for name in names)]]
    lines += [[printable(row), *(_show(n, own[n]) for n in names)] for row, own in rows.items()]
    return _aligned(title, lines)


def format_confusion(title: str, score: "NameScore", *, in_samples: bool) -> str:
    """The accuracy, and for each labelled activity the time that was given each name."""
    confusion, unit = score.confusion(), "samples" if in_samples else "s"
    lines = [["", *map(printable, next(iter(confusion.values()))), "right"]]
    for true, times in confusion.items():
        right = times[true] / sum(times.values())
        lines.append([printable(true), *(f"{x:.0f}" for x in times.values()), f"{right:.3f}"])
    heading = (
        f"{title}: accuracy {score.accuracy:.3f}, of {score.labelled:,.0f} {unit} with a label\n"
        f"A row is a label and a column the name given, in {'samples' if in_samples else 'seconds'}"
    )
    return _aligned(heading, lines)


def _aligned(title: str, lines: list[list[str]]) -> str:
    first, *widths = (max(map(len, column)) for column in zip(*lines, strict=True))
    table = (
        "  ".join([name.ljust(first), *map(str.rjust, cells, widths)]) for name, *cells in lines
    )
    return "\n".join([title, *table])


def _show(name: str, value: float) -> str:
    if isinstance(value, int):
        return str(value)
    if math.isnan(value):
        return "-"
    return f"{value:.2f}" if name == "delay" or name.startswith("false") else f"{value:.3f}"


def format_json(content: Any) -> str:
    """JSON has no NaN, so what is undefined is null."""
    return json.dumps(json.loads(json.dumps(content), parse_constant=lambda _: None), indent=2)


def within(margin: float, *, in_samples: bool) -> str:
    if math.isnan(margin):
        return "within each file's margin"
    return f"within {margin:g} {'samples' if in_samples else 's'}"
