"""New proposals from the decisions so far. No decision is ever changed."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import partial

from msgspec.structs import replace

from mogpcpd.activity.names import UNKNOWN, Activities, name_segments
from mogpcpd.activity.reviewed import result_of
from mogpcpd.data import Label, Recording
from mogpcpd.data.errors import counted
from mogpcpd.data.reviews.document import Proposal, Review
from mogpcpd.data.reviews.entries import Entry, entries_of, free_of, judged_spans
from mogpcpd.data.spans import Span, between, merge, within
from mogpcpd.event import Event
from mogpcpd.run import span_of
from mogpcpd.seizures.settings import SeizureSettings
from mogpcpd.tuning.seizures.likeness import Decided, propose_alike

from .editors import Refusal
from .proposals import proposal_of
from .store import Store


@dataclass(frozen=True)
class Pupil:
    """A case that takes part, as it stood when learning began."""

    store: Store
    review: Review
    recording: Recording


def check_taught(reviews: Sequence[Review]) -> None:
    """Refuse at once what learning would refuse after its turn has come."""
    decided = [own for review in reviews for own in review.decided if own.verdict]
    if reviews[0].kind == "events" and not decided:
        raise Refusal("There is nothing to learn from yet. First keep, reject or add an event.")
    if reviews[0].kind == "segments" and len({own.name for own in decided} - {UNKNOWN}) < 2:
        raise Refusal("To learn takes two names or more. First name a few of each kind.")


def learn(pupils: Sequence[Pupil], progress: Callable[[int, int], None]) -> str:
    """Learn from all of them and propose in each, and say what came of it."""
    if pupils[0].review.kind == "events":
        return _learn_events(pupils, progress)
    return _learn_names(pupils, progress)


def _learn_events(pupils: Sequence[Pupil], progress: Callable[[int, int], None]) -> str:
    chosen = pupils[0].review.analysis
    settings = SeizureSettings.of(chosen.get("age", "adult"), **chosen.get("annotating", {}))
    found = propose_alike(list(map(_decided, pupils)), settings, progress)
    origins = []
    for pupil, events in zip(pupils, found, strict=True):
        review = pupil.store.update(partial(with_learnt_events, events=events))
        origins += [x.proposal.origin for x in entries_of(review) if x.proposal and not x.verdict]
    where = f" in {len(pupils)} recordings" * (len(pupils) > 1)
    learnt, doubted = origins.count("learnt"), origins.count("doubted")
    more = counted(learnt, "more candidate") if learnt else "nothing more"
    doubts = f", and doubts {doubted:,} of the undecided" * bool(doubted)
    return f"Learning proposes {more}{where}{doubts}."


def _decided(pupil: Pupil) -> Decided:
    review, entries = pupil.review, entries_of(pupil.review)
    judged = [x for x in entries if x.verdict]
    seizures = [x for x in judged if x.verdict == "kept" and x.is_seizure]
    marked = [entry.span for entry in entries]
    return Decided(
        recording=pupil.recording,
        span=span_of(pupil.recording, *(review.span or (None, None))),
        seizures=merge(entry.span for entry in seizures),
        # To give a candidate another name is to say that it is no seizure.
        rejected=[x.span for x in judged if x not in seizures and x.proposal],
        calm=[piece for page in review.seen for piece in between(marked, *page)],
    )


def with_learnt_events(review: Review, events: Sequence[Event]) -> Review:
    """No candidate of the analysis is taken away unjudged: it is only doubted."""
    new = list(map(proposal_of, events))
    answered = judged_spans(review)

    def meets(proposal: Proposal, spans: Sequence[Span]) -> bool:
        return bool(within(spans, proposal.onset, proposal.end))

    old, spans = [], [(own.onset, own.end) for own in new]
    for own in review.proposed:
        if meets(own, answered):
            old.append(own)
        elif own.origin != "learnt":
            old.append(replace(own, origin="analysis" if meets(own, spans) else "doubted"))
    taken = merge([*answered, *((own.onset, own.end) for own in old)])
    more = [replace(own, origin="learnt") for own in new if not meets(own, taken)]
    return replace(review, proposed=tuple(sorted(old + more, key=lambda own: own.onset)))


def _learn_names(pupils: Sequence[Pupil], progress: Callable[[int, int], None]) -> str:
    bouts = [entries_of(pupil.review) for pupil in pupils]
    results = [
        result_of(pupil.recording, pupil.review.preset, own)
        for pupil, own in zip(pupils, bouts, strict=True)
    ]
    # The model is given numbers, since it would cut a name at a semicolon.
    names = list(dict.fromkeys(x.name for own in bouts for x in own if x.verdict))
    labels = [
        [
            Label(x.onset, x.end - x.onset, str(names.index(x.name)))
            for x in own
            if x.verdict and x.name != UNKNOWN
        ]
        for own in bouts
    ]
    model, count = Activities.learn(results, labels), 0
    for done, (pupil, own, result) in enumerate(zip(pupils, bouts, results, strict=True)):
        progress(done + 1, len(pupils) + 1)
        numbers, confidences = name_segments(model, result)
        given = [name if name == UNKNOWN else names[int(name)] for name in numbers]
        named = list(zip(own, given, confidences.round(3).tolist(), strict=True))
        pupil.store.update(partial(_with_learnt_names, named=named))
        count += sum(not entry.verdict for entry in own)
    where = f" in {len(pupils)} recordings" * (len(pupils) > 1)
    return f"Learning has named {count:,} more{where}. The least sure come first."


def _with_learnt_names(review: Review, named: Sequence[tuple[Entry, str, float]]) -> Review:
    """Under a decision, the proposals stay as they were."""
    learnt = [
        Proposal(
            onset=entry.onset,
            end=entry.end,
            name=name,
            confidence=confidence,
            origin="learnt",
            channels=entry.channels,
        )
        for entry, name, confidence in named
        if not entry.verdict
    ]
    taken = merge((own.onset, own.end) for own in learnt)
    old = [
        replace(own, onset=onset, end=end)
        for own in review.proposed
        for onset, end in free_of(taken, (own.onset, own.end))
    ]
    return replace(review, proposed=tuple(sorted(old + learnt, key=lambda own: own.onset)))
