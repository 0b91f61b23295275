"""Simulated episodes on real and simulated backgrounds. They add to the training set alone."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from itertools import cycle, islice

import numpy as np
from numpy.random import Generator

from . import episodes as make
from .cases import Case, waves_of
from .episodes import RATE, Maker, between

SUITE = "simulated"
_LONGEST = 170
_SEIZURES = {
    "adult": [make.seizure] * 7,
    "neonate": [make.seizure] * 2 + [make.slow_seizure] * 6,
}
_OTHERS = [
    *(make.alpha, make.alpha, make.sleep, make.bursts, make.brief_rhythm, make.calibration),
    *(make.muscle, make.movement, make.pops, make.chewing, make.blinks),
]
_OTHERS_AT = {"adult": [make.walking], "neonate": [make.breathing, make.bursts] * 2}
_AS_IN_A_SEIZURE: dict[Maker | None, float] = {make.muscle: 0.3, None: 0.3}
"""A real seizure may show as nothing else, so the real recordings have most of the say."""


def simulate(real: Sequence[Case], age: str, count: int, random: Generator) -> Iterator[Case]:
    """A case is of the person whose background it has, and is left out with them."""
    hosts = defaultdict(list)
    for case in real:
        if not case.ignore and len(case.waves) > _LONGEST and case.waves.shape[2] == 30:
            hosts[case.suite].append(case)
    kinds: list[Maker | None] = [*_SEIZURES[age], *_OTHERS, *_OTHERS_AT[age], *[None] * 3]
    for maker in islice(cycle(kinds), count):
        onset, length = int(random.integers(40, 120)), int(random.integers(20, 50))
        person, waves = _background(list(hosts.values()), onset + length, random)
        size = np.sqrt(np.median(np.sum(np.abs(waves[:onset]) ** 2, -1)))
        if maker is None:
            _change_contact(waves, onset, size, random)
        else:
            episode = waves_of(size * maker(random, (length * RATE, waves.shape[1])), RATE)
            waves[onset:] = episode + (maker is not make.calibration) * waves[onset:]
        ictal = maker in _SEIZURES[age]
        yield Case(
            suite=SUITE,
            person=person,
            waves=waves,
            seizures=((onset, len(waves)),) * ictal,
            weight=_AS_IN_A_SEIZURE.get(maker, 1),
        )


def _background(hosts: list[list[Case]], length: int, random: Generator) -> tuple[str, np.ndarray]:
    if not hosts or random.random() < 0.25:
        shape = length * RATE, int(random.choice([1, 2, 4, 8, 19]))
        return SUITE, waves_of(make.coloured(random, shape), RATE)
    suite = hosts[random.integers(len(hosts))]
    host = suite[random.integers(len(suite))]
    first = random.integers(len(host.waves) - length + 1)
    return host.person, host.waves[first : first + length].copy()


def _change_contact(waves: np.ndarray, onset: int, size: float, random: Generator) -> None:
    """Some channels gain in size, or come to life out of the amplifier's noise."""
    changed, factor = make.field(random, waves.shape[1], 1) > 0, between(random, 1.5, 50)
    if random.random() < 0.65:
        waves[onset:, changed] *= factor
    else:
        hiss = random.normal(0, size / factor / 3, (onset * RATE, changed.sum()))
        waves[:onset, changed] = waves_of(hiss, RATE)
