"""What a review learns from one added seizure, and from a few rejected candidates. The patients
are simulated, and with --data also real."""

import argparse
import sys
from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from itertools import chain
from pathlib import Path
from typing import NamedTuple

import numpy as np
from scipy import signal

from mogpcpd import Event
from mogpcpd.data import Label, Recording, open_recording
from mogpcpd.data.spans import Span
from mogpcpd.seizures.settings import SeizureSettings
from mogpcpd.tuning.seizures.likeness import Decided, propose_alike
from mogpcpd.tuning.seizures.reading import events_under, read_pieces

from .comparison.command import plain_errors
from .comparison.tables import print_table
from .datasets.corpus import Entry, group, person, read_corpus
from .simulation.examples import simulate_eeg

RATE, CHANNELS, SECONDS, SLOT = 64, 8, 1800, 150
ARTEFACTS = ("movement", "blinks", "electrode", "chewing", "alpha", "sleep", "muscle")
TURNS = 2
"""How many of a patient's seizures, or sets of false candidates, are each tried as the lesson."""
REJECTIONS = 2
HEADER = {
    "adding": ("trials", "others missed", "proposed", "hours", "new false", "most in a trial"),
    "rejecting": ("trials", "others false", "doubted", "seizures", "seizures doubted", "new false"),
}


class Kind(NamedTuple):
    """The ranges that a patient's own rhythm is drawn from."""

    hertz: Span
    slowing: float
    sharpness: float
    seconds: Span
    size: Span
    """In standard deviations of the background."""


MISSED = {
    "faint theta": Kind((4.5, 7), 0.7, 0.3, (20, 40), (0.45, 0.8)),
    "alpha range": Kind((9, 12), 0.9, 0.1, (20, 40), (1, 2)),
    "fast": Kind((14, 20), 0.85, 0, (15, 30), (0.6, 1.2)),
    "slow": Kind((1.3, 2.2), 0.85, 0.1, (20, 40), (1, 2)),
    "brief": Kind((2.8, 3.6), 0.9, 0.7, (3, 5), (1.5, 3)),
}
PLAIN = Kind((4, 8), 0.6, 0.45, (20, 50), (1.5, 3))
TREMOR = Kind((3.5, 7), 1, 0.2, (15, 40), (1.5, 3))


@dataclass(frozen=True)
class Night:
    recording: Recording
    seizures: Sequence[Span]
    excused: Sequence[Span]
    """Where no event is false."""

    def decided(self, seizures: Sequence[Span] = (), rejected: Sequence[Span] = ()) -> Decided:
        whole = 0, self.recording.n_samples
        return Decided(
            recording=self.recording, span=whole, seizures=seizures, rejected=rejected, calm=()
        )


Patient = Sequence[Night]


class Rhythm:
    """One patient's seizure or tremor. It keeps its channels, and nearly its pace and size."""

    def __init__(self, kind: Kind, n_channels: int, random: np.random.Generator) -> None:
        self._kind, self._random = kind, random
        self._hertz, self._size = random.uniform(*kind.hertz), random.uniform(*kind.size)
        away = np.arange(n_channels) - random.integers(n_channels)
        self._field = np.exp(-0.5 * (away / random.uniform(1.2, 2.5)) ** 2)
        self._phases = random.uniform(0, 2 * np.pi, 5)

    def add(self, samples: np.ndarray, rate: float, onset: float, scale: np.ndarray) -> Span:
        kind, random = self._kind, self._random
        times = np.arange(round(random.uniform(*kind.seconds) * rate)) / rate
        knots = np.arange(times[-1] + 2)
        pace, swell = (np.interp(times, knots, random.normal(size=len(knots))) for _ in range(2))
        hertz = self._hertz * random.uniform(0.92, 1.08) * kind.slowing ** (times / times[-1])
        phase = 2 * np.pi * np.cumsum(hertz * (1 + 0.04 * pace)) / rate
        wave = sum(
            kind.sharpness**k * np.sin((k + 1) * phase + shift) * ((k + 1) * hertz < 0.47 * rate)
            for k, shift in enumerate(self._phases)
        )
        wave *= self._size * random.uniform(0.75, 1.33) / np.std(wave) * np.exp(0.2 * swell)
        wave *= np.clip(2 * np.minimum(times, times[-1] - times), 0, 1)
        field = scale * self._field * random.uniform(0.8, 1.2, len(scale))
        samples[round(onset * rate) :][: len(wave)] += np.outer(wave, field)
        return onset, onset + len(wave) / rate


def planted(backgrounds: Sequence[Recording], seed: int, kind: Kind, *, tremor: bool) -> Patient:
    """A simulated seizure in every fourth slot of each background, and perhaps tremors between."""
    random, n_channels = np.random.default_rng(seed), len(backgrounds[0].channels)
    seizure, other = (Rhythm(own, n_channels, random) for own in (kind, TREMOR))
    nights = []
    for background in backgrounds:
        rate, samples = background.rate or 1, np.array(background.read())
        band = signal.butter(2, (1, 20), "bandpass", fs=rate, output="sos")
        scale = 1.48 * np.median(np.abs(signal.sosfilt(band, samples, axis=0)), 0)
        slots = np.arange(SLOT, min(len(samples) / rate, 2 * SECONDS) - SLOT, SLOT)
        seizures = [
            seizure.add(samples, rate, at + random.uniform(0, 9), scale) for at in slots[::4]
        ]
        for at in slots[2::4] if tremor else ():
            other.add(samples, rate, at, scale)
        excused = [(onset - 10, end + 30) for onset, end in seizures]
        nights.append(Night(open_recording(samples, rate=rate), seizures, excused))
    return nights


def simulated_background(seed: int) -> Recording:
    """With an artefact or a normal rhythm in every other slot."""
    starts = range(2 * SLOT, SECONDS, 2 * SLOT)
    names = np.random.default_rng(seed).choice(ARTEFACTS, len(starts))
    episodes = [Label(at, 25, str(name)) for at, name in zip(starts, names, strict=True)]
    return simulate_eeg(
        seconds=SECONDS, seed=seed, rate=RATE, n_channels=CHANNELS, episodes=episodes
    )


def overlaps(span: Span, others: Iterable[Span]) -> bool:
    return any(first < span[1] and last > span[0] for first, last in others)


def spans_of(events: Iterable[Event]) -> list[Span]:
    return [(event.onset, event.onset + event.duration) for event in events]


def candidates(night: Night, settings: SeizureSettings) -> list[Span]:
    recording, whole = night.recording, (0, night.recording.n_samples)
    pieces = read_pieces(recording, whole, settings)
    return spans_of(events_under([settings], pieces, recording, whole)[0])


def trial(
    patient: Patient, old: Sequence[list[Span]], said: list[Decided], settings: SeizureSettings
) -> Counter[str]:
    """What learning changes, apart from what the reader has decided."""
    counts, proposed = Counter(trials=1), propose_alike(said, settings, lambda done, total: None)
    for night, before, own, after in zip(patient, old, said, map(spans_of, proposed), strict=True):
        counts["seconds"] += round(night.recording.n_samples / (night.recording.rate or 1))
        for seizure in set(night.seizures) - set(own.seizures):
            if overlaps(seizure, before):
                counts["seizures"] += 1
                counts["seizures doubted"] += not overlaps(seizure, after)
            else:
                counts["others missed"] += 1
                counts["proposed"] += overlaps(seizure, after)
        false = [x for x in before if not overlaps(x, [*night.excused, *own.rejected])]
        counts["others false"] += len(false)
        counts["doubted"] += sum(not overlaps(x, after) for x in false)
        counts["new false"] += sum(not overlaps(x, [*night.excused, *before]) for x in after)
    return counts


def adding(patient: Patient, settings: SeizureSettings) -> Iterator[Counter[str]]:
    """The reader adds one missed seizure, or keeps a candidate if none was missed."""
    old = [candidates(night, settings) for night in patient]
    every = [(at, seizure) for at, night in enumerate(patient) for seizure in night.seizures]
    missed = [(at, seizure) for at, seizure in every if not overlaps(seizure, old[at])]
    for where, seizure in (missed or every)[:TURNS]:
        said = [night.decided([seizure] * (at == where)) for at, night in enumerate(patient)]
        yield trial(patient, old, said, settings)


def rejecting(patient: Patient, settings: SeizureSettings, keep: bool) -> Iterator[Counter[str]]:
    """The reader rejects a few false candidates, and may also `keep` the first seizure."""
    old = [candidates(night, settings) for night in patient]
    false = [
        (at, x) for at, own in enumerate(old) for x in own if not overlaps(x, patient[at].excused)
    ]
    kept = [(at, x) for at, night in enumerate(patient) for x in night.seizures][: int(keep)]
    for first in range(0, len(false), REJECTIONS)[:TURNS]:
        rejected = false[first : first + REJECTIONS]
        said = [
            night.decided(*([x for where, x in own if where == at] for own in (kept, rejected)))
            for at, night in enumerate(patient)
        ]
        yield trial(patient, old, said, settings)


def row(name: str, task: str, trials: Iterable[Counter[str]]) -> list[str]:
    trials = list(trials)
    counts = sum(trials, Counter())
    counts["hours"] = round(counts["seconds"] / 3600)
    counts["most in a trial"] = max((own["new false"] for own in trials), default=0)
    return [name, *(str(counts[column]) for column in HEADER[task])]


def on_planted(title: str, backgrounds: Sequence[Sequence[Recording]], seed: int) -> None:
    settings = SeizureSettings.of("adult")

    def patients(kind: Kind, *, tremor: bool) -> Iterator[Patient]:
        for number, own in enumerate(backgrounds):
            yield planted(own, seed + number, kind, tremor=tremor)

    rows = [
        row(name, "adding", chain(*(adding(x, settings) for x in patients(kind, tremor=False))))
        for name, kind in MISSED.items()
    ]
    print_table(f"One added: {title}", ["seizures", *HEADER["adding"]], rows)
    rows = [
        row(
            name,
            "rejecting",
            chain(*(rejecting(x, settings, keep) for x in patients(PLAIN, tremor=True))),
        )
        for name, keep in (("none", False), ("one", True))
    ]
    print_table(f"Two tremors rejected: {title}", ["kept", *HEADER["rejecting"]], rows)


def real_patients(entries: Iterable[Entry]) -> list[Patient]:
    nights: dict[str, list[Night]] = {}
    for entry in entries:
        recording = open_recording(entry["source"], montage=entry.get("montage"))
        seizures, excused = ([(a, b) for a, b in entry[key]] for key in ("seizures", "ignore"))
        nights.setdefault(person(entry), []).append(Night(recording, seizures, excused))
    return list(nights.values())


def on_corpus(entries: Sequence[Entry]) -> None:
    groups = {
        name: real_patients(entry for entry in entries if group(entry) == name)
        for name in ("adults", "animals")
    }
    # The annotator misses few of these. With so long a least duration, it misses them all.
    annotators = {
        "as shipped": SeizureSettings.of("adult"),
        "at sensitivity 0": SeizureSettings.of("adult", 0.0),
        "silenced": SeizureSettings.of("adult", min_duration=86400),
    }
    rows = []
    for name, patients in groups.items():
        for annotator, settings in annotators.items():
            trials = chain(*(adding(patient, settings) for patient in patients))
            rows.append(row(f"{name}, annotator {annotator}", "adding", trials))
    print_table("One added or kept: real", ["patients", *HEADER["adding"]], rows)
    # Few false candidates are found otherwise.
    settings = SeizureSettings.of("adult", 1.0, min_duration=3)
    rows = [
        row(name, "rejecting", chain(*(rejecting(x, settings, False) for x in patients)))
        for name, patients in groups.items()
    ]
    print_table("Two rejected: real", ["patients", *HEADER["rejecting"]], rows)


@plain_errors
def main(arguments: Sequence[str] | None = None) -> int:
    parser = argparse.ArgumentParser("python -m experiments.learning", description=__doc__)
    parser.add_argument("--data", type=Path, help="a folder; see datasets/corpus.py")
    parser.add_argument("--patients", type=int, default=8, help="simulated, of each kind")
    parser.add_argument("--seed", type=int, default=0)
    options = parser.parse_args(arguments)
    listed = read_corpus(options.data.expanduser()) if options.data else []
    seeds = range(options.seed, options.seed + options.patients)
    backgrounds = [[simulated_background(2 * seed + night) for night in (0, 1)] for seed in seeds]
    on_planted("simulated patients", backgrounds, options.seed)
    if entries := [entry for entry in listed if "seizures" in entry]:
        calm = [e for e in entries if e["duration"] >= SECONDS and not e["seizures"]]
        backgrounds = [[night.recording for night in own] for own in real_patients(calm)]
        on_planted("simulated rhythms on real backgrounds", backgrounds, options.seed)
        on_corpus(entries)
    return 0


if __name__ == "__main__":
    sys.exit(main())
