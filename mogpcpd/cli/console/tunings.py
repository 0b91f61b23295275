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
        "checked": outcome.held_out is not None,
        "held_out": outcome.held_out and outcome.held_out.event.figures(),
        "shipped": outcome.shipped.event.figures(),
    }


def adaptation_text(outcome: "Adaptation") -> str:
    how = (
        f"with each of {outcome.parts} parts held out in turn"
        if outcome.held_out
        else "on the labels that were fitted"
    )
    rows = {
        name: score.event.figures() | {"f1 by second": score.sample.figures()["f1"]}
        for name, score in (
            ("adapted", outcome.held_out or outcome.fitted),
            ("shipped", outcome.shipped),
        )
        if score
    }
    verdict = "The adapted weights did no better, so the shipped ones stay."
    if weights := outcome.weights:
        verdict = "The adapted weights did better, and are saved."
        if weights["lead"] or weights["trail"]:
            verdict += " Events begin {lead:g} s earlier and end {trail:g} s later.".format(
                **weights
            )
        if not outcome.held_out:
            verdict += "\nThe gain could not be checked: that takes a second seizure to hold out."
    table = format_scores(f"Seizure events by SzCORE's rules, {how}", rows)
    return f"{table}\n\n{verdict}"
