"""Filling a lost EEG lead: mogpcpd beside regression on the other leads, and MNE's splines."""

import argparse
import sys
from collections.abc import Sequence
from pathlib import Path

import mne
import numpy as np
from scipy.signal import butter, sosfiltfilt

import mogpcpd
from mogpcpd.data import Recording, open_recording

from .comparison.command import plain_errors
from .comparison.tables import print_table, titled
from .datasets.corpus import read_corpus
from .simulation.examples import simulate_eeg

SECONDS, LOST, PASSED = 60, (30, 40), (1, 40)


def by_regression(eeg: np.ndarray, lead: int, lost: slice) -> np.ndarray:
    others, kept = np.delete(eeg, lead, 1), np.isfinite(eeg[:, lead])
    return others[lost] @ np.linalg.lstsq(others[kept], eeg[kept, lead], rcond=None)[0]


def by_splines(eeg: np.ndarray, lead: int, lost: slice, source: Recording) -> np.ndarray:
    info = mne.create_info(list(source.channels), source.rate, "eeg")
    raw = mne.io.RawArray(np.nan_to_num(eeg[lost]).T, info, verbose="error")
    raw.set_montage("standard_1020", match_case=False, verbose="error")
    raw.info["bads"] = [source.channels[lead]]
    return raw.interpolate_bads(verbose="error").get_data()[lead]


def trial(source: Recording, lead: int) -> list[float]:
    """Each method's error in the lost stretch's own deviations, and the share within our band."""
    rate = round(source.rate or 1)
    eeg = sosfiltfilt(
        butter(2, PASSED, "band", fs=rate, output="sos"), source.read(0, SECONDS * rate), 0
    )
    lost = slice(LOST[0] * rate, LOST[1] * rate)
    true, eeg[lost, lead] = eeg[lost, lead].copy(), np.nan
    mean, variance = (
        x[:, lead] for x in mogpcpd.detect(eeg, rate=rate, preset="eeg").impute(*LOST)
    )
    guesses = by_splines(eeg, lead, lost, source), by_regression(eeg, lead, lost), mean
    errors = [np.sqrt(np.mean((guess - true) ** 2)) / true.std() for guess in guesses]
    return [*errors, np.mean(np.abs(mean - true) < 1.96 * np.sqrt(variance))]


@plain_errors
def main(arguments: Sequence[str] | None = None) -> int:
    parser = argparse.ArgumentParser("python -m experiments.imputation", description=__doc__)
    parser.add_argument("--data", type=Path, help="a folder; see datasets/corpus.py")
    parser.add_argument("--suite", default="children", help="of that folder, with 10-20 names")
    parser.add_argument("--leads", type=int, default=3, help="lost in turn from each recording")
    options, random = parser.parse_args(arguments), np.random.default_rng(0)
    if options.data:
        entries = [e for e in read_corpus(options.data) if e["suite"] == options.suite]
        sources = [open_recording(e["source"]) for e in entries if e["duration"] >= SECONDS]
    else:
        sources = [simulate_eeg(seconds=SECONDS, episodes=[])]
    trials = np.array(
        [
            trial(source, lead)
            for source in sources
            for lead in random.choice(len(source.channels), options.leads, replace=False)
        ]
    )
    title = f"A lead lost for 10 s, {len(trials)} times in {len(sources)} recordings"
    names = ("MNE's splines", "regression", "mogpcpd")
    rows: list[list[str | float]] = [
        [name, errors.mean(), f"{np.mean(errors == trials[:, :3].min(1)):.0%}", ""]
        for name, errors in zip(names, trials.T, strict=False)
    ]
    rows[-1][-1] = f"{trials[:, 3].mean():.0%}"
    header = ["", "error, in deviations", "best of the three", "within the 95% band"]
    print_table(titled(title, simulated=not options.data), header, rows)
    return 0


if __name__ == "__main__":
    sys.exit(main())
