"""Recordings with results placed by the test, so that no detector has to run."""

import time
from dataclasses import replace

import numpy as np
from msgspec import structs

from experiments.simulation.examples import simulate_eeg, simulate_motion, write_eeg, write_motion
from mogpcpd import Annotation
from mogpcpd.activity.reviewed import result_of
from mogpcpd.data import open_recording
from mogpcpd.data.reviews.document import Proposal, Review, Subject
from mogpcpd.data.reviews.entries import Entry, entries_of
from mogpcpd.review.actions import act
from tests.mogpcpd.pictures.results import event

CANDIDATES = [(20, 35), (60, 70), (100, 110)]
SUBJECT = Subject(
    path="eeg.edf",
    reading={},
    channels=("Cz",),
    rate=10.0,
    start_time=None,
    length=120.0,
    opening=0,
    checksum=0,
)


def review_of(kind, spans, names=None):
    names = names or ["sz"] * len(spans)
    proposed = [
        Proposal(onset=float(onset), end=float(end), name=name, confidence=0.75)
        for (onset, end), name in zip(spans, names, strict=True)
    ]
    return Review(
        kind=kind,
        recording=SUBJECT,
        preset="eeg" if kind == "events" else "motion",
        span=(0.0, 120.0),
        watched=((0.0, 120.0),),
        proposed=tuple(proposed),
    )


def after(review, action):
    """As the store would leave it, with ten samples a second."""
    changed = act(review, action, lambda time: min(max(round(10 * time), 0), 1200) / 10)[0]
    return structs.replace(changed, revision=review.revision + 1)


def ids(review, *places):
    return [entries_of(review)[place].id for place in places]


def standing(review):
    return [(x.onset, x.end, x.name, x.verdict) for x in entries_of(review)]


def write_annotated(folder, name="eeg", candidates=CANDIDATES, stop=120, **simulated):
    """Two minutes of simulated EEG, and beside it NAME_events.h5 with these candidates."""
    folder.mkdir(parents=True, exist_ok=True)
    simulated = {"seconds": 120, "rate": 128, "episodes": []} | simulated
    path = write_eeg(simulate_eeg(**simulated), folder / f"{name}.edf")
    path.with_suffix(".tsv").unlink()
    write_candidates(path, candidates, stop)
    return path


def write_candidates(path, candidates, stop=120):
    with open_recording(path) as recording:
        result = replace(result_of(recording, "eeg"), span=(0, round(stop * recording.rate)))
        events = [event(onset, end - onset, recording.channels[3]) for onset, end in candidates]
        found = Annotation(events=events, result=result, scores=np.full(stop, -3, np.float32))
        found.save(path.with_name(f"{path.stem}_events.h5"), overwrite=True)


def write_segmented(folder, name="walk", seconds=240, seed=0):
    """Simulated motion, and beside it NAME_changes.h5, cut at its true bouts, which it returns."""
    folder.mkdir(parents=True, exist_ok=True)
    motion = simulate_motion(seconds=seconds, rate=50, seed=seed)
    path = write_motion(motion, folder / f"{name}.csv")
    bouts = [
        Entry(x.onset, x.onset + x.duration, Proposal(onset=0, end=0, name=str(number)))
        for number, x in enumerate(motion.labels)
    ]
    with open_recording(path) as recording:
        result_of(recording, "motion", bouts).save(folder / f"{name}_changes.h5")
    return path, motion.labels


def wait_until_idle(desk):
    deadline = time.monotonic() + 120
    while any(row["work"] for row in desk.work_list()):
        assert time.monotonic() < deadline
        time.sleep(0.01)
