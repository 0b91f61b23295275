"""Running the annotator's front end and finders over a part of a recording."""

from collections.abc import Iterable, Iterator, Sequence

from mogpcpd.data.calendars import time_of
from mogpcpd.data.recording import Recording
from mogpcpd.event import Event
from mogpcpd.seizures.finder import Finder
from mogpcpd.seizures.frontend import FrontEnd, Piece
from mogpcpd.seizures.settings import SeizureSettings


def read_pieces(
    recording: Recording, span: tuple[int, int], settings: SeizureSettings
) -> Iterator[Piece]:
    front_end = FrontEnd(settings.network, recording.rate or 1, len(recording.channels))
    return front_end.read(recording, *span)


def events_under(
    each: Sequence[SeizureSettings],
    pieces: Iterable[Piece],
    recording: Recording,
    span: tuple[int, int],
) -> list[list[Event]]:
    """Under each of the settings, from one reading."""
    finders = [Finder(own, recording.rate or 1, recording.channels, span[0]) for own in each]
    for piece in pieces:
        for finder in finders:
            finder.update(piece)
    for finder in finders:
        finder.finish(time_of(recording, span[1]))
    return [finder.events for finder in finders]
