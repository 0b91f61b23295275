"""The EEG column of the paper's Table 2, and its Figure 3: every method on the same recordings."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from pathlib import Path

from experiments.comparison.cases import Case, split_recordings
from experiments.comparison.figures import plot_detections
from experiments.comparison.gocpd import Paper
from experiments.comparison.inputs import BandPowers, Input, Samples
from experiments.comparison.methods import Study, tuned, usual_methods
from experiments.comparison.results import Results
from experiments.comparison.tables import print_outcomes, titled
from experiments.comparison.tuning import FULL, QUICK
from mogpcpd.data import Label, Recording, open_recording
from mogpcpd.data.channels.electrodes import is_eeg
from mogpcpd.data.errors import InputError

MARGIN = 15.0
RATE = 32
INPUTS: tuple[Input, ...] = (
    Samples(rate=RATE),
    BandPowers(edges=(0.5, 3.5, 7.5, 12.5, 19.5, 30.5)),
)


def eeg_channels(recording: Recording) -> Recording:
    columns = [column for column, name in enumerate(recording.channels) if is_eeg(name)]
    return open_recording(recording, columns or None)


def excerpt(case: Case, *, before: float = 300, after: float = 30) -> Case:
    """The stretch round the first true change, or as long a stretch from the start."""
    start, stop = case.span
    onset = case.transitions[0][0] if case.transitions else start + before
    return replace(case, start=max(onset - before, start), stop=min(onset + after, stop))


def compare(
    recordings: Mapping[str, tuple[Recording, Sequence[Label]]],
    *,
    out: Path,
    simulated: bool,
    quick: bool = False,
    methods: Sequence[str] | None = None,
) -> None:
    """Print the table, and write comparison.json and comparison.png. The labels are seizures.

    A seizure's start and end are true changes, and detections between them are not judged.
    """
    cases = [
        Case(name=name, recording=eeg_channels(recording), labels=labels, margin=MARGIN)
        for name, (recording, labels) in recordings.items()
    ]
    if not cases:
        raise InputError("No recording has labels to compare with. Put label files beside them.")
    if quick:
        cases = [excerpt(case, before=20, after=15) for case in cases[:2]]
    tuning, test = split_recordings(cases, excerpt)
    study = Study(tuning=tuning, test=test, inputs=INPUTS, budget=QUICK if quick else FULL)
    results = Results(
        out / "comparison.json", {"eeg": study}, chosen=methods, simulated=simulated, quick=quick
    )
    # An RBF model at every sample of every channel would take hours to tune.
    paper = tuned(Paper.candidates("rbf"), samples=Paper.eeg_candidates(RATE))
    outcomes = results.run("eeg", usual_methods(preset="eeg") | {"paper": paper})
    title = titled(f"EEG, within {MARGIN:g} s", simulated=simulated)
    print_outcomes(title, study, outcomes)
    if not any(case.transitions for case in tuning):
        print("The tuning data holds no seizure, so the methods were tuned for silence alone.")
    shown = max(test, key=lambda case: (bool(case.transitions), case.span[1] - case.span[0]))
    plot_detections(out / "comparison.png", title, {shown.name: (shown, outcomes)})
