"""How each action changes the decisions, among events and among segments."""

from collections.abc import Sequence

from msgspec.structs import replace

from mogpcpd.data.errors import InputError
from mogpcpd.data.reviews.document import Decision, Review, Verdict
from mogpcpd.data.reviews.entries import Entry, entries_of
from mogpcpd.data.spans import Span, between

SPLIT_GAP = 0.1
"""Seconds between the halves of an event. Scorers and summaries take events that touch for one."""

Decisions = list[Decision]


class Refusal(InputError):
    """The action cannot be done as things stand. Nothing was changed."""


def spanning(onset: float, end: float) -> Span:
    if onset >= end:
        raise Refusal("An onset must lie before its end, and within the recording.")
    return onset, end


class Editor:
    """Each of its actions gives all the decisions as they then stand."""

    gap = 0.0

    def __init__(self, review: Review) -> None:
        self.decided, self.entries = review.decided, entries_of(review)

    def find(self, ids: Sequence[str]) -> list[Entry]:
        wanted = set(ids)
        found = [entry for entry in self.entries if entry.id in wanted]
        if {entry.id for entry in found} != wanted:
            raise Refusal(
                "That entry was changed meanwhile, in another tab or by learning, so nothing was "
                "done. This is how it stands."
            )
        return found

    def without(self, entries: Sequence[Entry]) -> Decisions:
        gone = {entry.decision for entry in entries}
        return [own for own in self.decided if own not in gone]


class EventEditor(Editor):
    """To correct a candidate is to keep it."""

    gap = SPLIT_GAP

    def decide(self, entries: Sequence[Entry], verdict: Verdict) -> Decisions:
        new = [replace(self._kept(entry), verdict=verdict) for entry in entries if verdict]
        return self._with(entries, new)

    def rename(self, entries: Sequence[Entry], name: str) -> Decisions:
        return self._with(entries, [replace(self._kept(entry), name=name) for entry in entries])

    def merge(self, entries: Sequence[Entry]) -> Decisions:
        return self._with(entries, [self._united(list(map(self._kept, entries)))])

    def add(self, spans: Sequence[Span], name: str) -> Decisions:
        new = [Decision(onset=onset, end=end, verdict="kept", name=name) for onset, end in spans]
        return self._with([], new)

    def move(self, entry: Entry, span: Span) -> Decisions:
        return self._with([entry], [replace(self._kept(entry), onset=span[0], end=span[1])])

    def split(self, entry: Entry, time: float) -> Decisions:
        whole = self._kept(entry)
        halves = [replace(whole, end=time), replace(whole, onset=round(time + self.gap, 6))]
        return self._with([entry], halves)

    def _with(self, old: Sequence[Entry], new: Decisions) -> Decisions:
        """Kept events of one name that come to overlap are one."""
        joined: Decisions = []
        for own in sorted(self.without(old) + new, key=lambda x: (x.verdict, x.name, x.onset)):
            last = joined[-1] if joined else None
            alike = last and last.verdict == own.verdict == "kept" and last.name == own.name
            if last and alike and own.onset < last.end:
                joined[-1] = self._united([last, own])
            else:
                joined.append(own)
        return joined

    @staticmethod
    def _kept(entry: Entry) -> Decision:
        return Decision(
            onset=entry.onset,
            end=entry.end,
            verdict="kept",
            name=entry.name,
            channels=entry.channels,
            answers=entry.decision.answers if entry.decision else (entry.span,),
        )

    @staticmethod
    def _united(parts: Decisions) -> Decision:
        return replace(
            parts[0],
            end=max(part.end for part in parts),
            channels=next((part.channels for part in parts if part.channels), ()),
            answers=tuple(sorted({span for part in parts for span in part.answers})),
        )


class SegmentEditor(Editor):
    """To move a cut says nothing of the names on its two sides."""

    def decide(self, entries: Sequence[Entry], verdict: Verdict) -> Decisions:
        if verdict == "rejected":
            raise Refusal("A segment cannot be rejected. Merge it with its neighbour.")
        return self.without(entries) + [self._named(x.span, x.name) for x in entries if verdict]

    def rename(self, entries: Sequence[Entry], name: str) -> Decisions:
        return self.without(entries) + [self._named(entry.span, name) for entry in entries]

    def merge(self, entries: Sequence[Entry]) -> Decisions:
        first, last = map(self.entries.index, (entries[0], entries[-1]))
        if last - first >= len(entries):
            raise Refusal("Only neighbours can be merged. Mark those between them too.")
        first_named = max(entries, key=lambda entry: entry.verdict)
        return self._laid_over([self._shaped(first_named, (entries[0].onset, entries[-1].end))])

    def add(self, spans: Sequence[Span], name: str) -> Decisions:
        return self._laid_over([self._named(self._inside(span), name) for span in spans])

    def move(self, entry: Entry, span: Span) -> Decisions:
        at, (onset, end) = self.entries.index(entry), self._inside(span)
        new = [self._shaped(entry, (onset, end))]
        if (onset > entry.onset and not at) or (end < entry.end and entry is self.entries[-1]):
            raise Refusal("That is an end of the recording, and no cut. Split the segment instead.")
        if onset > entry.onset:
            new.append(self._shaped(before := self.entries[at - 1], (before.onset, onset)))
        if end < entry.end:
            new.append(self._shaped(after := self.entries[at + 1], (end, after.end)))
        return self._laid_over(new)

    def split(self, entry: Entry, time: float) -> Decisions:
        halves = (entry.onset, time), (time, entry.end)
        return self.without([entry]) + [self._shaped(entry, half) for half in halves]

    def _inside(self, span: Span) -> Span:
        if not self.entries:
            raise Refusal("There are no segments yet. Wait for the analysis.")
        return spanning(max(span[0], self.entries[0].onset), min(span[1], self.entries[-1].end))

    def _laid_over(self, new: Decisions) -> Decisions:
        decided = list(self.decided)
        for top in new:
            decided = [top] + [
                replace(own, onset=onset, end=end)
                for own in decided
                for onset, end in between([(top.onset, top.end)], own.onset, own.end)
            ]
        return decided

    @staticmethod
    def _named(span: Span, name: str) -> Decision:
        return Decision(onset=span[0], end=span[1], verdict="kept", name=name)

    @staticmethod
    def _shaped(entry: Entry, span: Span) -> Decision:
        name = entry.name if entry.verdict else ""
        return Decision(onset=span[0], end=span[1], verdict=entry.verdict, name=name)
