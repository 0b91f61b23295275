"""The things under review against labels: the found, the missed and the extra."""

from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np
from timescoring.scoring import EventScoring

from mogpcpd.activity.names import activity_of
from mogpcpd.data.recording import Label
from mogpcpd.data.seizure_names import is_seizure, seizures
from mogpcpd.data.spans import Span
from mogpcpd.evaluation.changes import default_margin, match
from mogpcpd.evaluation.events import is_watched
from mogpcpd.evaluation.truth import events_among, find_truth

from .items import Item

_SZCORE = EventScoring.Parameters()


class Matched(NamedTuple):
    items: list[Item]
    """In order of onset, with one for each label that was missed or is only a note."""
    counts: dict[str, int] | None
    """None where the labels say nothing of what should be found."""


def match_labels(
    items: Sequence[Item],
    labels: Sequence[Label],
    span: Span,
    *,
    kind: str,
    judged: bool = False,
    unwatched: Sequence[Span] = (),
) -> Matched:
    """With `judged`, labels that name no seizure say that there is none, and are not mere notes.

    Nothing is extra in the `unwatched` time, which the labels do not speak for.
    """
    if kind == "events":
        own, missed, found = _match_events(items, labels, span, judged)
        notes = [x for x in labels if not (_is_event(x) and _lies_in(x, span))]
    else:
        own, missed, found = _match_cuts(items, labels, span)
        notes = [x for x in labels if not _lies_in(x, span)]
    own = [
        replace(x, match="") if x.match == "extra" and not _is_judged(x, unwatched) else x
        for x in own
    ]
    extra = sum(item.match == "extra" for item in own)
    counts = None if found is None else {"found": found, "missed": len(missed), "extra": extra}
    if not labels:
        return Matched(own, counts)
    for word, some in (("missed", missed), ("note", notes)):
        own += [_item_of(label, word, number) for number, label in enumerate(some)]
    onsets = np.array([label.onset for label in labels])
    ends = onsets + [label.duration for label in labels]
    near = (tuple(np.flatnonzero(_are_near(onsets, ends, item)).tolist()) for item in own)
    labelled = [replace(item, labels=numbers) for item, numbers in zip(own, near, strict=True)]
    return Matched(sorted(labelled, key=lambda item: item.onset), counts)


def _item_of(label: Label, match: str, number: int) -> Item:
    onset, end = float(label.onset), float(label.onset + label.duration)
    own_id = f"{match} {number} {onset!r}"
    return Item(id=own_id, role="label", onset=onset, end=end, name=label.text, match=match)


def _are_near(onsets: np.ndarray, ends: np.ndarray, item: Item) -> np.ndarray:
    """Which labels are shown with an item. A note of an onset often comes before its candidate."""
    if item.role == "event":
        return (onsets < item.end) & (ends >= item.onset - _SZCORE.toleranceStart)
    if item.role == "segment":
        return (onsets < item.end) & (ends > item.onset)
    margin = default_margin(activities=True) if item.role == "change" else 0
    return (onsets <= item.onset + margin) & (ends >= item.onset - margin)


def _is_judged(item: Item, unwatched: Sequence[Span]) -> bool:
    length = item.end - item.onset if item.role == "event" else 0
    return is_watched(Label(item.onset, length, ""), unwatched)


def _is_event(label: Label) -> bool:
    return is_seizure(label) or not label.text


def _lies_in(label: Label, span: Span) -> bool:
    return label.onset < span[1] and label.onset + label.duration >= span[0]


def _match_events(
    items: Sequence[Item], labels: Sequence[Label], span: Span, judged: bool
) -> tuple[list[Item], list[Label], int | None]:
    """By SzCORE's tolerance. What the reader rejected, or named as something else, finds none."""
    true = [label for label in events_among(labels) if _lies_in(label, span)]
    if not (true or judged):
        return list(items), [], None
    early = np.array([label.onset for label in true]) - _SZCORE.toleranceStart
    late = np.array([label.onset + label.duration for label in true]) + _SZCORE.toleranceEnd
    found, own = np.zeros(len(true), bool), []
    for item in items:
        if item.verdict != "rejected" and not item.mark:
            hits = (early < item.end) & (late > item.onset)
            found |= hits
            item = replace(item, match="found" if hits.any() else "extra")
        own.append(item)
    missed = [label for label, hit in zip(true, found, strict=True) if not hit]
    return own, missed, int(found.sum())


def _match_cuts(
    items: Sequence[Item], labels: Sequence[Label], span: Span
) -> tuple[list[Item], list[Label], int | None]:
    """As `score` does. A segment stands for the cut at its onset."""
    if not labels:
        return list(items), [], None
    names = {activity_of(label) for label in labels if label.duration}
    activities = len(names) > 1 and not seizures(labels)
    margin = default_margin(activities=activities)
    truth = find_truth(labels, margin=margin, span=span, activities=activities)
    true = [(a, b) for a, b in truth.transitions if span[0] < (a + b) / 2 < span[1]]
    cuts = [at for at, item in enumerate(items) if item.onset > span[0]]
    pairs = match(true, [items[at].onset for at in cuts], margin)
    own = list(items)
    for number, at in enumerate(cuts):
        if number in pairs:
            own[at] = replace(own[at], match="found")
        elif not any(a <= own[at].onset <= b for a, b in truth.unjudged):
            own[at] = replace(own[at], match="extra")
    missed = [Label(b, 0, "") for a, b in sorted(set(true) - set(pairs.values()))]
    return own, missed, len(pairs)
