"""Hindsight on a `Result`: its changes revised, and its segments' regimes."""

from collections.abc import Callable
from dataclasses import replace

from .change import Change, describe
from .engine.stream import Finding
from .hindsight.revision import Cut, regimes_between, revise
from .models.family import Family
from .models.plan import default_plan
from .models.registry import family_for
from .models.rows import Rows
from .result import Result, clock_of, dated, whole_fit
from .samples import UnloadedKernel


def with_hindsight(
    result: Result, min_segment: float | None, progress: Callable[[int, int], None] | None
) -> Result:
    """`min_segment` is the user's own, if there is one. The result's is the search's default."""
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
    return replace(
        result,
        changes=[_change(cut, online.get(cut.index), rows, result) for cut in cuts],
        model=f"{result.model} Then hindsight, on {rows.description}, with segments from {shortest}.",
        hindsight=True,
        _regimes=tuple(regimes),
    )


def regimes_of(result: Result, count: int | None) -> list[int]:
    """Each segment's regime, with the changes as they are."""
    stretch, changes = whole_fit(result).stretch, [change.index for change in result.changes]
    with result.recording:
        return regimes_between(_family(result, None).rows(stretch), stretch, changes, count)


def _family(result: Result, min_segment: float | None) -> Family:
    """The default method's, whose rows are features. With no kernel in hand, the preset's."""
    request = replace(whole_fit(result).request, printed=False, min_segment=min_segment)
    unloaded = isinstance(request.kernel, UnloadedKernel)
    return family_for(replace(request, kernel=None, rank=None) if unloaded else request)


def _change(cut: Cut, online: Change | None, rows: Rows, result: Result) -> Change:
    """Every sample has been used by now, so the last is the one that declares it."""
    recording, clock = result.recording, clock_of(result)
    finding = Finding(result.span[1] - 1, cut.index, cut.score, cut.shares)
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
