"""A signal with each method's detections beneath it."""

from collections.abc import Mapping
from pathlib import Path

import numpy as np
from matplotlib.figure import Figure, SubFigure
from matplotlib.lines import Line2D
from matplotlib.patches import Patch

from mogpcpd.data.atomic import atomic_write
from mogpcpd.scoring import match

from ..baselines.base import standardize
from .cases import Case
from .methods import Outcome

MATCHED, UNMATCHED, TRUTH, TUNING = "#0072b2", "#d55e00", "#bfe5d3", "#e8e8e8"
MOST_CHANNELS, MOST_POINTS = 4, 20_000

Panel = tuple[Case, Mapping[str, Outcome]]


def save(figure: Figure, path: Path) -> None:
    with atomic_write(path, overwrite=True) as temporary:
        figure.savefig(temporary, dpi=90)


def plot_detections(path: Path, title: str, panels: Mapping[str, Panel]) -> None:
    """One panel for each heading, with a case and what each method found in it."""
    heights = [1.7 + 0.17 * len(outcomes) for _, outcomes in panels.values()]
    figure = Figure(figsize=(10, sum(heights) + 0.7), layout="constrained")
    figure.suptitle(title, parse_math=False)
    parts = figure.subfigures(len(panels), squeeze=False, height_ratios=heights)
    for part, (heading, panel) in zip(parts[:, 0], panels.items(), strict=True):
        _draw_panel(part, heading, *panel)
    key = [
        Patch(color=TRUTH, label="true change, with its margin"),
        Line2D([], [], color=MATCHED, marker="o", linestyle="", label="matched"),
        Line2D([], [], color=UNMATCHED, marker="x", linestyle="", label="not matched"),
    ]
    if any(case.scored_from for case, _ in panels.values()):
        key.append(Patch(color=TUNING, label="tuning data"))
    figure.legend(handles=key, loc="outside lower center", ncols=len(key), frameon=False)
    save(figure, path)


def _draw_panel(part: SubFigure, heading: str, case: Case, outcomes: Mapping[str, Outcome]) -> None:
    above, below = part.subplots(2, sharex=True, height_ratios=[6, len(outcomes) + 0.5])
    samples = case.samples()[:, :MOST_CHANNELS]
    stride = len(samples) // MOST_POINTS + 1
    traces = standardize(samples, len(samples))[::stride] - 6 * np.arange(samples.shape[1])
    times = case.start + np.arange(len(traces)) * stride / case.rate
    above.plot(times, traces, color="#333333", linewidth=0.5)
    above.set_title(heading, loc="left", fontsize=10, parse_math=False)
    above.set(yticks=[], xlim=case.span)
    for axes in (above, below):
        if case.scored_from:
            axes.axvspan(case.start, case.scored_from, color=TUNING, linewidth=0)
        for first, last in case.transitions:
            axes.axvspan(first - case.margin, last + case.margin, color=TRUTH, linewidth=0)
    for row, outcome in enumerate(outcomes.values()):
        found = np.sort(outcome.times[case.name])
        hit = np.isin(np.arange(len(found)), [*match(case.transitions, [*found], case.margin)])
        below.plot(found[hit], np.full(hit.sum(), row), "o", color=MATCHED, markersize=4)
        below.plot(found[~hit], np.full((~hit).sum(), row), "x", color=UNMATCHED, markersize=4)
    below.set_yticks(range(len(outcomes)), list(outcomes), fontsize=8)
    below.set_ylim(len(outcomes) - 0.4, -0.6)
    below.set_xlabel("time (s)" if case.recording.rate else "sample", fontsize=8, labelpad=0)
