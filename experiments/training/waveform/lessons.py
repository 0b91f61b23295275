"""Batches of lessons: a background, with or without a seizure and its mimics, and the answers."""

from functools import partial
from typing import NamedTuple

import numpy as np
from numpy.random import Generator
from scipy import fft

from experiments.training.episodes import between, coloured
from mogpcpd.seizures.waveform.network import ADULT, NEONATE, OUTPUTS, PICKUP, PRESENT
from mogpcpd.seizures.waveform.traces import RATE, SCALING, filtered, log_levels, scaled

from . import seizures
from .excerpts import Excerpts, of_size_one
from .mimics import MIMICS, Source, sine
from .trains import LEAD, LENGTH, SECONDS, clipped, waxing

TIMES = np.arange(SECONDS * RATE, dtype=np.float32) / RATE
ENDS = np.arange(SECONDS) + 1.0
TOO_SOON, SURE = 5, 8
"""Seconds into a seizure. Up to the first it may be a brief run. From the second it is not."""
EARLY = 3
"""What the first seconds of discharges weigh, which are few."""
HARD = 30
"""A background that the network is sure to mark is drawn this many times as often."""


class Kind(NamedTuple):
    source: Source
    share: float
    smallest: float
    """In units of the background's size."""
    in_newborns: float
    in_adults: float
    """What it weighs in the output of each age."""


KINDS = (
    Kind(seizures.slow_discharges, 0.45, 0.7, 1, 0.25),
    Kind(seizures.spike_train, 0.18, 0.8, 1, 0.3),
    Kind(seizures.fast_rhythm, 0.24, 0.8, 0.3, 1),
    Kind(seizures.spike_and_wave, 0.13, 1.2, 0.3, 1),
)


class Bank(NamedTuple):
    """Sources that are simulated once, and mixed anew for each lesson. Each is [excerpt, time]."""

    seizures: list[np.ndarray]
    mimics: list[np.ndarray]
    backgrounds: np.ndarray


class Batch(NamedTuple):
    traces: np.ndarray
    """[lesson, second, RATE]"""
    answers: np.ndarray
    """[lesson, second, output]: what it weighs, positive in a seizure and negative outside."""
    bare: np.ndarray
    """The number of each lesson's real background, if nothing was added to it, and otherwise -1."""


def simulate_bank(size: int, random: Generator) -> Bank:
    """With `size` seizures and as many mimics."""

    def many(source: Source, share: float) -> np.ndarray:
        sources = np.stack([source(random) for _ in range(int(size * share) + 1)], 1)
        seconds = sources.reshape(-1, RATE, sources.shape[1])
        traces = filtered(seconds[LEAD:], seconds[LEAD - 1])
        return of_size_one(traces.reshape(SECONDS * RATE, -1).T + 1e-9)

    total = sum(mimic.share for mimic in MIMICS)
    return Bank(
        seizures=[many(partial(_now_and_then_clipped, kind.source), kind.share) for kind in KINDS],
        mimics=[many(mimic.source, mimic.share / total) for mimic in MIMICS],
        backgrounds=many(_noise_background, 0.1),
    )


def _now_and_then_clipped(source: Source, random: Generator) -> np.ndarray:
    wave = source(random)
    return clipped(wave, between(random, 0.4, 2)) if random.random() < 0.06 else wave


def _noise_background(random: Generator) -> np.ndarray:
    return coloured(random, (LENGTH, 1))[:, 0] * waxing(random, random.uniform(0, 0.5))


class Teacher:
    """Draws lessons, and comes back more often to the backgrounds that the network gets wrong."""

    def __init__(self, bank: Bank, calm: Excerpts, ictal: Excerpts, random: Generator) -> None:
        self.bank, self.calm, self.ictal, self.random = bank, calm, ictal, random
        self.mistakes = np.zeros(len(calm.traces))
        self.hertz = fft.rfftfreq(len(TIMES), 1 / RATE).astype(np.float32)

    def batch(self, size: int) -> Batch:
        newborn = self.random.random(size) < 0.4
        numbers = np.where(newborn, self._draw(size, True), self._draw(size, False))
        lessons = map(self._lesson, numbers, newborn)
        traces, answers, bare = map(np.stack, zip(*lessons, strict=True))
        seconds = self._recorded(traces).T.reshape(SECONDS, RATE, size).copy()
        for lesson in np.flatnonzero(self.random.random(size) < 0.06):
            first = self.random.integers(SECONDS)
            seconds[first : first + self.random.integers(1, 8), :, lesson] = np.nan
            later = answers[lesson, first:]
            later[later > 0] = 0
        levels = np.pad(log_levels(seconds), [(SCALING - 1, 0), (0, 0)], constant_values=np.nan)
        units = scaled(seconds, levels).swapaxes(0, 1)
        return Batch(units, answers.astype(np.float32), np.where(bare, numbers, -1))

    def note(self, batch: Batch, chances: np.ndarray) -> None:
        """Take the network's `chances` of a seizure for a batch, [lesson, second, output]."""
        numbers, chances = batch.bare[batch.bare >= 0], chances[batch.bare >= 0].max(1)
        newborn = self.calm.newborn[numbers]
        self.mistakes[numbers] = np.where(newborn, chances[:, NEONATE], chances[:, ADULT])

    def _draw(self, size: int, newborn: bool) -> np.ndarray:
        """Numbers of backgrounds of that age. Some are -1, for one that is simulated."""
        shares = self.calm.shares * (self.calm.newborn == newborn) * (1 + HARD * self.mistakes)
        if not shares.any():
            return np.full(size, -1)
        numbers = self.random.choice(len(shares), size, p=shares / shares.sum())
        return np.where(self.random.random(size) < 0.15, -1, numbers)

    def _any(self, traces: np.ndarray) -> np.ndarray:
        return traces[self.random.integers(len(traces))] * (1 if self.random.random() < 0.5 else -1)

    def _lesson(self, number: int, newborn: bool) -> tuple[np.ndarray, np.ndarray, bool]:
        random = self.random
        answers = np.full((SECONDS, len(OUTPUTS)), -1.0)
        if newborn and len(self.ictal.traces) and random.random() < 0.2:
            answers[:] = 0
            answers[ENDS >= SURE, NEONATE] = 1
            return self._any(self.ictal.traces), answers, False
        trace = self.calm.traces[number] if number >= 0 else self._any(self.bank.backgrounds)
        if newborn and random.random() < 0.5:
            trace = trace[::-1]
        # Where the seconds begin must not matter.
        trace = np.roll(
            trace, random.integers(len(trace) if newborn and random.random() < 0.5 else RATE)
        )
        largest, ictal = np.inf, random.random() < 0.4
        if ictal:
            seizure, largest, answers = self._seizure(newborn)
            trace = trace + seizure
        n_mimics = np.searchsorted([0.6, 0.92] if ictal else [0.45, 0.88], random.random())
        for _ in range(n_mimics):
            trace = trace + self._mimic(
                newborn, largest, np.zeros_like(answers) if ictal else answers
            )
        answers[:, ADULT if newborn else NEONATE] *= 0.3
        answers[:, PICKUP] *= 0.3
        return trace, answers, not ictal and not n_mimics

    def _seizure(self, newborn: bool) -> tuple[np.ndarray, float, np.ndarray]:
        """Its trace, the size of the largest mimic that leaves it visible, and the answers."""
        random = self.random
        shares = np.array([kind.share * (kind.in_newborns if newborn else 1) for kind in KINDS])
        number = np.searchsorted(shares.cumsum(), random.random() * shares.sum())
        kind, chance = KINDS[number], random.random()
        onset, end, ramp = -10.0, 2.0 * SECONDS, between(random, 0.1, 3)
        if chance < 0.25:
            onset = random.uniform(1, 18)
        elif chance < 0.4:
            end = random.uniform(10, SECONDS - 2)
        elif chance < 0.58:
            onset, ramp = random.uniform(0, SECONDS - 5), 0.2
            end = onset + random.uniform(1, TOO_SOON)
        size = (
            between(random, kind.smallest, 5) if random.random() < 0.85 else between(random, 5, 20)
        )
        gain = np.clip(np.minimum((TIMES - onset) / ramp, (end - TIMES) / 0.3), 0, 1)

        since, answers = ENDS - max(onset, 0), np.zeros((SECONDS, len(OUTPUTS)))
        lasting = (since >= SURE) & (end >= ENDS)
        answers[lasting, NEONATE], answers[lasting, ADULT] = kind.in_newborns, kind.in_adults
        over = (since < TOO_SOON) | (end + 4 < ENDS) | (end - onset <= TOO_SOON)
        answers[over, NEONATE] = answers[over, ADULT] = -1
        # Whether discharges were under way in the second before this one.
        present = (since >= 2) & (end >= ENDS - 1.5)
        answers[present, PRESENT] = np.where(ENDS[present] - onset < TOO_SOON, EARLY, 1)
        answers[(onset >= ENDS - 1) | (end <= ENDS - 2), PRESENT] = -1
        return size * gain * self._any(self.bank.seizures[number]), 0.7 * size, answers

    def _mimic(self, newborn: bool, largest: float, answers: np.ndarray) -> np.ndarray:
        """Its trace. The `answers`, which are those of a lesson with no seizure, are amended."""
        random = self.random
        shares = np.cumsum([m.share if m.in_newborns or not newborn else 0 for m in MIMICS])
        number = np.searchsorted(shares, random.random() * shares[-1])
        mimic, first, last = MIMICS[number], 0.0, float(SECONDS)
        size = between(random, 0.4, min(mimic.largest, largest))
        trace = size * self._any(self.bank.mimics[number])
        if random.random() < 0.3:
            first = random.uniform(-5, SECONDS - 4)
            last = first + random.uniform(3, 30)
            trace[(first > TIMES) | (last < TIMES)] = 0
        near = (first < ENDS) & (last + 4 >= ENDS)
        if mimic.source is sine:
            answers[near, PRESENT] = 0
        if mimic.pickup:
            answers[near, PICKUP] = 0
            answers[near & (max(first, 0) + 4 <= ENDS) & (last >= ENDS), PICKUP] = 2 * (size > 1)
        return trace

    def _recorded(self, traces: np.ndarray) -> np.ndarray:
        """As another recorder might have them: with its own filters, polarity, gain and range."""
        random, size = self.random, len(traces)

        def some(share: float, low: float, high: float, otherwise: float) -> np.ndarray:
            values = np.exp(random.uniform(np.log(low), np.log(high), size))
            return np.where(random.random(size) < share, values, otherwise)[:, None].astype("f")

        response = (1 + self.hertz) ** np.log(some(0.6, 0.7, 1.4, 1))
        response /= np.sqrt(1 + (self.hertz / some(0.18, 6, 24, 100)) ** 8)
        high_pass = 1j * self.hertz / (1j * self.hertz + some(0.2, 0.3, 1.6, 1e-3))
        traces = fft.irfft(fft.rfft(traces.astype("f")) * response * high_pass)
        traces *= random.choice(np.array([-1, 1], np.float32), (size, 1))
        traces *= np.where(some(0.06, 2, SECONDS, np.inf) < TIMES, some(1, 0.05, 20, 1), 1)
        limits = some(0.08, 0.3, 3, np.inf) * traces.std(1, keepdims=True)
        return np.clip(traces, -limits, limits)
