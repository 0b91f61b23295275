"""The paper's Table 1 and Figures 1 and 2, and changes of coupling alone. All data is simulated.

Each kind of change has five series of 1,000 samples. Their first 30% tune, and the rest is scored.
"""

import sys
from collections.abc import Mapping, Sequence
from pathlib import Path

from mogpcpd.data import open_recording
from mogpcpd.data.errors import InputError

from .comparison.cases import Case, instants
from .comparison.command import make_parser, run_command
from .comparison.figures import plot_detections
from .comparison.gocpd import Default, Paper
from .comparison.inputs import Samples
from .comparison.methods import Method, Outcome, Study, tuned, untuned, usual_methods
from .comparison.results import Results
from .comparison.tables import print_table
from .comparison.tuning import FULL, QUICK
from .comparison.unimodality import NOISE, count_peaks, plot_unimodality
from .simulation.gaussian_series import KINDS, simulate_series

MARGIN = 15
RUNS = 5
DRAWS = 200


def make_study(kind: str, *, seed: int, quick: bool) -> Study:
    tuning, test = [], []
    for number in range(seed, seed + (1 if quick else RUNS)):
        samples, changes = simulate_series(kind, seed=number, length=400 if quick else 1000)
        recording, labels = open_recording(samples), instants(changes)
        case = Case(name=f"seed {number}", recording=recording, labels=labels, margin=MARGIN)
        first, rest = case.split()
        tuning.append(first)
        test.append(rest)
    return Study(tuning=tuning, test=test, inputs=[Samples()], budget=QUICK if quick else FULL)


def coupling_methods() -> dict[str, Method]:
    usual = usual_methods(preset="series")
    paper, default = usual.pop("paper"), usual.pop("default")
    return usual | {
        "paper, LMC": paper,
        "paper, independent GPs": tuned(Paper.candidates("rbf", independent=True)),
        "default": default,
        "default, LMC": untuned(Default(preset="series", kernel="rbf")),
        "default, independent GPs": untuned(
            Default(preset="series", kernel="rbf", independent=True)
        ),
    }


def print_rates(studies: Mapping[str, Study], outcomes: Mapping[str, dict[str, Outcome]]) -> None:
    """One table for the kinds of change in `outcomes`."""
    rates = ("tpr", "ppv", "fdr")
    rows: dict[str, list[str | float]] = {}
    for kind, own in outcomes.items():
        for name, outcome in own.items():
            score = studies[kind].score(outcome.times)
            rows.setdefault(name, [name]).extend(getattr(score, rate) for rate in rates)
    header = ["method", *(f"{kind} {rate.upper()}" for kind in outcomes for rate in rates)]
    print_table(
        f"Changes of {', '.join(outcomes)}, within {MARGIN} samples (simulated data)",
        header,
        # An interrupted run leaves a method with only some of the kinds.
        [row for row in rows.values() if len(row) == len(header)],
    )


def study_peaks() -> list[dict[str, str | float]]:
    return [
        {"step": f"{size} deviations", "variance": "learnt" if learnt else "fixed"}
        | count_peaks(step=size * NOISE, learn_variance=learnt, draws=DRAWS)
        for learnt in (False, True)
        for size in (10, 2)
    ]


def run(*, out: Path, methods: Sequence[str] | None, quick: bool, seed: int) -> None:
    if seed < 0:
        raise InputError(f"The seed is {seed}. Give 0 or more.")
    studies = {kind: make_study(kind, seed=seed, quick=quick) for kind in KINDS}
    results = Results(out / "results.json", studies, chosen=methods, simulated=True, quick=quick)
    for picture, kinds, rows in (
        ("detections", ("lengthscale", "mean", "noise"), usual_methods(preset="series")),
        ("coupling", ("coupling",), coupling_methods()),
    ):
        outcomes = {kind: results.run(kind, rows) for kind in kinds}
        print_rates(studies, outcomes)
        panels = {f"Changes of {kind}": (studies[kind].test[0], outcomes[kind]) for kind in kinds}
        plot_detections(out / f"{picture}.png", "The first run (simulated data)", panels)
    peaks = study_peaks()
    print_table(
        f"The location score in {DRAWS} draws (simulated data)",
        list(peaks[0]),
        [list(row.values()) for row in peaks],
    )
    plot_unimodality(out / "unimodality.png")
    results.save(unimodality=peaks)


def main(arguments: Sequence[str] | None = None) -> int:
    parser = make_parser("synthetic", __doc__)
    parser.add_argument("--seed", type=int, default=0, help="of the first run (default: 0)")
    return run_command(parser, run, arguments)


if __name__ == "__main__":
    sys.exit(main())
