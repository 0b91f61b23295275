"""Simulated EEG and accelerometry with true labels, and the files that hold them."""

from collections.abc import Sequence
from pathlib import Path

import edfio
import numpy as np

from mogpcpd.data.atomic import atomic_write
from mogpcpd.data.errors import InputError
from mogpcpd.data.recording import Label, Recording

from .eeg import SimulatedEeg
from .motion import SimulatedMotion

ARTEFACTS = ("muscle", "movement", "mains", "blinks", "electrode")
EDF_LIMIT = 3276.7
EDF_RECORD_COUNT = slice(236, 244)


def simulate_eeg(
    *,
    seconds: float = 300,
    seed: int = 0,
    age: str = "adult",
    rate: float = 256,
    n_channels: int = 19,
    seizures: int | None = None,
    artefacts: int | None = None,
    episodes: Sequence[Label] | None = None,
) -> SimulatedEeg:
    """A lazy Recording with `.samples`, `.labels` (its seizures) and `.artefacts`.

    By default there is a seizure in 5 minutes and an artefact in 100 s, placed at random after a
    quiet start. `episodes` places them yourself: each text is "sz", one of `ARTEFACTS`,
    "chewing", "alpha" or "sleep".
    """
    if age not in ("adult", "neonate"):
        raise InputError(f"There is no age {age!r}. Choose 'adult' or 'neonate'.")
    if episodes is None:
        seizures = max(int(seconds / 300), int(seconds >= 60)) if seizures is None else seizures
        artefacts = int(seconds / 100) if artefacts is None else artefacts
        episodes = _schedule(np.random.default_rng([seed, 2]), seconds, seizures, artefacts)
    return SimulatedEeg(
        episodes, seconds=seconds, seed=seed, age=age, rate=rate, n_channels=n_channels
    )


def simulate_motion(*, seconds: float = 120, seed: int = 0, rate: float = 100) -> SimulatedMotion:
    """A Recording of three axes with `.samples` and `.labels` (its activities)."""
    return SimulatedMotion(seconds=seconds, seed=seed, rate=rate)


def _schedule(
    random: np.random.Generator, seconds: float, seizures: int, artefacts: int
) -> list[Label]:
    """Episodes in random order, each in a slot of its own, of which a seizure's is larger."""
    turn = random.permutation(ARTEFACTS)
    kinds = ["sz"] * seizures + [str(turn[n % len(turn)]) for n in range(artefacts)]
    random.shuffle(kinds)
    start = min(60, seconds / 3)
    unit = (seconds - start) / max(3 * seizures + artefacts, 1)
    episodes = []
    for kind in kinds:
        slot, usual = (3 * unit, (40, 80)) if kind == "sz" else (unit, (6, 20))
        duration = max(int(min(random.uniform(*usual), 0.6 * slot)), 1)
        onset = start + random.uniform(0.25, 0.75) * (slot - duration)
        episodes.append(Label(float(round(onset)), float(duration), kind))
        start += slot
    return episodes


def write_eeg(recording: SimulatedEeg, path: str | Path, *, overwrite: bool = False) -> Path:
    """Write EDF, in bounded memory, and the seizures beside it as SzCORE `.tsv`."""
    path, rate = Path(path), recording.rate
    records = int(recording.n_samples // rate)
    with atomic_write(path, overwrite=overwrite) as temporary, open(temporary, "wb") as file:
        # edfio writes whole files, so each piece but the first goes in without its header.
        for first in range(0, records, 120):
            samples = recording.read(round(first * rate), round(min(first + 120, records) * rate))
            piece = _as_edf(recording, samples)
            content = bytearray(piece.to_bytes())
            content[EDF_RECORD_COUNT] = f"{records:<8}".encode()
            file.write(content[piece.bytes_in_header_record if first else 0 :])
    start = f"{recording.start_time:%Y-%m-%d %H:%M:%S}"
    rows = ["onset\tduration\teventType\tconfidence\tchannels\tdateTime\trecordingDuration"] + [
        f"{label.onset:.2f}\t{label.duration:.2f}\t{label.text}\tn/a\tn/a\t{start}\t{records:.2f}"
        for label in recording.labels or [Label(0, records, "bckg")]
    ]
    with atomic_write(path.with_suffix(".tsv"), overwrite=overwrite) as temporary:
        temporary.write_text("\n".join(rows) + "\n")
    return path


def _as_edf(recording: Recording, samples: np.ndarray) -> edfio.Edf:
    assert recording.rate and recording.start_time
    signals = [
        edfio.EdfSignal(
            np.clip(column, -EDF_LIMIT, EDF_LIMIT),
            recording.rate,
            label=name,
            physical_dimension="uV",
            physical_range=(-EDF_LIMIT, EDF_LIMIT),
            digital_range=(-32767, 32767),
        )
        for name, column in zip(recording.channels, samples.T, strict=True)
    ]
    return edfio.Edf(
        signals,
        patient=edfio.Patient(name="Simulated"),
        recording=edfio.Recording(startdate=recording.start_time.date()),
        data_record_duration=1,
    )


def write_motion(recording: SimulatedMotion, path: str | Path, *, overwrite: bool = False) -> Path:
    """Write `time,x,y,z` text, and the activities beside it as HASC `.label`."""
    path = Path(path)
    table = np.column_stack([np.arange(recording.n_samples) / recording.rate, recording.samples])
    with atomic_write(path, overwrite=overwrite) as temporary:
        np.savetxt(temporary, table, fmt="%.6f", delimiter=",", header="time,x,y,z", comments="")
    rows = ["#simulated"] + [
        f"{label.onset:.3f},{label.onset + label.duration:.3f},{label.text}"
        for label in recording.labels
    ]
    with atomic_write(path.with_suffix(".label"), overwrite=overwrite) as temporary:
        temporary.write_text("\n".join(rows) + "\n")
    return path
