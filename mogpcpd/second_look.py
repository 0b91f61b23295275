"""Hindsight on a `Result`: its changes revised, and its segments' regimes."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import TYPE_CHECKING

import numpy as np

from .change import Change, describe
from .models.family import Family
from .models.registry import family_for
from .models.rows import Rows
from .result import Result, clock_of, dated, found_regimes, segment_edges, whole_fit
from .samples import UnloadedKernel
from .settings import checked_count

if TYPE_CHECKING:
    from .hindsight.revision import Cut


def with_hindsight(
    result: Result, min_segment: float | None, progress: Callable[[int, int], None] | None
) -> Result:
    """`min_segment` is the user's own, if there is one. The result's is the search's default."""
    from .hindsight.revision import revise
    from .models.plan import default_plan

    family, stretch = _family(result, min_segment), whole_fit(result).stretch
    rows, total = family.rows(stretch), stretch.stop - stretch.start
    # The printed method has no such setting.
    interval = result.settings.false_alarm_interval
    interval = interval or default_plan(family, None).settings["false_alarm_interval"]
    cuts, regimes = revise(
        rows,
        stretch,
        [change.index for change in result.changes],
        interval * (result.recording.rate or 1),
        lambda done: progress(done, total) if progress else None,
    )
    if progress:
        progress(total, total)
    online = {change.index: change for change in result.changes}
    shortest = family.request.length(rows.shortest * rows.step)
    said = f"Then hindsight, on {rows.description}, with segments of {shortest} or more."
    return replace(
        result,
        changes=[_change(cut, online.get(cut.sample), rows, result) for cut in cuts],
        model=f"{result.model} {said}",
        hindsight=True,
        _regimes=tuple(regimes),
    )


def segment_regimes(result: Result, count: int | None = None) -> Sequence[int]:
    """Each segment's regime, numbered from 1 in order of first appearance. No change is revised."""
    count = None if count is None else checked_count("regimes", count)
    if not result.changes:
        return [1]
    if not count and (found := found_regimes(result)):
        return found
    from .hindsight.revision import regimes_between

    stretch, changes = whole_fit(result).stretch, [change.index for change in result.changes]
    usual = float(np.median(np.diff(segment_edges(result))))
    with result.recording as recording:
        rows = _family(result, None).rows(stretch)
        # Segments that lie within a cycle cannot be told apart on the scale of cycles.
        if usual < 2 * rows.memory * rows.step:
            rows = _family(result, usual / (recording.rate or 1)).rows(stretch)
        return regimes_between(rows, stretch, changes, count)


def _family(result: Result, min_segment: float | None) -> Family:
    """The default method's, whose rows are features. With no kernel in hand, the preset's."""
    request = replace(whole_fit(result).request, printed=False, min_segment=min_segment)
    unloaded = isinstance(request.kernel, UnloadedKernel)
    return family_for(replace(request, kernel=None, rank=None) if unloaded else request)


def _change(cut: "Cut", online: Change | None, rows: Rows, result: Result) -> Change:
    """Every sample has been used by now, so the last is the one that declares it."""
    from .engine.stream import Finding

    recording, clock = result.recording, clock_of(result)
    finding = Finding(result.span[1] - 1, cut.sample, cut.score, cut.shares)
    change = describe(finding, rows.aspects, recording.channels, recording.rate, 0)
    # The search weighed every channel and band of a change that it found, and hindsight one view.
    said = online or change
    change = replace(
        change,
        channels=said.channels,
        kind=said.kind,
        band=said.band,
        earliest=clock.time_of(cut.earliest),
        latest=clock.time_of(cut.latest),
    )
    return dated(change, recording, clock)
