"""Printed tables and the JSON record of a comparison."""

import json
import math
from collections.abc import Mapping, Sequence
from dataclasses import asdict
from pathlib import Path
from typing import Any

import mogpcpd
from mogpcpd.data.atomic import atomic_write, write_errors
from mogpcpd.scoring import ChangeScore

from .methods import Outcome, Study

VERSION = 1
FIGURES = ("true", "hits", "false", "unjudged", "tpr", "ppv", "fdr", "f1")


def make_folder(folder: Path) -> None:
    with write_errors(folder):
        folder.mkdir(parents=True, exist_ok=True)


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


def print_outcomes(title: str, outcomes: Mapping[str, Outcome]) -> None:
    rows = []
    for name, outcome in outcomes.items():
        score = outcome.score
        counts = [f"{score.hits} of {score.true}", score.false, f"{score.false_per_hour:.0f}"]
        rows.append([name, outcome.input, score.tpr, score.fdr, *counts])
    print_table(title, ["method", "input", "TPR", "FDR", "found", "false", "false an hour"], rows)


def figures(score: ChangeScore) -> dict[str, float]:
    return {name: getattr(score, name) for name in FIGURES}


def record(study: Study, outcomes: Mapping[str, Outcome]) -> dict[str, Any]:
    """Everything that a table's cell came from: the split, each trial and each detection."""
    return {
        "margin": study.test[0].margin,
        "settings_tried_for_each_input": study.budget.size,
        "tuning": {case.name: case.span for case in study.tuning},
        "test": {
            case.name: (max(case.start, case.scored_from), case.span[1]) for case in study.test
        },
        "methods": {name: _record_outcome(outcome) for name, outcome in outcomes.items()},
    }


def _record_outcome(outcome: Outcome) -> dict[str, Any]:
    return {
        **figures(outcome.score),
        "input": outcome.input,
        "settings": outcome.settings,
        "cases": {
            name: figures(score) | {"changes": outcome.times[name]}
            for name, score in outcome.scores.items()
        },
        "trials": [
            {"input": trial.input.name, "settings": asdict(trial.detector)} | figures(trial.score)
            for trial in outcome.trials
        ],
    }


def write_json(path: Path, content: dict[str, Any], *, simulated: bool, quick: bool) -> None:
    head = {"version": VERSION, "mogpcpd": mogpcpd.__version__}
    text = json.dumps(head | {"simulated": simulated, "quick": quick} | content)
    # JSON has no NaN, so a figure that is undefined becomes null.
    plain = json.loads(text, parse_constant=lambda _: None)
    with atomic_write(path, overwrite=True) as temporary:
        temporary.write_text(json.dumps(plain, indent=1) + "\n")
