"""The printed tables."""

import math
from collections.abc import Mapping, Sequence

from .methods import Outcome, Study


def titled(title: str, *, simulated: bool) -> str:
    return f"{title} (simulated data)" if simulated else title


def cell(value: str | float) -> str:
    if isinstance(value, float):
        return "n/a" if math.isnan(value) else f"{value:.2f}"
    return str(value)


def print_table(title: str, header: Sequence[str], rows: Sequence[Sequence[str | float]]) -> None:
    """Print an aligned table that is also Markdown."""
    cells = [list(header), *([cell(value) for value in row] for row in rows)]
    widths = [max(map(len, column)) for column in zip(*cells, strict=True)]
    cells.insert(1, ["-" * width for width in widths])
    lines = [" | ".join(map(str.ljust, row, widths)) for row in cells]
    print(f"\n{title}\n", *(f"| {line} |" for line in lines), sep="\n", flush=True)


def print_outcomes(title: str, study: Study, outcomes: Mapping[str, Outcome]) -> None:
    rows: list[list[str | float]] = []
    for name, outcome in outcomes.items():
        score = study.score(outcome.times)
        found, pace = f"{score.hits} of {score.true}", f"{score.false_per_hour:.0f}"
        rows.append([name, outcome.input, score.tpr, score.fdr, found, score.false, pace])
    print_table(title, ["method", "input", "TPR", "FDR", "found", "false", "false an hour"], rows)
