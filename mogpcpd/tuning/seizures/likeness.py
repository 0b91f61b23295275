"""`propose_alike`: the annotator's events, once it is adapted to a reader's decisions."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace

from mogpcpd.data.errors import InputError
from mogpcpd.data.recording import Recording
from mogpcpd.data.spans import Span, between
from mogpcpd.event import Event
from mogpcpd.seizures.features import LONG
from mogpcpd.seizures.frontend import Piece
from mogpcpd.seizures.seizure_run import checked_rate
from mogpcpd.seizures.settings import SeizureSettings

from .adaptation import PENALTY
from .examples import HALF_WAY, heard_examples, join
from .reading import events_under, read_pieces
from .regression import refit


@dataclass(frozen=True, kw_only=True)
class Decided:
    """What a reader has said of a recording. Times are seconds from its first sample."""

    recording: Recording
    span: tuple[int, int]
    """The samples to search."""
    seizures: Sequence[Span]
    """Kept or added."""
    rejected: Sequence[Span]
    calm: Sequence[Span]
    """Pages that the reader looked at, and marked nothing in."""


def propose_alike(
    recordings: Sequence[Decided], settings: SeizureSettings, progress: Callable[[int, int], None]
) -> list[list[Event]]:
    """For each recording, all the events of the annotator adapted to the decisions of all."""
    taught = [own for own in recordings if own.seizures or own.rejected]
    if not taught:
        raise InputError("There is nothing to learn from yet. Keep, reject or add a seizure first.")
    done, total = 0, sum(own.span[1] - own.span[0] for own in (*taught, *recordings))

    def pieces(own: Decided) -> Iterator[Piece]:
        nonlocal done
        block = round(checked_rate(own.recording.rate))
        for piece in read_pieces(own.recording, own.span, settings):
            progress(done + int(piece.steps[-1]) * block, total)
            yield piece
        done += own.span[1] - own.span[0]
        progress(done, total)

    lessons = []
    for own in taught:
        rate = checked_rate(own.recording.rate)
        seizures, rejected, calm = (
            [
                ((a * rate - own.span[0]) / round(rate), (b * rate - own.span[0]) / round(rate))
                for a, b in spans
            ]
            for spans in (own.seizures, own.rejected, own.calm)
        )
        known = [*calm, *((a - LONG, b + HALF_WAY) for a, b in rejected)]
        lessons.append(
            heard_examples(pieces(own), settings, seizures, between(known, 0, own.span[1]))[0]
        )
    shortest = min([settings.min_duration, *(b - a for own in taught for a, b in own.seizures)])
    adapted = replace(
        settings, weights=refit(join(lessons), settings.weights, PENALTY), min_duration=shortest
    )
    return [events_under([adapted], pieces(own), own.recording, own.span)[0] for own in recordings]
