"""What an analysis found, as proposals that leave the decisions as they are."""

from bisect import bisect_left
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from itertools import pairwise

from msgspec.structs import replace

from mogpcpd.activity.names import UNKNOWN, Activities, name_segments
from mogpcpd.activity.pieces import segment_names
from mogpcpd.data.calendars import sample_at, time_of
from mogpcpd.data.recording import Recording
from mogpcpd.data.regime_names import regime_name
from mogpcpd.data.reviews.document import Proposal, Review, Scores
from mogpcpd.data.spans import Span
from mogpcpd.evaluation.changes import default_margin
from mogpcpd.event import Event
from mogpcpd.pictures.page.trend_data import coarse_scores
from mogpcpd.result import Result, segment_edges
from mogpcpd.seizures import Annotation


@dataclass(frozen=True, kw_only=True)
class Found:
    span: Span
    watched: Sequence[Span]
    proposed: Sequence[Proposal]
    scores: Scores | None = None
    changes: Sequence[float] = ()


def time_at(recording: Recording, sample: float) -> float:
    """Of the nearest sample. Every cut is placed by this, so two at one sample are equal."""
    return round(float(time_of(recording, min(max(round(sample), 0), recording.n_samples))), 6)


def proposal_of(event: Event) -> Proposal:
    return Proposal(
        onset=round(float(event.onset), 6),
        end=round(float(event.onset + event.duration), 6),
        name="sz",
        confidence=round(float(event.confidence), 3),
        channels=event.channels,
        reason=event.reason,
        pattern={name: float(rise) for name, rise in event.pattern.items()},
    )


def found_events(annotation: Annotation) -> Found:
    result = annotation.result
    first, last = (time_at(result.recording, index) for index in result.span)
    return Found(
        span=(first, last),
        watched=[(round(a, 6), round(b, 6)) for a, b in annotation.watched],
        proposed=list(map(proposal_of, annotation.events)),
        scores=coarse_scores(annotation.scores),
        changes=[round(float(change.time), 2) for change in result.changes],
    )


def found_segments(result: Result, activities: Activities | None) -> Found:
    """Named by the model, or else by their regimes."""
    edges = [time_at(result.recording, index) for index in segment_edges(result).tolist()]
    sure: Sequence[float | None]
    if activities:
        names, confidences = name_segments(activities, result)
        sure = confidences.round(3).tolist()
    else:
        names, sure = segment_names(result, None), [None] * len(edges)
    channels = [(), *(change.channels for change in result.changes)]
    proposed = [
        Proposal(onset=onset, end=end, name=name, confidence=confidence, channels=own)
        for (onset, end), name, confidence, own in zip(
            pairwise(edges), names, sure, channels, strict=False
        )
        if end > onset
    ]
    return Found(span=(edges[0], edges[-1]), watched=[(edges[0], edges[-1])], proposed=proposed)


def segments_between(recording: Recording, span: Span, starts: Mapping[float, str]) -> Found:
    """From a table's cuts, each with the name of what follows it."""
    first, last = (time_at(recording, sample_at(recording, time)) for time in span)
    names = {time_at(recording, sample_at(recording, time)): name for time, name in starts.items()}
    edges = sorted({first, last, *(time for time in names if first < time < last)})

    def name_at(time: float) -> str:
        name = names.get(time, "")
        return regime_name(int(name)) if name.isdecimal() else name or UNKNOWN

    proposed = [Proposal(onset=a, end=b, name=name_at(a)) for a, b in pairwise(edges)]
    return Found(span=(first, last), watched=[(first, last)], proposed=proposed)


def with_proposals(review: Review, found: Found) -> Review:
    proposed = found.proposed if review.kind == "events" else _fitted(review, found.proposed)
    return replace(
        review,
        span=found.span,
        watched=tuple(found.watched),
        proposed=tuple(proposed),
        scores=found.scores,
        changes=tuple(found.changes),
    )


def _fitted(review: Review, proposed: Sequence[Proposal]) -> list[Proposal]:
    """New segments among the reader's. Their cuts give way to the reader's that lie near, or each
    pair would leave a sliver. Decided time that the analysis left out stays covered."""
    own = sorted({edge for decision in review.decided for edge in (decision.onset, decision.end)})
    if not own:
        return list(proposed)

    def moved(time: float) -> float:
        at = bisect_left(own, time)
        nearest = min(own[max(at - 1, 0) : at + 1], key=lambda edge: abs(edge - time))
        return nearest if abs(nearest - time) <= default_margin(activities=True) else time

    first, last = proposed[0].onset, proposed[-1].end
    edges = [first, *(min(max(moved(x.onset), first), last) for x in proposed[1:]), last]
    spans = zip(proposed, pairwise(edges), strict=True)
    before = Proposal(onset=own[0], end=first, name=UNKNOWN)
    after = Proposal(onset=last, end=own[-1], name=UNKNOWN)
    fitted = [before, *(replace(x, onset=onset, end=end) for x, (onset, end) in spans), after]
    return [proposal for proposal in fitted if proposal.end > proposal.onset]
