"""Opening a case, and analysing it if that has not been done with these options."""

import json
from collections.abc import Callable
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from msgspec.structs import replace

from mogpcpd.activity.names import Activities
from mogpcpd.data import Recording, open_recording
from mogpcpd.data.durations import require_rate_for_units
from mogpcpd.data.errors import InputError
from mogpcpd.data.gaps import chunks_and_gaps
from mogpcpd.data.reviews.document import Kind, Review, Subject
from mogpcpd.data.reviews.subject import difference, has_same_samples, subject_of
from mogpcpd.data.spans import Span
from mogpcpd.jobs.analysis import Analysis
from mogpcpd.jobs.job import Job
from mogpcpd.run import drive, span_of
from mogpcpd.seizures.seizure_run import LOWEST_RATE

from .cases import Case
from .proposals import Found, found_events, found_segments, time_at, with_proposals
from .results import checksum_of, found_in, how_it_was_made
from .store import Store

Progress = Callable[[int, int], None]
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
    result: Path | None
    """The file that gives the proposals, in place of an analysis."""
    is_done: bool


def plan_for(case: Case, review: Review | None, options: Options) -> Plan:
    """It reads no sample, so that a folder's finished cases cost nothing."""
    given = bool(options.analysis or options.reading)
    if case.result and not given and checksum_of(case.result) != (review and review.result):
        kind, reading, analysis = how_it_was_made(case.result)
        reading = reading or (review.recording.reading if review else {})
        return Plan(
            reading=reading, analysis=analysis, kind=kind, result=case.result, is_done=False
        )
    if review is None or review.span is None:
        made = how_it_was_made(case.result)[1] if case.result else {}
        made = review.recording.reading if review else made
        reading, analysis = options.reading or made, options.analysis
        return Plan(reading=reading, analysis=analysis, kind=None, result=None, is_done=False)
    stored = review.recording.reading
    # These two say what the file is, and hold whichever channels are chosen.
    lasting = {name: stored[name] for name in ("dataset", "rate") if name in stored}
    reading = lasting | options.reading if options.reading else stored
    analysis = options.analysis or review.analysis
    return Plan(
        reading=reading,
        analysis=analysis,
        kind=None if "preset" in options.analysis.get("settings", {}) else review.kind,
        result=None,
        is_done=(reading, _plain(analysis)) == (stored, review.analysis),
    )


def open_case(case: Case, store: Store, plan: Plan) -> tuple[Recording, Review]:
    """The recording, and the review as it is to be once it has been analysed by this plan."""
    recording = open_recording(case.recording, **plan.reading)
    try:
        return recording, _review_of(recording, store, plan)
    except BaseException:
        recording.close()
        raise


def _review_of(recording: Recording, store: Store, plan: Plan) -> Review:
    old, times = store.read(), {name: plan.analysis.get(name) for name in ("start", "stop")}
    require_rate_for_units(recording.rate, **times, **plan.analysis.get("settings", {}))
    span_of(recording, **times)
    preset = _job(plan, "segments", None).preset(recording)[0]
    annotated = {"age", "annotating"} & plan.analysis.keys()
    is_eeg = preset == "eeg" and (recording.rate or 0) >= LOWEST_RATE
    kind = plan.kind or ("events" if is_eeg or annotated else "segments")
    if old and plan.is_done:
        preset = old.preset
    subject = subject_of(recording, plan.reading, store.path)
    new = Review(kind=kind, recording=subject, preset="eeg" if kind == "events" else preset)
    if old is None:
        store.unsaved = new
        return new
    is_corrected = old.kind == kind and old.recording.rate != subject.rate
    if is_corrected and has_same_samples(old.recording, recording):
        old = store.update(lambda now: _at_rate(now, recording, subject))
    reason = difference(old.recording, recording)
    reason = reason or (
        f"that one is of {old.kind}, and this of {kind}" if old.kind != kind else ""
    )
    if reason and (old.decided or old.undo):
        raise InputError(
            f"{store.path} holds decisions on another reading of {recording.path}: {reason}. Run "
            "it as before, or give another folder with --out."
        )
    if reason:
        return store.update(lambda now: now if now.decided else new)
    if old.recording.path != subject.path and store.stamp():
        store.update(lambda now: replace(now, recording=replace(now.recording, path=subject.path)))
    return replace(old, recording=subject, preset=new.preset)


def _at_rate(review: Review, recording: Recording, subject: Subject) -> Review:
    """The decisions stay on their samples when the rate is corrected. The rest is made anew."""

    def moved(span: Span) -> Span:
        first, last = (time_at(recording, time * (review.recording.rate or 1)) for time in span)
        return first, last

    decided = []
    for own in review.decided:
        onset, end = moved((own.onset, own.end))
        decided.append(replace(own, onset=onset, end=end, answers=tuple(map(moved, own.answers))))
    return Review(
        kind=review.kind,
        recording=subject,
        preset=review.preset,
        decided=tuple(decided),
        names=review.names,
    )


def is_current(review: Review, wanted: Review, plan: Plan) -> bool:
    """A recording that has grown is analysed again."""
    return (
        plan.is_done
        and review.span is not None
        and review.recording.length == (wanted.recording.length)
    )


def analyse(
    case: Case,
    store: Store,
    recording: Recording,
    wanted: Review,
    plan: Plan,
    *,
    device: str | None,
    progress: Progress,
) -> Review:
    """Put new proposals under the decisions, which may have grown meanwhile."""
    if plan.result:
        found = found_in(plan.result, recording, wanted.kind)
    else:
        found = _run(_job(plan, wanted.kind, device), recording, plan, progress)
    about = {
        "recording": wanted.recording,
        "preset": wanted.preset,
        "analysis": _plain(plan.analysis),
        "result": case.result and checksum_of(case.result),
    }
    return store.update(lambda now: with_proposals(replace(now, **about), found))


def _run(job: Job, recording: Recording, plan: Plan, progress: Progress) -> Found:
    model = Activities.load(path) if (path := plan.analysis.get("activities")) else None
    start, stop = span_of(recording, job.start, job.stop)
    analysis = Analysis(job, recording, start)
    for _ in drive(analysis, chunks_and_gaps(recording, start, stop)):
        progress(analysis.n_samples, stop - start)
    findings = analysis.findings(recording, progress=progress)
    if findings.annotation:
        return found_events(findings.annotation)
    return found_segments(findings.result, model)


def _job(plan: Plan, kind: Kind, device: str | None) -> Job:
    own, of_events = plan.analysis, kind == "events"
    return Job(
        kind=kind,
        settings=own.get("settings", {}) | ({"preset": "eeg"} if of_events else {}),
        age=own.get("age", "adult") if of_events else None,
        annotating=own.get("annotating", {}),
        hindsight=own.get("hindsight", False),
        start=own.get("start"),
        stop=own.get("stop"),
        device=device,
        **{name: plan.reading.get(name) for name in _READING},
    )


def _plain(options: dict[str, Any]) -> dict[str, Any]:
    """As the file will give them back."""
    return json.loads(json.dumps(options))
