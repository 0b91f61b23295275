"""The cases under review: which are open, what is being done for each, and how far it is."""

import csv
import threading
from collections.abc import Callable, Sequence
from contextlib import ExitStack, suppress
from dataclasses import asdict
from dataclasses import replace as with_fields
from functools import partial
from typing import Any

from msgspec.structs import replace

from mogpcpd.data import Recording, open_recording
from mogpcpd.data.errors import InputError, counted
from mogpcpd.data.labels.cells import from_cell
from mogpcpd.data.reviews.document import Review
from mogpcpd.data.reviews.entries import entries_of, how_far_reviewed
from mogpcpd.data.spans import Span, merge, total
from mogpcpd.pictures.wording import plain
from mogpcpd.seizures.settings import SeizureSettings

from . import survey
from .actions import Action, act
from .cases import Case
from .editors import Refusal
from .exports import Download, Trust, export_labels, summary_of
from .learning import Pupil, check_taught, learn
from .plans import Options, Plan, plan_for
from .preparation import is_current, open_case, prepare
from .store import Store
from .viewer import Viewer
from .worker import Task, Worker

MOST_OPEN = 3


class Desk:
    """A case is known by its number, so a request can name no other file."""

    def __init__(
        self,
        cases: Sequence[Case],
        options: Options,
        *,
        tell: Callable[[str], None] = lambda text: None,
    ) -> None:
        self.cases = cases
        self._options = [options] * len(cases)
        self._stores = [Store(case.review) for case in cases]
        self._viewers: dict[int, Viewer] = {}
        self._opening = threading.Lock()
        self._progress: dict[int, tuple[tuple[int, ...], dict[str, Any]]] = {}
        self._worker = Worker(
            lambda task, end: tell(f"{cases[task.cases[0]].name}: {end.text}") if end.text else None
        )

    def begin(self) -> None:
        """Set about all that has not been analysed."""
        for number, store in enumerate(self._stores):
            with suppress(InputError):
                if self._plan(number).is_done and store.aside(survey.ENDING).exists():
                    continue
            self._prepare_soon(number)

    def close(self) -> None:
        self._worker.stop()
        for viewer in self._viewers.values():
            viewer.close()

    def viewer(self, number: int) -> Viewer:
        if viewer := self._viewers.get(number):
            return viewer
        with self._opening:
            if number not in self._viewers:
                case, store, plan = self.cases[number], self._stores[number], self._plan(number)
                recording, wanted = open_case(case, store, plan)
                store.make_room()
                if len(self._viewers) == MOST_OPEN:
                    self._viewers.pop(next(iter(self._viewers))).close()
                self._viewers[number] = viewer = Viewer(case, store, recording, wanted)
                if not (is_current(self.review(number), wanted, plan) and viewer.surveyed()):
                    self._prepare_soon(number)
                    self._worker.hurry(number)
            return self._viewers[number]

    def review(self, number: int) -> Review:
        if not (review := self._stores[number].read()):
            raise Refusal(f"{self.cases[number].name} has not been analysed yet. Wait for it.")
        return review

    def description(self, number: int) -> dict[str, Any]:
        own = self.cases[number].patient
        cases = [{"name": plain(x.name), "samePatient": x.patient == own} for x in self.cases]
        about = self.viewer(number).description(self.review(number))
        return about | {"number": number, "cases": cases}

    def news(self, number: int, revision: int) -> dict[str, Any]:
        """What is being done, and the state too if it is another than that of `revision`."""
        # The task is asked for first: it ends only once its work has been saved.
        task, viewer = self._worker.task_of(number), self.viewer(number)
        outcome, review = self._worker.outcomes.get(number), self.review(number)
        return {
            "work": _about(task),
            "outcome": outcome and asdict(outcome) | {"text": plain(outcome.text)},
            "edition": viewer.edition(review),
            "state": None if review.revision == revision else viewer.state(review),
        }

    def act(self, number: int, action: Action) -> dict[str, Any]:
        """The new state, and the span on the page that the action leaves an entry at."""
        viewer, steps = self.viewer(number), []

        def change(review: Review) -> Review:
            if review.recording.rate != viewer.recording.rate:
                raise InputError(
                    "Another `mogpcpd review` has changed its rate. Go on in that one."
                )
            changed, step = act(review, action, viewer.snap)
            steps.append(step)
            return changed

        state = viewer.state(self._stores[number].update(change))
        spans = [viewer.on_page((x.onset, x.end)) for x in steps[0].added or steps[0].removed]
        return {"state": state, "spans": spans[:2]}

    def note_seen(self, number: int, pages: Sequence[Span]) -> dict[str, Any]:
        viewer = self.viewer(number)
        snapped = [(viewer.snap(first), viewer.snap(last)) for first, last in pages]
        new = [(first, last) for first, last in snapped if last > first]
        store = self._stores[number]
        return viewer.state(store.update(lambda x: replace(x, seen=tuple(merge([*x.seen, *new])))))

    def learn(self, number: int, others: Sequence[int]) -> None:
        numbers = list(dict.fromkeys([number, *others]))
        self._refuse_if_busy(number)
        own, reviews = self.review(number), (self._stores[at].read() for at in numbers)
        check_taught([review for review in reviews if review and _are_alike(review, own)])
        self._worker.add(Task(tuple(numbers), "Learning", self._learn, learns=True))
        self._worker.hurry(*numbers)

    def analyse_again(
        self, number: int, age: str, sensitivity: float, min_duration: float | None = None
    ) -> None:
        self._refuse_if_busy(number)
        if (review := self.review(number)).kind != "events":
            raise Refusal("Only seizures have an age and a sensitivity.")
        chosen = {"sensitivity": sensitivity, "min_duration": min_duration}
        annotating = review.analysis.get("annotating", {}) | chosen
        if age != review.analysis.get("age", "adult"):
            annotating.pop("weights", None)
        SeizureSettings.of(age, **annotating)
        analysis = review.analysis | {"age": age, "annotating": annotating}
        self._options[number] = with_fields(self._options[number], analysis=analysis)
        self._prepare_soon(number, again=True)
        self._worker.hurry(number)

    def export(self, number: int, format: str, trust: Trust | None) -> Download:
        review = self.review(number)
        with self._open_anew(number, review) as recording:
            return export_labels(self.cases[number], review, recording, format, trust)

    def summary(self, numbers: Sequence[int], by: str) -> dict[str, Any]:
        """Of those that have been analysed. Seizures come before motion, as in `summary`."""
        rows = {number: self._progress_of(number) for number in numbers}
        of_events = [at for at, row in rows.items() if row.get("preset") == "events"]
        chosen = of_events or [at for at, row in rows.items() if row.get("preset") == "motion"]
        if not chosen:
            raise Refusal("No EEG and no motion has been analysed yet, so there is nothing to sum.")
        text, notes = summary_of([self.cases[at] for at in chosen], by, of_motion=not of_events)
        if left := len(numbers) - len(chosen):
            notes.append(f"Left out, as not analysed or of another kind: {counted(left, 'file')}.")
        stem = self.cases[numbers[0]].stem if len(numbers) == 1 else "recordings"
        return {
            "name": plain(f"{stem}_summary.csv"),
            "csv": text,
            "cells": [list(map(from_cell, row)) for row in csv.reader(text.splitlines())],
            "notes": list(map(plain, notes)),
        }

    def work_list(self) -> list[dict[str, Any]]:
        rows = []
        for number, case in enumerate(self.cases):
            task, outcome = self._worker.task_of(number), self._worker.outcomes.get(number)
            problem = plain(outcome.text) if outcome and outcome.failed and not task else ""
            own = {"name": plain(case.name), "patient": plain(case.patient), "problem": problem}
            rows.append(own | {"work": _about(task)} | self._progress_of(number))
        return rows

    def _progress_of(self, number: int) -> dict[str, Any]:
        store = self._stores[number]
        stamp = store.stamp()
        if number not in self._progress or self._progress[number][0] != stamp:
            try:
                self._progress[number] = stamp, _progress(store.read())
            except InputError as error:
                self._progress[number] = stamp, {"problem": plain(str(error))}
        return self._progress[number][1]

    def _plan(self, number: int) -> Plan:
        return plan_for(self.cases[number], self._stores[number].read(), self._options[number])

    def _refuse_if_busy(self, number: int) -> None:
        if task := self._worker.task_of(number):
            raise Refusal(f"Wait for the work under way: {task.title.lower()}.")

    def _prepare_soon(self, number: int, *, again: bool = False) -> None:
        if not self._worker.task_of(number):
            own = self.cases[number], self._stores[number], self._options[number]
            self._worker.add(Task((number,), "Waiting", partial(prepare, *own, again=again)))

    def _open_anew(self, number: int, review: Review) -> Recording:
        """For long work, which must not hold up the viewer's pages."""
        return open_recording(self.cases[number].recording, **review.recording.reading)

    def _learn(self, task: Task) -> str:
        progress, own = task.stage("Learning"), self.review(task.cases[0])
        with ExitStack() as opened:
            pupils = []
            for number in task.cases:
                store = self._stores[number]
                if (review := store.read()) and review.span and _are_alike(review, own):
                    recording = opened.enter_context(self._open_anew(number, review))
                    pupils.append(Pupil(store, review, recording))
            if not pupils:
                raise Refusal("Nothing has been analysed, so nothing can be proposed.")
            left = len(task.cases) - len(pupils)
            note = f" Left out, as not analysed or of another kind: {counted(left, 'file')}."
            return learn(pupils, progress) + note * bool(left)


def _are_alike(review: Review, other: Review) -> bool:
    return (review.kind, review.preset) == (other.kind, other.preset)


def _about(task: Task | None) -> dict[str, Any] | None:
    return {"title": task.title, "share": task.share} if task else None


def _progress(review: Review | None) -> dict[str, Any]:
    if review is None or review.span is None:
        return {}
    verdicts, about = [entry.verdict for entry in entries_of(review)], review.recording
    return {
        "preset": "events" if review.kind == "events" else review.preset,
        "length": about.length,
        "timed": about.rate is not None,
        "entries": len(verdicts),
        "kept": verdicts.count("kept"),
        "undecided": verdicts.count(""),
        "reviewed": how_far_reviewed(review),
        "seen": total(review.seen) / about.length if review.kind == "events" else None,
    }
