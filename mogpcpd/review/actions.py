"""What a reader can do to the decisions. Each action is one step, which can be undone."""

from collections.abc import Callable, Iterable, Sequence
from typing import Annotated, Literal

from msgspec import Meta, Struct
from msgspec.structs import replace

from mogpcpd.data.reviews.document import Decision, Review, Step, Verdict

from .editors import EventEditor, Refusal, SegmentEditor, spanning

MOST_STEPS = 200
MOST_REMEMBERED = 20_000
"""Decisions in the steps that can be undone. The last step is kept whatever its size."""

Ids = Annotated[list[str], Meta(min_length=1)]
Name = Annotated[str, Meta(max_length=100)]
Time = Annotated[float, Meta(ge=-1e15, le=1e15)]


class _Action(Struct, tag_field="action", tag=str.lower, forbid_unknown_fields=True):
    pass


class Decide(_Action):
    ids: Ids
    verdict: Verdict


class Rename(_Action):
    ids: Ids
    name: Name


class Merge(_Action):
    ids: Annotated[list[str], Meta(min_length=2)]


class Add(_Action):
    spans: Annotated[list[tuple[Time, Time]], Meta(min_length=1, max_length=1000)]
    name: Name


class Move(_Action):
    id: str
    edge: Literal["onset", "end"]
    to: Time


class Split(_Action):
    id: str
    at: Time


class Undo(_Action):
    number: int


class Redo(_Action):
    number: int


Action = Decide | Rename | Merge | Add | Move | Split | Undo | Redo


def act(review: Review, action: Action, snap: Callable[[float], float]) -> tuple[Review, Step]:
    """The review after the action, and the step that was taken.

    `snap` gives the time of the recording's sample that is nearest to a time on the page.
    """
    if isinstance(action, Undo | Redo):
        return _retrace(review, action)
    editor = (EventEditor if review.kind == "events" else SegmentEditor)(review)
    match action:
        case Decide():
            decided = editor.decide(editor.find(action.ids), action.verdict)
        case Rename():
            decided = editor.rename(editor.find(action.ids), _checked(action.name, review.names))
        case Merge():
            decided = editor.merge(editor.find(action.ids))
        case Add():
            spans = [spanning(snap(onset), snap(end)) for onset, end in action.spans]
            decided = editor.add(spans, _checked(action.name, review.names))
        case Move():
            (entry,), time = editor.find([action.id]), snap(action.to)
            span = (time, entry.end) if action.edge == "onset" else (entry.onset, time)
            decided = editor.move(entry, spanning(*span))
        case Split():
            (entry,), time = editor.find([action.id]), snap(action.at)
            if not entry.onset < time < entry.end - editor.gap:
                raise Refusal("To split an entry, first click inside it.")
            decided = editor.split(entry, time)
    before, after = set(review.decided), set(decided)
    step = Step(
        number=review.revision + 1,
        action=_word_for(action),
        removed=_in_order(before - after),
        added=_in_order(after - before),
    )
    if before == after:
        return review, step
    return _taken(review, step, undo=_trimmed((*review.undo, step)), redo=()), step


def _retrace(review: Review, action: Undo | Redo) -> tuple[Review, Step]:
    steps = review.undo if isinstance(action, Undo) else review.redo
    if not steps or steps[-1].number != action.number:
        raise Refusal("The review was changed in another tab meanwhile. This is how it stands.")
    step = steps[-1]
    if isinstance(action, Redo):
        return _taken(review, step, undo=(*review.undo, step), redo=steps[:-1]), step
    back = replace(step, removed=step.added, added=step.removed)
    return _taken(review, back, undo=steps[:-1], redo=(*review.redo, step)), back


def _taken(review: Review, step: Step, *, undo: Sequence[Step], redo: Sequence[Step]) -> Review:
    decided = _in_order({*review.decided} - {*step.removed} | {*step.added})
    in_use = dict.fromkeys(own.name for own in decided if own.name)
    # A name's place is its key, so one that is out of use goes only from the end.
    names = list(dict.fromkeys((*review.names, *in_use)))
    while names and names[-1] not in in_use:
        names.pop()
    return replace(review, decided=decided, names=tuple(names), undo=tuple(undo), redo=tuple(redo))


def _trimmed(steps: Sequence[Step]) -> Sequence[Step]:
    size = 0
    for count, step in enumerate(reversed(steps)):
        size += len(step.removed) + len(step.added)
        if count and (size > MOST_REMEMBERED or count == MOST_STEPS):
            return steps[-count:]
    return steps


def _word_for(action: Action) -> str:
    if isinstance(action, Decide):
        return {"kept": "keep", "rejected": "reject", "": "undecide"}[action.verdict]
    return type(action).__name__.lower()


def _in_order(decisions: Iterable[Decision]) -> tuple[Decision, ...]:
    return tuple(sorted(decisions, key=lambda own: (own.onset, own.end, own.name)))


def _checked(typed: str, known: Sequence[str]) -> str:
    """A name that differs from a known one only by its capitals is that one."""
    if not (name := " ".join(typed.split())) or not name.isprintable():
        raise Refusal("Type a name, of letters that can be printed.")
    return next((own for own in known if own.casefold() == name.casefold()), name)
