"""One case while it is open in a browser: what its page is told."""

import threading
import zlib
from collections.abc import Sequence
from typing import Any

import msgspec

from mogpcpd.activity.names import UNKNOWN
from mogpcpd.activity.reviewed import result_of
from mogpcpd.data import Label, Recording
from mogpcpd.data.calendars import even_time, is_dated
from mogpcpd.data.labels import read_label_file
from mogpcpd.data.regime_names import is_regime
from mogpcpd.data.reviews.document import Review, Step
from mogpcpd.data.reviews.entries import Entry, entries_of
from mogpcpd.data.spans import Span
from mogpcpd.evaluation.files import unwatched_spans
from mogpcpd.models.presets import choose_preset
from mogpcpd.pictures.page.description import description
from mogpcpd.pictures.page.details import details_of
from mogpcpd.pictures.page.items import Item
from mogpcpd.pictures.page.matching import Matched, match_labels
from mogpcpd.pictures.time_axis import on_even_time
from mogpcpd.pictures.wording import plain
from mogpcpd.seizures.settings import DEFAULT_SENSITIVITY

from . import survey
from .cases import Case
from .editors import Refusal
from .exports import doubts_of, formats_for
from .pages import Signal, Wanted
from .proposals import time_at
from .store import Store


class Viewer:
    def __init__(self, case: Case, store: Store, recording: Recording, review: Review) -> None:
        self.case, self.store, self.recording = case, store, recording
        self._key = survey.key_of(review)
        self._survey: survey.Survey | None = None
        self._notes = [f"Decisions are saved in {store.path}."]
        preset, reason = choose_preset(recording)
        if recording.rate and preset == review.preset:
            self._notes += [f"Preset {preset}, because {reason}. If that is wrong, give --preset."]
        labels: Sequence[Label] = recording.labels
        self._unwatched: list[Span] = []
        if case.labels:
            file = read_label_file(case.labels, recording=recording)
            labels = file.labels
            self._unwatched = list(
                map(self.on_page, unwatched_spans(file, (0, review.recording.length)))
            )
            self._notes += [f"The labels are those of {case.labels}.", *file.notes]
        self._result = result_of(recording, review.preset)
        self._labels = on_even_time(self._result, sorted(labels, key=lambda x: x.onset))[1]
        self._signal = Signal(self._result, review.recording.reading)
        self._amplitude, self._ranges = self._signal.usual_sizes()
        # A reader keeps one file handle, and its place in it.
        self._reading = threading.Lock()

    def close(self) -> None:
        with self._reading:
            self._signal.close()

    def snap(self, time: float) -> float:
        """From the page's clock, on which the samples lie evenly, to the review's."""
        return time_at(self.recording, time * (self.recording.rate or 1))

    def on_page(self, span: Span) -> Span:
        return even_time(self.recording, span[0]), even_time(self.recording, span[1])

    def surveyed(self) -> survey.Survey | None:
        self._survey = self._survey or survey.read_survey(
            self.store.aside(survey.ENDING), self._key
        )
        return self._survey

    def notes(self, review: Review) -> list[str]:
        return [*self.recording.notes, *self._notes, *self.cautions(review)]

    def cautions(self, review: Review) -> list[str]:
        """What the reader should know before deciding anything."""
        cautions = []
        if not (self.recording.rate or is_dated(self.recording)):
            cautions += [
                "It has no rate, so times count samples. If it is a sensor's, give --rate."
            ]
        if review.span and review.span != (0, round(review.recording.length, 6)):
            cautions += ["Only a part was analysed. For all of it, give --start 0."]
        return cautions

    def edition(self, review: Review) -> int:
        """It changes whenever the description does."""
        parts = bool(self.surveyed()), review.analysis, review.span, review.result, review.scores
        return zlib.crc32(msgspec.json.encode(parts))

    def description(self, review: Review) -> dict[str, Any]:
        surveyed, signal = self.surveyed(), self._signal
        about = description(
            self._result,
            title=self.case.name,
            kind=review.kind,
            traces=signal.traces,
            montages=signal.montages,
            display=signal.display,
            amplitude=self._amplitude,
            labels=self._labels,
            scores=review.scores,
        )
        age, chosen = review.analysis.get("age", "adult"), review.analysis.get("annotating", {})
        cautions = self.cautions(review)
        return about | {
            "edition": self.edition(review),
            "facts": about["facts"] + [f"age: {age}"] * (review.kind == "events"),
            "notes": list(map(plain, self.notes(review))),
            "caution": " ".join(cautions),
            "trends": surveyed and surveyed.trends,
            "usualRanges": self._ranges,
            "changes": review.changes,
            "analysed": review.span and self.on_page(review.span),
            "analysis": {
                "age": age,
                "sensitivity": chosen.get("sensitivity", DEFAULT_SENSITIVITY),
                "minDuration": chosen.get("min_duration"),
            },
            "formats": formats_for(review),
        }

    def state(self, review: Review) -> dict[str, Any]:
        """All that an action can change."""
        entries = entries_of(review)
        items, counts = self._matched(review, entries)
        proposed = (x.name for x in review.proposed if not is_regime(x.name) and x.name != UNKNOWN)
        return {
            "revision": review.revision,
            "entries": [item.listed() for item in items],
            "matches": counts,
            "names": list(dict.fromkeys(map(plain, (*review.names, *proposed)))),
            "seen": review.seen,
            "doubts": doubts_of(review, entries),
            "undo": _about(review.undo),
            "redo": _about(review.redo),
        }

    def page(self, wanted: Wanted) -> dict[str, Any]:
        surveyed = self.surveyed()
        with self._reading:
            return self._signal.page(wanted, surveyed)

    def details(self, review: Review, entry_id: str) -> dict[str, Any]:
        items, signal = self._matched(review, entries_of(review)).items, self._signal
        if not (item := next((own for own in items if own.id == entry_id), None)):
            raise Refusal("That entry was changed meanwhile.")
        with self._reading:
            return details_of(self._result, item, items, signal.traces, signal.display)

    def _matched(self, review: Review, entries: Sequence[Entry]) -> Matched:
        items, span = [self._item(review, entry) for entry in entries], review.span or (0.0, 0.0)
        judged = bool(self.case.labels and review.span)
        return match_labels(
            items,
            self._labels,
            self.on_page(span),
            kind=review.kind,
            judged=judged,
            unwatched=self._unwatched,
        )

    def _item(self, review: Review, entry: Entry) -> Item:
        (onset, end), proposal = self.on_page(entry.span), entry.proposal
        # What the analysis said of a name says nothing of another.
        agreed = proposal and (review.kind == "events" or proposal.name == entry.name)
        return Item(
            id=entry.id,
            role="event" if review.kind == "events" else "segment",
            onset=onset,
            end=end,
            name=entry.name,
            verdict=entry.verdict,
            mark=review.kind == "events" and not entry.is_seizure,
            channels=entry.channels,
            confidence=proposal.confidence if proposal and agreed else None,
            origin=proposal.origin if proposal else "reader",
            reason=proposal.reason if proposal else "",
            pattern=proposal.pattern if proposal else {},
        )


def _about(steps: Sequence[Step]) -> dict[str, Any] | None:
    return {"number": steps[-1].number, "action": steps[-1].action} if steps else None
