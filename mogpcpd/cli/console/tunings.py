"""What `tune` found, as figures and as text."""

import math
from typing import TYPE_CHECKING, Any

from .scores import format_scores

if TYPE_CHECKING:
    from mogpcpd.tuning import Adaptation, Tuning

Rows = dict[str, dict[str, float]]


def tuning_rows(outcome: "Tuning", *, change_free: bool, timed: bool) -> Rows:
    # The covering of a part is not that of its recording, so it is left to `score`.
    names = "false" if change_free else "true hits false tpr ppv fdr f1 delay"
    return {
        row: {name: getattr(score, name) for name in names.split()}
        | {"false_per_hour": score.false_per_hour if timed else math.nan}
        for row in ("held_out", "untuned", "fitted")
        if (score := getattr(outcome, row))
    }


def tuning_text(outcome: "Tuning", rows: Rows, *, several: bool) -> str:
    parts = "recordings" if several else "parts of the recording"
    title = f"{outcome.tried} settings tried, and each of {outcome.parts} {parts} held out in turn"
    table = format_scores(title, {name.replace("_", " "): row for name, row in rows.items()})
    lines = (
        f"{name} = {value:g}" if isinstance(value, float) else f"{name} = {value}"
        for name, value in outcome.settings.given().items()
    )
    return "\n".join([table, "", *lines])


def adaptation_figures(outcome: "Adaptation") -> dict[str, Any]:
    return {
        "age": outcome.age,
        "adapted": outcome.weights is not None,
        "parts": outcome.parts,
        "held_out": outcome.held_out.event.figures(),
        "shipped": outcome.shipped.event.figures(),
    }


def adaptation_text(outcome: "Adaptation") -> str:
    title = f"Seizure events by SzCORE's rules, with each of {outcome.parts} parts held out in turn"
    rows = {"adapted": outcome.held_out.event.figures(), "shipped": outcome.shipped.event.figures()}
    verdict = "The adapted weights did better, and are saved."
    if outcome.weights is None:
        verdict = "The adapted weights did no better, so the shipped ones stay."
    return f"{format_scores(title, rows)}\n\n{verdict}"
