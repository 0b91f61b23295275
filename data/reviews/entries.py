"""What stands in a review: the decisions, and the proposals that none of them has answered."""

import zlib
from bisect import bisect_left, bisect_right
from collections.abc import Sequence
from dataclasses import dataclass

from mogpcpd.data.recording import Label
from mogpcpd.data.seizure_names import is_seizure
from mogpcpd.data.spans import Span, between, merge, total, within

from .document import Decision, Proposal, Review, Verdict


@dataclass(frozen=True)
class Entry:
    onset: float
    end: float
    proposal: Proposal | None
    decision: Decision | None = None

    @property
    def span(self) -> Span:
        return self.onset, self.end

    @property
    def verdict(self) -> Verdict:
        return self.decision.verdict if self.decision else ""

    @property
    def name(self) -> str:
        given = self.decision.name if self.decision else ""
        return given or (self.proposal.name if self.proposal else "")

    @property
    def is_seizure(self) -> bool:
        return is_seizure(Label(self.onset, self.end - self.onset, self.name))

    @property
    def channels(self) -> tuple[str, ...]:
        own = self.decision or self.proposal
        return own.channels if own else ()

    @property
    def id(self) -> str:
        """It changes with the entry, so no action lands on one that its reader has not seen."""
        name = zlib.crc32(self.name.encode())
        return f"{self.onset!r}:{self.end!r}:{self.verdict[:1]}{name:x}"


def entries_of(review: Review) -> list[Entry]:
    """In order of onset."""
    entries = _events(review) if review.kind == "events" else _segments(review)
    return sorted(entries, key=lambda entry: entry.span)


def how_far_reviewed(review: Review) -> str:
    """Gives "yes", "partly" or "no". With no candidate, someone must at least have opened it."""
    if not (review.decided or (review.seen and not review.proposed)):
        return "no"
    finished = review.span and all(entry.verdict for entry in entries_of(review))
    return "yes" if finished else "partly"


def cleared(review: Review, entries: Sequence[Entry]) -> list[Span]:
    """The time that a review of events speaks for: what was watched, less what is undecided."""
    undecided = merge(entry.span for entry in entries if not entry.verdict)
    decided = [entry.span for entry in entries if entry.verdict]
    free = [piece for span in review.watched for piece in free_of(undecided, span)]
    return merge([*free, *decided])


def seen_of(review: Review, entries: Sequence[Entry]) -> list[Span]:
    """The part of what is `cleared` that the reader has decided, or has had on screen."""
    seen = merge([*review.seen, *(entry.span for entry in entries if entry.verdict)])
    return [piece for span in cleared(review, entries) for piece in _near(seen, span)]


def unseen_time(review: Review, entries: Sequence[Entry]) -> float:
    """How much of what is `cleared` has been neither decided nor on screen."""
    return beyond_rounding(total(cleared(review, entries)) - total(seen_of(review, entries)))


def beyond_rounding(seconds: float) -> float:
    """Less than a second is the rounding at a recording's ends, and counts as none."""
    return seconds if seconds >= 1 else 0.0


def judged_spans(review: Review) -> list[Span]:
    """Where the decided events lie, and where they lay as they were proposed."""
    return merge(span for own in review.decided for span in (*own.answers, (own.onset, own.end)))


def _events(review: Review) -> list[Entry]:
    """A new analysis moves the proposals a little, so they are matched by their overlap."""
    judged = judged_spans(review)
    kept = merge(span for own in review.decided if own.verdict == "kept" for span in own.answers)

    def is_answered(proposal: Proposal) -> bool:
        span = proposal.onset, proposal.end
        mostly = total(_near(judged, span)) >= (proposal.end - proposal.onset) / 2
        return mostly or bool(_near(kept, span))

    open_ones = [Entry(own.onset, own.end, own) for own in review.proposed if not is_answered(own)]
    return open_ones + [
        Entry(own.onset, own.end, _most_of(review.proposed, own.answers[0]), own)
        if own.answers
        else Entry(own.onset, own.end, None, own)
        for own in review.decided
    ]


def _segments(review: Review) -> list[Entry]:
    """The decisions lie over the proposals, which show between them."""
    taken = merge((own.onset, own.end) for own in review.decided)
    entries = [
        Entry(*piece, own)
        for own in review.proposed
        for piece in free_of(taken, (own.onset, own.end))
    ]
    return entries + [
        Entry(own.onset, own.end, _most_of(review.proposed, (own.onset, own.end)), own)
        for own in review.decided
    ]


def free_of(taken: Sequence[Span], span: Span) -> list[Span]:
    """`between`, for many spans that are in order and apart."""
    return between(_near(taken, span), *span)


def _near(spans: Sequence[Span], span: Span) -> list[Span]:
    """`within`, for many spans that are in order and apart."""
    first = bisect_right(spans, span[0], key=lambda own: own[1])
    return within(spans[first : bisect_left(spans, span[1], key=lambda own: own[0])], *span)


def _most_of(proposed: Sequence[Proposal], span: Span) -> Proposal | None:
    """The proposal that covers most of the span. They are in order, and apart."""
    first = bisect_right(proposed, span[0], key=lambda own: own.end)
    near = proposed[first : bisect_left(proposed, span[1], key=lambda own: own.onset)]
    return max(near, key=lambda own: min(own.end, span[1]) - max(own.onset, span[0]), default=None)
