"""A signal with each method's detections beneath it."""

from collections.abc import Mapping
from pathlib import Path

import numpy as np
from matplotlib.artist import Artist
from matplotlib.figure import Figure, SubFigure
from matplotlib.patches import Patch

from experiments.baselines.base import standardize
from mogpcpd.data.atomic import atomic_write

from .cases import Case
from .methods import Outcome

TRUTH, TUNING = "#bfe5d3", "#e8e8e8"
VERDICTS = {"found": ("o", "#0072b2"), "false": ("x", "#d55e00"), "not judged": ("|", "#666666")}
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
    key: dict[str, Artist] = {"true change, with its margin": Patch(color=TRUTH)}
    for axes in figure.axes:
        key |= {str(line.get_label()): line for line in axes.lines if line.get_label() in VERDICTS}
    if any(case.scored_from for case, _ in panels.values()):
        key["tuning data"] = Patch(color=TUNING)
    figure.legend(
        key.values(), key.keys(), loc="outside lower center", ncols=len(key), frameon=False
    )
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
        found = sorted(outcome.times[case.name])
        pairs, excused = case.judge(found)
        false = set(range(len(found))) - set(pairs) - excused
        for verdict, positions in zip(VERDICTS, (pairs, false, excused), strict=True):
            if marked := [found[position] for position in positions]:
                marker, color = VERDICTS[verdict]
                below.plot(marked, [row] * len(marked), marker, color=color, ms=4, label=verdict)
    below.set_yticks(range(len(outcomes)), list(outcomes), fontsize=8)
    below.set_ylim(len(outcomes) - 0.4, -0.6)
    below.set_xlabel("time (s)" if case.recording.rate else "sample", fontsize=8, labelpad=0)
