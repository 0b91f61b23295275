"""Handing chunks to a detector in pieces short enough to stop between."""

import time
from collections.abc import Iterable, Iterator

import numpy as np

from mogpcpd.data.errors import InputError

_PIECE_SECONDS = 0.5


def in_short_pieces(chunks: Iterable[np.ndarray]) -> Iterator[np.ndarray]:
    """The same rows, cut so that the caller spends about half a second on each piece.

    One model takes microseconds a sample and another a tenth of a second, so the size is learnt.
    An empty chunk is passed on: it is a live source's sign of waiting.
    """
    size = 16
    for chunk in chunks:
        while True:
            piece, chunk = chunk[:size], chunk[size:]
            began = time.monotonic()
            yield piece
            spent = time.monotonic() - began
            if spent > 2 * _PIECE_SECONDS:
                size = max(size // 2, 16)
            elif spent < _PIECE_SECONDS / 2 and len(piece) == size:
                size *= 2
            if not len(chunk):
                break


def live_span(
    start: float | None, stop: float | None, rate: float | None
) -> tuple[int, int | None]:
    """The samples to watch, of a source whose end is not known."""
    first = round((start or 0) * (rate or 1))
    last = None if stop is None else round(stop * (rate or 1))
    if last is not None and last <= first:
        raise InputError("No sample lies between --start and --stop. Give a later --stop.")
    return first, last


def between(chunks: Iterable[np.ndarray], start: int, stop: int | None) -> Iterator[np.ndarray]:
    """Rows `start` to `stop` of a stream. It ends at `stop`, without waiting for another chunk."""
    seen = 0
    source = iter(chunks)
    while (stop is None or seen < stop) and (chunk := next(source, None)) is not None:
        yield chunk[max(start - seen, 0) : None if stop is None else stop - seen]
        seen += len(chunk)
