"""The recordings that the EEG experiment runs on, and their labels."""

import os
import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, replace
from pathlib import Path

from experiments.simulation.examples import simulate_eeg, write_eeg
from mogpcpd.cohort.members import find_members
from mogpcpd.data import Label, open_recording
from mogpcpd.data.atomic import write_errors
from mogpcpd.data.errors import InputError
from mogpcpd.data.labels import find_labels, read_label_file, seizures
from mogpcpd.data.labels.helsinki import baby_of, expert_files

SIMULATED = "simulated"
STORE = "recording.h5"


@dataclass(frozen=True, kw_only=True)
class Source:
    """A recording's file, and how it is usually read."""

    name: str
    """Also the folder of its results, below the experiment's."""
    path: Path
    age: str = "adult"
    montage: str | None = None
    artefacts: tuple[Label, ...] = ()
    simulated: bool = False


def simulated_source(folder: Path, *, quick: bool) -> Source:
    """Write a newborn's simulated EEG, and its seizures beside it, into `folder`."""
    seconds, count, artefacts = (180, 1, 2) if quick else (600, 2, 5)
    eeg = simulate_eeg(seconds=seconds, age="neonate", seizures=count, artefacts=artefacts)
    with write_errors(folder):
        folder.mkdir(exist_ok=True)
    path = write_eeg(eeg, folder / f"{SIMULATED}.edf", overwrite=True)
    return Source(
        name=SIMULATED,
        path=path,
        age="neonate",
        montage="bipolar",
        artefacts=eeg.artefacts,
        simulated=True,
    )


def find_sources(paths: Sequence[Path], *, out: Path) -> list[Source]:
    """These files, and the recordings in these folders, but for the experiment's own copies."""

    def is_copy(path: Path) -> bool:
        return path.name == STORE and path.resolve().is_relative_to(out.resolve())

    for path in paths:
        if not path.exists():
            raise InputError(f"There is no folder {path}. Check its name.")
        if is_copy(path):
            raise InputError(f"{path} is among the results. Choose another folder with --out.")
    members, _ = find_members(paths, "events", "szcore", is_copy)
    stems = Counter(os.path.splitext(member.name)[0].lower() for member in members)
    sources = []
    for member in sorted(members, key=lambda member: _in_natural_order(member.name)):
        stem = os.path.splitext(member.name)[0]
        source = Source(name=stem if stems[stem.lower()] == 1 else member.name, path=member.path)
        if baby_of(member.path) is not None and expert_files(member.path.parent):
            source = replace(source, age="neonate", montage="bipolar")
        sources.append(source)
    return sources


def read_seizures(source: Source, expert: str | None) -> tuple[list[Label] | None, list[str]]:
    """The labelled seizures, or None where nothing says whether there are any, and notes."""
    with open_recording(source.path) as recording:
        if (path := find_labels(source.path)) is None:
            if own := seizures(recording.labels):
                return own, ["The labels are the file's own annotations."]
            return None, ["There are no labels beside it, so it is not scored."]
        file = read_label_file(path, recording=recording, expert=expert)
    # A list of bare spans beside an EEG has nothing else to mark.
    found = seizures(replace(label, text=label.text or "sz") for label in file.labels)
    notes = list(file.notes) if path.is_dir() else [f"The labels are {path.name}.", *file.notes]
    if file.labels and not found:
        notes.append("None of them is named sz or seizure, so it is scored as having no seizure.")
    length = recording.n_samples / (recording.rate or 1)
    if late := sum(label.onset >= length for label in found):
        notes.append(
            f"Warning: {late} of {len(found)} seizures lie after the recording's end at "
            f"{length:g} s, and are not scored. Check that the recording is whole."
        )
    return found, notes


def _in_natural_order(name: str) -> list[str | int]:
    """eeg2 comes before eeg10."""
    parts = re.split(r"(\d+)", name)
    return [int(part) if position % 2 else part for position, part in enumerate(parts)]
