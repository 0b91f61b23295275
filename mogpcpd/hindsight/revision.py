"""The pass over a whole recording, from a model's rows to changes and regimes."""

import math
from collections.abc import Callable, Iterator, Sequence
from itertools import compress
from typing import NamedTuple

import numpy as np

from mogpcpd.engine.refinement import REACH, most_changed, refine
from mogpcpd.models.fitting.stretch import Stretch
from mogpcpd.models.rows import Rows

from .cuts import Cutter
from .intervals import interval
from .noise import whitened_cutter
from .pages import Page, pages
from .regimes import Segments, Tally
from .sums import means_between, prefix_sums


class Cut(NamedTuple):
    """A change, in samples from the recording's first."""

    sample: int
    earliest: int
    latest: int
    score: float
    shares: np.ndarray
    """How much each channel changed in each aspect."""


def revise(
    rows: Rows,
    stretch: Stretch,
    online: Sequence[int],
    alarm_interval: float,
    progress: Callable[[int], None],
) -> tuple[list[Cut], list[int]]:
    """The changes, and each segment's regime.

    `online` are the samples at which the search cut, and `alarm_interval` is the samples in which
    one false alarm is tolerated.
    """
    tally, cuts = Tally(rows), list[Cut]()
    surprise, goes_on = math.log1p(alarm_interval / rows.step), False
    online_steps = _steps(online, rows, stretch)
    for page in pages(rows, progress):
        known = page.rows_at(online_steps)
        values = page.filled(np.r_[0, known, len(page.steps)])
        sums = prefix_sums(values)
        cutter = whitened_cutter(rows, values, sums, known, surprise, opens=not tally.sums)
        edges = cutter.edges()
        page.n_settled = _settled(page, edges)
        n_cuts = int(np.searchsorted(edges[1:-1], page.n_settled, "right"))
        cuts += _described(rows, stretch, page, cutter, sums, edges[: n_cuts + 2])
        settled = np.unique(np.minimum(edges, page.n_settled))
        tally.add(page.values, sums, settled, goes_on=goes_on)
        goes_on = page.n_settled not in edges
    if not cuts:
        return [], [1]
    segments = Segments.of(tally)
    alike = segments.alike()
    real = np.diff(alike) != 0
    regimes = segments.regimes(alike, None)[np.append(True, real)]
    return _placed(list(compress(cuts, real)), rows, stretch, online), _numbered(regimes)


def regimes_between(
    rows: Rows, stretch: Stretch, changes: Sequence[int], count: int | None
) -> list[int]:
    """The regime of each segment between these samples, of `count` regimes if that is given."""
    tally, steps, found = Tally(rows), _steps(changes, rows, stretch), list[int]()
    for page in pages(rows, lambda done: None):
        edges = np.r_[0, page.rows_at(steps), len(page.steps)]
        owners = np.searchsorted(steps, page.steps[edges[:-1]], "right").tolist()
        goes_on = found[-1:] == owners[:1]
        tally.add(page.values, prefix_sums(page.filled(edges)), edges, goes_on=goes_on)
        found += owners[goes_on:]
    # Segments that have no row, being too short or a gap, are like each other and nothing else.
    regimes = np.full(len(changes) + 1, -1)
    if found:
        segments, lacking = Segments.of(tally), len(found) < len(regimes)
        count = count and max(count - lacking, 1)
        regimes[found] = segments.regimes(segments.alike(count or 1), count)
    return _numbered(regimes)


def _steps(samples: Sequence[int], rows: Rows, stretch: Stretch) -> np.ndarray:
    return ((np.array(samples, int) - stretch.start) / rows.step).round().astype(int)


def _settled(page: Page, edges: np.ndarray) -> int:
    """The rows up to the last cut that has enough after it. With none, half the page."""
    size = len(page.steps)
    if page.is_last:
        return size
    last = edges[edges <= size - size // 8][-1]
    return int(last) if last >= size // 4 else size // 2


def _described(
    rows: Rows, stretch: Stretch, page: Page, cutter: Cutter, sums: np.ndarray, edges: np.ndarray
) -> Iterator[Cut]:
    """The cuts within these edges, each at the start of a row."""
    starts, cuts, stops = edges[:-2], edges[1:-1], edges[2:]
    evidence = cutter.evidence(edges, np.arange(1, len(edges) - 1))
    steps = means_between(sums, cuts, stops) - means_between(sums, starts, cuts)
    samples = stretch.start + rows.step * page.steps
    for start, cut, stop, views, step in zip(starts, cuts, stops, evidence, steps, strict=True):
        view = int(views.argmax())
        points = cutter.space.split(cutter.points[start:stop])[view]
        first, last = interval(points, cut - start, rows.memory)
        shares = np.zeros((len(stretch.recording.channels), len(rows.aspects)))
        columns = rows.views[view].columns
        gains = step[columns] ** 2 * rows.views[view].weights
        # Many small gains that are chance would otherwise outweigh the few that are the change.
        gains = np.maximum(gains - 0.1 * gains.max(), 0)
        np.add.at(shares, (rows.owners[:, columns], rows.aspect_of[columns]), gains)
        earliest = samples[start + first - 1] + rows.step - rows.step // 2
        latest = samples[start + last] + rows.step // 2
        yield Cut(int(samples[cut]), int(earliest), int(latest), float(views[view]), shares)


def _placed(cuts: list[Cut], rows: Rows, stretch: Stretch, online: Sequence[int]) -> list[Cut]:
    """Each cut at its sample. Where the search has placed it already, that stands."""
    if rows.step == 1:
        return cuts
    known, placed = np.array([-np.inf, *online, np.inf]), list[Cut]()
    for cut in cuts:
        around = known[np.searchsorted(known, cut.sample) - 1 :][:2]
        index = around[np.abs(around - cut.sample).argmin()]
        if abs(index - cut.sample) > rows.step:
            first = max(cut.sample - REACH * rows.step, stretch.start)
            samples = stretch.read(first, min(cut.sample + REACH * rows.step, stretch.stop))
            channels = most_changed(cut.shares)
            index = first + refine(samples[:, channels], cut.sample - first, rows.step)
        index = max(int(index), placed[-1].sample + 1 if placed else 0)
        earliest, latest = min(cut.earliest, index), max(cut.latest, index)
        placed.append(cut._replace(sample=index, earliest=earliest, latest=latest))
    return placed


def _numbered(labels: np.ndarray) -> list[int]:
    """From 1, in order of first appearance."""
    numbers: dict[int, int] = {}
    return [numbers.setdefault(label, len(numbers) + 1) for label in labels.tolist()]
