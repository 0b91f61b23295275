"""One self-contained page on which a person reviews events or changes."""

import hashlib
import json
from collections.abc import Sequence
from os import PathLike
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np

from mogpcpd.data.atomic import atomic_write
from mogpcpd.data.errors import InputError
from mogpcpd.data.recording import Label, stem_of
from mogpcpd.event import Event

from .montage import arrange
from .overview import title_of
from .page.closeup import close_up, plan
from .page.description import description
from .page.details import details_of
from .page.items import change_items, event_items
from .page.matching import match_labels
from .page.montages import montages
from .page.rendering import HERE, SHARED, render, scripts_named
from .page.saved_table import background_lines, saved_table
from .page.trend_data import coarse_scores, trend_data
from .time_axis import on_even_time
from .wording import plain

if TYPE_CHECKING:
    from mogpcpd.result import Result

SCRIPTS = (*SHARED, "filters", "samples", "decisions", "report")


def write_report(
    result: "Result",
    path: str | PathLike[str],
    *,
    events: Sequence[Event] | None = None,
    labels: Sequence[Label] = (),
    title: str | None = None,
    watched: Sequence[tuple[float, float]] | None = None,
    scores: np.ndarray | None = None,
    overwrite: bool = False,
) -> None:
    """Write a page for reviewing `events`, or the result's changes if `events` is None.

    `path` ends in .html. The page needs no network, and holds the signal around every entry.
    With an annotation's `watched`, the table that the page saves also tells of the gaps. With its
    `scores`, the trends show the seizure score.
    """
    check_report_name(path)
    with atomic_write(Path(path), overwrite=overwrite) as temporary, result.recording as recording:
        table = saved_table(result, events)
        data = _page_data(result, events, labels, scores, title_of(result, title))
        data["trends"] = trend_data(result, result.span)
        data["identity"] = _identity(table, data["closeUps"])
        data["table"] = table | {
            "background": None if events is None else background_lines(result, events, watched),
            "name": f"{plain(stem_of(recording.path or Path(path)))}_kept.tsv",
        }
        page = render(HERE / "report.html", scripts_named(*SCRIPTS), data)
        temporary.write_bytes(page.encode(errors="replace"))


def check_report_name(path: str | PathLike[str]) -> None:
    if Path(path).suffix.lower() not in (".html", ".htm"):
        raise InputError(f"A report is a web page, which {path} is not. End its name in .html.")


def _page_data(
    result: "Result",
    events: Sequence[Event] | None,
    labels: Sequence[Label],
    scores: np.ndarray | None,
    title: str,
) -> dict[str, Any]:
    result, labels = on_even_time(result, sorted(labels, key=lambda label: label.onset))
    kind, rate = "changes" if events is None else "events", result.recording.rate or 1.0
    own = change_items(result) if events is None else event_items(events)
    span = result.span[0] / rate, result.span[1] / rate
    matched, counts = match_labels(own, labels, span, kind=kind)
    # A file may have thousands of notes, and each would take a close-up's share of the signal.
    items, traces = [item for item in matched if item.match != "note"], arrange(result)
    display, pages = plan(result, traces, len(items))
    close_ups = {}
    for item in items:
        lead = min([item.onset, *(labels[number].onset for number in item.labels)])
        close_ups[item.id] = close_up(result, item, traces, display, pages, lead)
        close_ups[item.id] |= details_of(result, item, items, traces, display)
    amplitudes = [amplitude for each in close_ups.values() if (amplitude := each.pop("amplitude"))]
    about = description(
        result,
        title=title,
        kind=kind,
        traces=traces,
        montages=montages(traces),
        display=display,
        amplitude=float(np.median(amplitudes or [0.0])),
        labels=labels,
        scores=coarse_scores(scores),
    )
    return about | {
        "step": display.stride / display.rate,
        "entries": [item.listed() for item in items],
        "matches": counts,
        "closeUps": close_ups,
    }


def _identity(table: dict[str, Any], close_ups: dict[str, dict[str, Any]]) -> str:
    """What decisions are remembered under: the same entries on the same signal."""
    digest = hashlib.sha256(json.dumps(table).encode())
    for each in close_ups.values():
        digest.update(json.dumps(each["stretches"]).encode())
    return digest.hexdigest()[:32]
