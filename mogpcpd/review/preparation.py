"""Opening a case, and analysing it if that has not been done with these options."""

import json
from collections.abc import Callable

from msgspec.structs import replace

from mogpcpd.activity.names import Activities
from mogpcpd.activity.reviewed import result_of
from mogpcpd.data import Recording, open_recording
from mogpcpd.data.durations import require_rate_for_units
from mogpcpd.data.errors import InputError
from mogpcpd.data.gaps import chunks_and_gaps
from mogpcpd.data.reviews.document import Review, Subject
from mogpcpd.data.reviews.subject import difference, has_same_samples, subject_of
from mogpcpd.data.spans import Span
from mogpcpd.jobs.analysis import Analysis
from mogpcpd.jobs.job import Job
from mogpcpd.jobs.wording import count_of
from mogpcpd.run import drive, span_of
from mogpcpd.seizures.seizure_run import LOWEST_RATE

from . import survey
from .cases import Case
from .plans import Options, Plan, plan_for
from .proposals import Found, found_events, found_segments, time_at, with_proposals
from .results import checksum_of, found_in
from .store import Store
from .worker import Task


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
    preset = plan.job("segments").preset(recording)[0]
    is_eeg = preset == "eeg" and (recording.rate or 0) >= LOWEST_RATE
    kind = plan.kind or ("events" if is_eeg else "segments")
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
        and review.recording.length == wanted.recording.length
    )


def prepare(case: Case, store: Store, options: Options, task: Task, *, again: bool) -> str:
    """Draw the trends and put new proposals under the decisions, if need be. Say what was found."""
    task.stage("Opening")
    plan = plan_for(case, store.read(), options)
    recording, wanted = open_case(case, store, plan)
    with recording:
        store.make_room()
        path, key = store.aside(survey.ENDING), survey.key_of(wanted)
        if not survey.read_survey(path, key):
            result = result_of(recording, wanted.preset)
            survey.make_survey(result, path, key, task.stage("Drawing the trends"))
        if is_current(store.read() or wanted, wanted, plan) and not again:
            return ""
        progress = task.stage("Analysing")
        if plan.result:
            found = found_in(plan.result, recording, wanted.kind)
        else:
            found = _run(plan.job(wanted.kind, options.device), recording, plan, progress)
    about = {
        "recording": wanted.recording,
        "preset": wanted.preset,
        "analysis": json.loads(json.dumps(plan.analysis)),
        "result": case.result and checksum_of(case.result),
    }
    # The decisions may have grown meanwhile.
    review = store.update(lambda now: with_proposals(replace(now, **about), found))
    kept = " The decisions are kept." * bool(review.decided)
    return f"Found {count_of(len(review.proposed), review.kind)}.{kept}"


def _run(job: Job, recording: Recording, plan: Plan, progress: Callable[[int, int], None]) -> Found:
    model = Activities.load(path) if (path := plan.analysis.get("activities")) else None
    start, stop = span_of(recording, job.start, job.stop)
    analysis = Analysis(job, recording, start)
    for _ in drive(analysis, chunks_and_gaps(recording, start, stop)):
        progress(analysis.n_samples, stop - start)
    findings = analysis.findings(recording, progress=progress)
    if findings.annotation:
        return found_events(findings.annotation)
    return found_segments(findings.result, model)
