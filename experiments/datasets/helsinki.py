"""A folder of the Helsinki newborns (Stevenson et al. 2019) as the entries of a corpus."""

from pathlib import Path

from mogpcpd import InputError
from mogpcpd.data.labels import read_label_file
from mogpcpd.data.labels.helsinki import baby_of, expert_files
from mogpcpd.data.spans import Span, merge, within

from .corpus import Entry

SUITE = "newborn-helsinki"
MARGIN = 15
"""Seconds round what any expert marked, which are no background."""


def read_babies(folder: Path) -> list[Entry]:
    """A seizure is what all three experts marked, and background what none did."""
    files = [file for file in sorted(folder.glob("*")) if file.suffix.lower() == ".edf"]
    babies = {file: baby for file in files if (baby := baby_of(file)) is not None}
    if not (babies and expert_files(folder)):
        raise InputError(
            f"{folder} must hold eeg1.edf and the like, with annotations_2017_A.csv to _C.csv. "
            "`python -m experiments.eeg --download` fetches them."
        )
    entries = []
    for file, baby in babies.items():
        (seizures, length), (doubtful, _) = (_marked(folder, file, x) for x in ("consensus", "any"))
        ignore = within(merge((a - MARGIN, b + MARGIN) for a, b in doubtful), 0, length)
        truth = {"seizures": seizures, "ignore": ignore, "person": f"helsinki-eeg{baby}"}
        source = {"file": file.name, "source": file, "montage": "bipolar"}
        entries.append({"suite": SUITE, **source, **truth})
    return entries


def _marked(folder: Path, recording: Path, expert: str) -> tuple[list[Span], float]:
    file = read_label_file(folder, recording=recording, expert=expert)
    return [(x.onset, x.onset + x.duration) for x in file.labels], file.span[1] if file.span else 0
