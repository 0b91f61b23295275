"""One self-contained page on which a person reviews events or changes."""

import base64
import hashlib
import json
from collections.abc import Sequence
from dataclasses import asdict
from os import PathLike
from pathlib import Path
from typing import TYPE_CHECKING, Any

import jinja2
import numpy as np

from mogpcpd.data.atomic import atomic_write
from mogpcpd.data.errors import InputError
from mogpcpd.data.recording import Label, Recording
from mogpcpd.event import NOTICE, Event
from mogpcpd.version import __version__

from .closeup import close_up, plan
from .entries import Entry, background_lines, change_entries, date_of, event_entries, saved_table
from .montage import arrange, longitudinal_bipolar, referential
from .overview import describe, draw_overview, title_of
from .time_axis import on_even_time
from .wording import counted, plain

if TYPE_CHECKING:
    from mogpcpd.result import Result

SCRIPTS = ("samples", "filters", "canvas", "traces", "sides", "pattern", "decisions", "review")
CHANGE_NOTICE = (
    "A research aid, not a medical device: a change is a difference in the signal, no diagnosis."
)
# A lane is this many times as high as what nearly all EEG of the close-ups stays under.
LANE_AMPLITUDES = 2.2


def write_report(
    result: "Result",
    path: str | PathLike[str],
    *,
    events: Sequence[Event] | None = None,
    labels: Sequence[Label] = (),
    title: str | None = None,
    watched: Sequence[tuple[float, float]] | None = None,
    overwrite: bool = False,
) -> None:
    """Write a page for reviewing `events`, or the result's changes if `events` is None.

    `path` ends in .html. The page needs no network, and holds the signal around every entry.
    With an annotation's `watched`, the table that the page saves also tells of the gaps.
    """
    check_report_name(path)
    with atomic_write(Path(path), overwrite=overwrite) as temporary, result.recording:
        page = _render(result, events, labels, title_of(result, title), Path(path).stem, watched)
        temporary.write_bytes(page.encode(errors="replace"))


def check_report_name(path: str | PathLike[str]) -> None:
    if Path(path).suffix.lower() not in (".html", ".htm"):
        raise InputError(f"A report is a web page, which {path} is not. End its name in .html.")


def _render(
    result: "Result",
    events: Sequence[Event] | None,
    labels: Sequence[Label],
    title: str,
    stem: str,
    watched: Sequence[tuple[float, float]] | None,
) -> str:
    table = saved_table(result, events)
    background = None if events is None else background_lines(result, events, watched)
    result, labels = on_even_time(result, labels)
    entries = change_entries(result) if events is None else event_entries(result, events, labels)
    data = _page_data(result, entries, labels)
    data["identity"] = _identity(table, data["entries"])
    data["table"] = {**table, "background": background, "name": f"{plain(stem)}_kept.tsv"}

    figure = draw_overview(result, events=events or (), labels=labels, title=title, compact=True)
    lanes, strip = (axes.get_position() for axes in figure.axes)
    box = {"left": lanes.x0, "width": lanes.width, "top": 1 - strip.y1, "bottom": lanes.y0}
    noun = "change" if events is None else "seizure candidate"
    start_time = result.recording.start_time
    environment = jinja2.Environment(
        loader=jinja2.PackageLoader(__package__, "."),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.policies["json.dumps_kwargs"] = {"separators": (",", ":"), "allow_nan": False}
    return environment.get_template("report.html").render(
        version=__version__,
        title=plain(title),
        noun=noun,
        facts=[
            *describe(result),
            *([f"recorded from {start_time:%Y-%m-%d %H:%M:%S}"] if start_time else []),
            counted(len(entries), noun),
            f"mogpcpd {__version__}",
        ],
        notice=CHANGE_NOTICE if events is None else NOTICE,
        notes=[plain(note) for note in result.recording.notes],
        overview=base64.b64encode(figure.encode("png")).decode(),
        overview_box=";".join(f"{side}:{share:.3%}" for side, share in box.items()),
        columns=list(entries[0].cells) if entries else [],
        rows=[list(entry.cells.values()) for entry in entries],
        data=data,
        scripts=SCRIPTS,
    )


def _page_data(result: "Result", entries: list[Entry], labels: Sequence[Label]) -> dict[str, Any]:
    """What the scripts know as REPORT."""
    traces = arrange(result)
    display, pages = plan(result, traces, entries)
    close_ups = [close_up(result, entry, traces, display, pages) for entry in entries]
    amplitudes = [amplitude for each in close_ups if (amplitude := each.pop("amplitude"))]
    return {
        "timed": result.recording.rate is not None,
        "dates": _dates(result.recording),
        "length": result.recording.n_samples / display.rate,
        "span": [index / display.rate for index in result.span],
        "page": display.page,
        "step": display.stride / display.rate,
        "filter": {"lowCut": display.low_cut, "highCut": display.high_cut, "notch": display.notch},
        "eegLane": LANE_AMPLITUDES * float(np.median(amplitudes or [1.0])),
        "sharedScale": result.settings.preset == "motion",
        "traces": [{**asdict(trace), "name": plain(trace.name)} for trace in traces],
        "bipolar": [asdict(derivation) for derivation in longitudinal_bipolar(traces)],
        "referential": sorted(referential(traces).values()),
        "changes": [[float(each.time), float(each.declared_time)] for each in result.changes],
        "labels": [
            [float(label.onset), float(label.onset + label.duration), plain(label.text, 60)]
            for label in sorted(labels, key=lambda label: label.onset)
        ],
        "entries": close_ups,
    }


def _dates(recording: Recording) -> list[str]:
    """Each sample's date, where they are a day or more apart."""
    samples = range(recording.n_samples if date_of(0, recording) else 0)
    return [date_of(sample / (recording.rate or 1), recording) for sample in samples]


def _identity(table: dict[str, Any], close_ups: list[dict[str, Any]]) -> str:
    """What decisions are remembered under: the same entries on the same signal."""
    digest = hashlib.sha256(json.dumps(table).encode())
    for each in close_ups:
        digest.update(json.dumps(each["stretches"]).encode())
    return digest.hexdigest()[:32]
