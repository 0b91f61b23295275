"""The well-log column of the paper's Table 2, its Table 3 and its Figure 5, with the Dirac kernel.

The data is Ó Ruanaidh and Fitzgerald's 4,050 points. A copy of the Turing Change Point Dataset,
https://github.com/alan-turing-institute/TCPD, holds them as well_log.txt, and its annotators'
marks as annotations.json. The first half tunes, and the second half is scored.
"""

import sys
from collections.abc import Mapping, Sequence
from dataclasses import replace
from pathlib import Path

import numpy as np
from matplotlib.figure import Figure

from mogpcpd.data.errors import InputError

from .comparison.cases import Case
from .comparison.command import expanded, make_parser, run_command
from .comparison.figures import plot_detections, save
from .comparison.gocpd import Default, Paper
from .comparison.inputs import Samples
from .comparison.methods import Outcome, Study, figures, untuned, usual_methods
from .comparison.results import Results
from .comparison.tables import print_table, titled
from .comparison.tuning import FULL, QUICK
from .datasets.well_log import MARGIN, read_well_log, simulate_well_log

# The first 30% of the real series holds one change only.
TUNING_SHARE = 0.5
QUICK_POINTS = 700
DEFAULTS = {
    "default": Default(preset="series"),
    "default, Dirac": Default(preset="series", kernel="dirac"),
}
COUNTS = {
    "interval": "interval",
    "effective_interval": "effective interval",
    "evaluations": "evaluations",
}

Trace = Mapping[str, np.ndarray]


def trace_search(name: str, outcome: Outcome, case: Case) -> Trace:
    """The counts of each step that searched."""
    if name == "paper":
        result = Paper(**outcome.settings).run(Samples()(case).values, trace=True)
    else:
        result = DEFAULTS[name].run(case, trace=True)
    assert result.trace is not None
    return {count: result.trace[count][result.trace["evaluations"] > 0] for count in COUNTS}


def plot_histograms(path: Path, title: str, traces: Mapping[str, Trace]) -> None:
    figure = Figure(figsize=(max(3.4 * len(traces), 6), 3), layout="constrained")
    figure.suptitle(title)
    # Edges between whole numbers, so that no bin is empty by construction.
    bins = np.unique(np.round(np.geomspace(1, 5000, 40))) - 0.5
    panels = figure.subplots(1, len(traces), sharey=True, squeeze=False)[0]
    for axes, (name, trace) in zip(panels, traces.items(), strict=True):
        for count, label in COUNTS.items():
            axes.hist(trace[count], bins.tolist(), alpha=0.6, label=label)
        axes.set(title=name, xscale="log", xlabel="count in one step")
    panels[0].set_ylabel("steps")
    key = panels[0].get_legend_handles_labels()
    figure.legend(*key, loc="outside lower center", ncols=3, frameon=False)
    save(figure, path)


def print_rates(title: str, outcomes: Mapping[str, Outcome], test: Case) -> dict[str, dict]:
    """Print the table, and return what it holds beyond the record of the comparison."""
    whole = replace(test, scored_from=0.0)
    rows: list[list[str | float]] = []
    extra = {}
    for name, outcome in outcomes.items():
        held_out, overall = (case.score(outcome.times[case.name]) for case in (test, whole))
        pace = 1000 * outcome.seconds / whole.span[1]
        rows.append([name, held_out.tpr, held_out.fdr, overall.tpr, overall.fdr, f"{pace:.2g}"])
        extra[name] = figures(overall) | {"milliseconds_a_point": pace}
    header = ["method", "second half TPR", "FDR", "all points TPR", "FDR", "CPU ms a point"]
    print_table(title, header, rows)
    return extra


def run(
    *, data: Path | None, marks: Path | None, out: Path, methods: Sequence[str] | None, quick: bool
) -> None:
    simulated = data is None
    if simulated and marks:
        raise InputError("--marks belongs to a real series. Give --data too, or leave it out.")
    whole = simulate_well_log(4050) if data is None else read_well_log(data, marks)
    whole = replace(whole, stop=QUICK_POINTS) if quick else whole
    tuning, test = whole.split(TUNING_SHARE)
    study = Study(tuning=[tuning], test=[test], inputs=[Samples()], budget=QUICK if quick else FULL)
    rows = usual_methods(preset="series", kernel="dirac")
    rows |= {name: untuned(default, warm_up=True) for name, default in DEFAULTS.items()}
    results = Results(
        out / "results.json", {"well-log": study}, chosen=methods, simulated=simulated, quick=quick
    )
    outcomes = results.run("well-log", rows)
    title = titled(f"Well-log, within {MARGIN} points", simulated=simulated)
    overall = print_rates(title, outcomes, test)
    plot_detections(out / "detections.png", title, {whole.name: (test, outcomes)})

    ours = [name for name in outcomes if name == "paper" or name in DEFAULTS]
    traces = {name: trace_search(name, outcomes[name], whole) for name in ours}
    means = {
        name: {count: float(values.mean()) for count, values in trace.items()}
        for name, trace in traces.items()
    }
    if traces:
        title = titled("The search in each step", simulated=simulated)
        table = [[name, *(f"{mean:.1f}" for mean in own.values())] for name, own in means.items()]
        print_table(title, ["method", *(f"mean {name}" for name in COUNTS.values())], table)
        plot_histograms(out / "intervals.png", title, traces)
    results.save(all_points=overall, search_means=means)


def main(arguments: Sequence[str] | None = None) -> int:
    parser = make_parser("well_log", __doc__)
    parser.add_argument(
        "--data", type=expanded, help="well_log.txt, or a folder that holds it (default: simulated)"
    )
    parser.add_argument(
        "--marks",
        type=expanded,
        help="annotations.json, or JSON with a list of indices for each annotator "
        "(default: looked for beside and above the series)",
    )
    return run_command(parser, run, arguments)


if __name__ == "__main__":
    sys.exit(main())
