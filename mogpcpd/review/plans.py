"""How a case is to be read and analysed, from the flags, its result and its review so far."""

import json
from collections.abc import Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from mogpcpd.data.reviews.document import Kind, Review
from mogpcpd.jobs.job import Job

from .cases import Case
from .results import checksum_of, how_it_was_made

_READING = ("channels", "exclude", "dataset", "rate", "montage")


@dataclass(frozen=True, kw_only=True)
class Options:
    """The flags that were given. Where a group is empty, a review goes on as it was made."""

    reading: dict[str, Any] = field(default_factory=dict)
    """The arguments of `open_recording`."""
    analysis: dict[str, Any] = field(default_factory=dict)
    """Fields of a `Job`, with the path of any `activities`."""
    device: str | None = None


@dataclass(frozen=True, kw_only=True)
class Plan:
    """How a case is read, and where its proposals come from."""

    reading: dict[str, Any]
    analysis: dict[str, Any]
    kind: Kind | None
    """None leaves it to the recording."""
    result: Path | None
    """The file that gives the proposals, in place of an analysis."""
    is_done: bool

    def job(self, kind: Kind, device: str | None = None) -> Job:
        own, of_events = self.analysis, kind == "events"
        return Job(
            kind=kind,
            settings=own.get("settings", {}) | ({"preset": "eeg"} if of_events else {}),
            age=own.get("age", "adult") if of_events else None,
            annotating=own.get("annotating", {}),
            hindsight=own.get("hindsight", False),
            start=own.get("start"),
            stop=own.get("stop"),
            device=device,
            **{name: self.reading.get(name) for name in _READING},
        )


def plan_for(case: Case, review: Review | None, options: Options) -> Plan:
    """It reads no sample, so that a folder's finished cases cost nothing."""
    kind: Kind | None
    given = bool(options.analysis or options.reading)
    if case.result and not given and checksum_of(case.result) != (review and review.result):
        kind, reading, analysis = how_it_was_made(case.result)
        reading = reading or (review.recording.reading if review else {})
        return Plan(
            reading=reading, analysis=analysis, kind=kind, result=case.result, is_done=False
        )
    kind = _kind_asked(options.analysis)
    if review is None or review.span is None:
        made = how_it_was_made(case.result)[1] if case.result else {}
        reading = options.reading or (review.recording.reading if review else made)
        return Plan(
            reading=reading, analysis=options.analysis, kind=kind, result=None, is_done=False
        )
    stored = review.recording.reading
    reading = _with_lasting(options.reading, stored, ("dataset", "rate"))
    analysis = _with_lasting(options.analysis, review.analysis, ("age",) * (kind != "segments"))
    settings, earlier = analysis.get("settings", {}), review.analysis.get("settings", {})
    if "preset" in earlier:
        analysis = analysis | {"settings": {"preset": earlier["preset"]} | settings}
    asks_preset = "preset" in options.analysis.get("settings", {})
    return Plan(
        reading=reading,
        analysis=analysis,
        kind=kind or (None if asks_preset else review.kind),
        result=None,
        is_done=(reading, json.loads(json.dumps(analysis))) == (stored, review.analysis),
    )


def _with_lasting(
    given: dict[str, Any], stored: dict[str, Any], names: Sequence[str]
) -> dict[str, Any]:
    """The `names` say what the recording is, and hold until they are given anew."""
    return {name: stored[name] for name in names if name in stored} | given if given else stored


def _kind_asked(analysis: dict[str, Any]) -> Kind | None:
    if {"age", "annotating"} & analysis.keys():
        return "events"
    return "segments" if {"hindsight", "activities"} & analysis.keys() else None
