"""Going through a recording's rows a page at a time, so that memory does not grow with it."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass

import numpy as np

from mogpcpd.models.rows import Piece, Rows

PAGE_VALUES = 2**22
FEWEST_ROWS, MOST_ROWS = 2**11, 2**16
SHORTEST_IN_PAGE = 64
"""A page holds at least this many of the shortest segments."""


@dataclass
class Page:
    """Rows that follow each other but for gaps."""

    steps: np.ndarray
    values: np.ndarray
    """[row, feature], NaN where missing."""
    is_last: bool
    n_settled: int
    """The rows that are done with. Lower it, and the rest open the next page."""

    def rows_at(self, steps: np.ndarray) -> np.ndarray:
        """The first row at or after each of these steps, where that parts the page."""
        inside = steps[slice(*np.searchsorted(steps, self.steps[[0, -1]], "right"))]
        return np.unique(np.searchsorted(self.steps, inside))

    def filled(self, edges: np.ndarray) -> np.ndarray:
        """The values about a row of theirs, with a missing one as its segment's mean.

        A segment that lacks a feature takes that of the one before, so a lost channel is no change.
        """
        seen = np.isfinite(self.values)
        values = self.values - np.take_along_axis(self.values, seen.argmax(0)[None], 0)
        if seen.all():
            return values
        counts, sums = (np.add.reduceat(x, edges[:-1]) for x in (1.0 * seen, np.nan_to_num(values)))
        own = np.where(counts > 0, np.arange(len(counts))[:, None], (counts > 0).argmax(0))
        means = np.take_along_axis(sums / np.maximum(counts, 1), np.maximum.accumulate(own), 0)
        return np.where(seen, values, np.repeat(means, np.diff(edges), 0))


def pages(rows: Rows, progress: Callable[[int], None]) -> Iterator[Page]:
    """`progress` is told the samples that have been read."""
    size = int(np.clip(PAGE_VALUES // len(rows.aspect_of), FEWEST_ROWS, MOST_ROWS))
    size, n_held = max(size, SHORTEST_IN_PAGE * rows.shortest), 0
    held: list[Piece] = []
    for piece in rows.pieces:
        there = ~np.isnan(piece.values).all(1)
        held.append(piece if there.all() else Piece(piece.steps[there], piece.values[there]))
        n_held += int(there.sum())
        while n_held > size + size // 4:
            steps, values = map(np.concatenate, zip(*held, strict=True))
            yield (page := Page(steps[:size], values[:size], False, size))
            held = [Piece(steps[page.n_settled :], values[page.n_settled :])]
            n_held -= page.n_settled
        progress(int(piece.steps[-1] + 1) * rows.step)
    if n_held:
        steps, values = map(np.concatenate, zip(*held, strict=True))
        held.clear()
        yield Page(steps, values, True, n_held)
