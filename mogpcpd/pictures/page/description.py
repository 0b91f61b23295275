"""What the page knows of its recording. The scripts have it as DATA."""

from collections.abc import Mapping, Sequence
from dataclasses import asdict
from typing import TYPE_CHECKING, Any

import msgspec

from mogpcpd.data.calendars import is_daily, is_dated, timestamp_of
from mogpcpd.data.clocks.wall import WallClock
from mogpcpd.data.recording import Label, Recording
from mogpcpd.data.reviews.document import Scores
from mogpcpd.event import NOTICE
from mogpcpd.pictures.bouts import COLOURS
from mogpcpd.pictures.montage import Trace, shows_eeg
from mogpcpd.pictures.overview import describe
from mogpcpd.pictures.wording import plain

from .display import Display
from .montages import Row

if TYPE_CHECKING:
    from mogpcpd.result import Result

CHANGE_NOTICE = (
    "A research aid, not a medical device: a change is a difference in the signal, no diagnosis."
)
# A lane is this many times as high as what nearly all EEG stays under.
LANE_AMPLITUDES = 2.2


def description(
    result: "Result",
    *,
    title: str,
    kind: str,
    traces: list[Trace],
    montages: Mapping[str, Sequence[Row]],
    display: Display,
    amplitude: float,
    labels: Sequence[Label],
    scores: Scores | None,
) -> dict[str, Any]:
    """`kind` is "events", "segments" or "changes". `amplitude` is the usual one of the EEG."""
    recording, start = result.recording, result.recording.start_time
    dates = _dates(recording)
    on_clock = is_dated(recording) and recording.rate and not dates
    settings = WallClock.of(recording).settings if on_clock else ()
    return {
        "title": plain(title),
        "kind": kind,
        "facts": [*describe(result), *([f"from {start:%Y-%m-%d %H:%M:%S}"] if start else [])],
        "notice": NOTICE if kind == "events" else CHANGE_NOTICE,
        "notes": [plain(note) for note in recording.notes],
        "eeg": shows_eeg(result),
        "motion": result.settings.preset == "motion",
        "timed": recording.rate is not None,
        "rate": display.rate,
        "length": recording.n_samples / display.rate,
        "span": [index / display.rate for index in result.span],
        "dates": dates,
        "clock": [[max(since, 0), shift] for since, shift in settings],
        "page": display.page,
        "filter": {"lowCut": display.low_cut, "notch": display.notch},
        "highCuts": display.high_cuts,
        "eegLane": LANE_AMPLITUDES * (amplitude or 1.0),
        "traces": [
            {"name": plain(x.name), "unit": plain(x.unit), "eeg": x.eeg, "side": x.side}
            for x in traces
        ],
        "montages": [
            {"name": name, "rows": list(map(asdict, rows))} for name, rows in montages.items()
        ],
        "scores": scores and msgspec.to_builtins(scores),
        "palette": COLOURS,
        "changes": [float(change.time) for change in result.changes if kind != "segments"],
        "labels": [
            [float(x.onset), float(x.onset + x.duration), plain(x.text, 60)] for x in labels
        ],
    }


def _dates(recording: Recording) -> list[str]:
    """Each sample's date, where they are a day or more apart and the time elapsed says little."""
    if not (is_daily(recording.rate) and is_dated(recording)):
        return []
    moments = (timestamp_of(recording, sample) for sample in range(recording.n_samples))
    return [f"{moment:%Y-%m-%d}" if moment else "" for moment in moments]
