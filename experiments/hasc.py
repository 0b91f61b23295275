"""The human activity columns of the paper's Table 2, and its Figure 4: one channel and three.

The data is the Human Activity Sensing Consortium's (http://hasc.jp): sequences from its corpus, or
the sample sequences of its HASC Tool. Each NAME-acc.csv needs its NAME.label beside it.
Every third recording tunes, and the others are scored.
"""

import sys
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

import numpy as np

from mogpcpd.data import Recording, open_recording
from mogpcpd.data.errors import InputError
from mogpcpd.data.labels import find_labels, read_labels

from .comparison.cases import Case, split_recordings
from .comparison.command import expanded, make_parser, run_command
from .comparison.figures import plot_detections
from .comparison.inputs import BandPowers, Input, Samples
from .comparison.methods import Study, usual_methods
from .comparison.results import Results
from .comparison.tables import print_outcomes, titled
from .comparison.tuning import FULL, QUICK
from .simulation.examples import simulate_motion

MARGIN = 2.0
QUICK_SECONDS = 30
INPUTS: tuple[Input, ...] = (Samples(rate=20), BandPowers(edges=(1, 3, 7, 11, 21), seconds=0.5))


def find_cases(folder: Path) -> list[Case]:
    """Each labelled acceleration file with more than one activity, at any depth."""
    cases = []
    for path in sorted(folder.rglob("*.csv")):
        other_sensor = path.stem.endswith(("-gyro", "-mag"))
        if other_sensor or not (marks := find_labels(path)) or marks.suffix.lower() != ".label":
            continue
        with open_recording(path) as recording:
            labels = read_labels(marks, recording=recording)
        name = path.relative_to(folder).as_posix()
        case = Case(name=name, recording=recording, labels=labels, margin=MARGIN, activities=True)
        inside = [time for time, _ in case.transitions if 0 < time < case.span[1]]
        if case.transitions and not inside:
            raise InputError(f"The times in {marks} lie outside {path}. Check that they match.")
        if inside:
            cases.append(case)
    if not cases:
        raise InputError(
            f"{folder} is not a folder of HASC sequences: NAME-acc.csv, and beside it NAME.label "
            "with several activities. Get them from http://hasc.jp, or leave out --data."
        )
    return cases


def simulated_cases(count: int) -> list[Case]:
    walks = {f"seed {seed}": simulate_motion(seed=seed) for seed in range(count)}
    return [
        Case(name=name, recording=walk, labels=walk.labels, margin=MARGIN, activities=True)
        for name, walk in walks.items()
    ]


def magnitude(recording: Recording) -> Recording:
    return open_recording(np.linalg.norm(recording.read(), axis=1), rate=recording.rate)


def make_study(cases: Sequence[Case], *, quick: bool) -> Study:
    tuning, test = split_recordings(cases)
    return Study(tuning=tuning, test=test, inputs=INPUTS, budget=QUICK if quick else FULL)


def run(*, data: Path | None, out: Path, methods: Sequence[str] | None, quick: bool) -> None:
    simulated = data is None
    cases = simulated_cases(2 if quick else 3) if data is None else find_cases(data)
    if quick:
        cases = [replace(case, stop=QUICK_SECONDS) for case in cases[:2]]
    single = [replace(case, recording=magnitude(case.recording)) for case in cases]
    studies = {
        "one channel": make_study(single, quick=quick),
        "three channels": make_study(cases, quick=quick),
    }
    results = Results(
        out / "results.json", studies, chosen=methods, simulated=simulated, quick=quick
    )
    panels = {}
    for heading, study in studies.items():
        outcomes = results.run(heading, usual_methods(preset="motion"))
        title = titled(f"Human activity, {heading}, within {MARGIN:g} s", simulated=simulated)
        print_outcomes(title, study, outcomes)
        panels[f"{study.test[0].name}, {heading}"] = (study.test[0], outcomes)
    plot_detections(out / "detections.png", titled("Human activity", simulated=simulated), panels)


def main(arguments: Sequence[str] | None = None) -> int:
    parser = make_parser("hasc", __doc__)
    parser.add_argument("--data", type=expanded, help="a folder of HASC files (default: simulated)")
    return run_command(parser, run, arguments)


if __name__ == "__main__":
    sys.exit(main())
