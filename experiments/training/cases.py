"""The corpus's EEGs as spectra, and the other ways in which each might have been recorded."""

from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np

from experiments.datasets.corpus import Entry, person
from mogpcpd.data import open_recording
from mogpcpd.data.spans import Span
from mogpcpd.seizures.frontend import spectra_at

SPEEDS = (0.87, 1.15)
"""Played slower or faster, a recording has other frequencies."""
ONE_VIEW = {"speed": 0.4, "montage": 0.4, "one channel": 0.15, "four channels": 0.2}
"""What each weighs, beside the recording as it is."""
MANY = 4


@dataclass(frozen=True, kw_only=True)
class Case:
    """Times are steps of the waves, which are about a second long."""

    suite: str
    person: str
    waves: np.ndarray
    """[second, channel, hertz]"""
    seizures: tuple[Span, ...] = ()
    ignore: tuple[Span, ...] = ()
    weight: float = 1.0

    @property
    def age(self) -> str:
        return "neonate" if self.suite.startswith("newborn") else "adult"

    @property
    def has_onsets(self) -> bool:
        return "spliced" not in self.suite


def waves_of(samples: np.ndarray, rate: float) -> np.ndarray:
    return spectra_at(rate).transform(samples).waves.astype(np.complex64)


def views(entry: Entry, random: np.random.Generator) -> Iterator[Case]:
    """The recording as it is, and then at other speeds, in other montages and on fewer channels."""
    with open_recording(entry["source"]) as recording:
        samples, rate = recording.read(), recording.rate or 1
    for speed in (1, *SPEEDS):
        steps = rate / round(rate * speed)
        case = Case(
            suite=entry["suite"],
            person=person(entry),
            waves=waves_of(samples, round(rate * speed)),
            seizures=tuple((steps * a, steps * b) for a, b in entry["seizures"]),
            ignore=tuple((steps * a, steps * b) for a, b in entry["ignore"]),
        )
        yield case if speed == 1 else replace(case, weight=ONE_VIEW["speed"])
        if samples.shape[1] > MANY:
            for kind, waves in _other_channels(case, random, montages=speed == 1):
                yield replace(case, waves=waves, weight=ONE_VIEW[kind])


def _other_channels(
    case: Case, random: np.random.Generator, *, montages: bool
) -> Iterator[tuple[str, np.ndarray]]:
    waves = case.waves
    if montages:
        yield "montage", waves - waves.mean(1, keepdims=True)
        yield "montage", np.diff(waves, axis=1)
    every = showing = np.arange(waves.shape[1])
    for onset, end in case.seizures[:1]:
        power = np.log(np.sum(np.abs(waves[..., 2:13]) ** 2, -1) + 1e-30)
        rise = power[int(onset) : int(end)].mean(0) - power[: int(onset)].mean(0)
        showing = np.argsort(-rise)[: max(len(every) // 3, 3)]
    first, second, third = random.permutation(showing)[:3]
    yield "one channel", waves[:, [first]]
    yield "one channel", waves[:, [second]]
    others = random.permutation(every[every != third])[: MANY - 1]
    yield "four channels", waves[:, [third, *others]]
