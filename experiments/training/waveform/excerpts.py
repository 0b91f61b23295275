"""Real EEG, cut into single channels of a lesson's length and filtered as the network's input."""

from collections import Counter
from collections.abc import Iterable, Sequence
from typing import NamedTuple

import numpy as np

from experiments.datasets.corpus import Entry, is_newborn, person
from experiments.datasets.helsinki import SUITE as HELSINKI
from mogpcpd.data import open_recording
from mogpcpd.data.spans import between
from mogpcpd.seizures.frontend import FrontEnd
from mogpcpd.seizures.joining import loudest
from mogpcpd.seizures.waveform.network import NEONATE, shipped_network
from mogpcpd.seizures.waveform.traces import RATE, filtered
from mogpcpd.seizures.weights import LOWEST

from .trains import SECONDS

SPEEDS = (1, 0.85, 1.15)
NEWBORN_SPEEDS = (0.7, 0.8, 0.9, 1, 1.1, 1.2, 1.3)
"""There is so little calm newborn EEG that it is played at more speeds."""
SHORTEST = 20
"""Seconds. A stretch that is shorter than a lesson, but this long, is mirrored to fill one."""
MOST = 1000
"""Excerpts of one Helsinki baby, so that all of them fit in memory and none outweighs the rest."""


class Excerpts(NamedTuple):
    traces: np.ndarray
    """[excerpt, time], each of size 1."""
    people: np.ndarray
    newborn: np.ndarray
    shares: np.ndarray
    """How often each should be drawn, beside the others."""

    def where(self, chosen: np.ndarray) -> "Excerpts":
        return Excerpts(*(values[chosen] for values in self))


def join(parts: Iterable[Excerpts]) -> Excerpts:
    none = of_one_person(np.empty((0, SECONDS * RATE), np.float32), "", newborn=False)
    return Excerpts(*map(np.concatenate, zip(none, *parts, strict=True)))


def of_one_person(traces: np.ndarray, name: str, *, newborn: bool) -> Excerpts:
    count = len(traces)
    return Excerpts(traces, np.full(count, name), np.full(count, newborn), np.ones(count))


def calm_excerpts(entries: Sequence[Entry]) -> Excerpts:
    """All that lies outside the ignored spans. A suite counts as the root of its length."""
    parts, sizes = [], Counter[str]()
    # These are made of other entries, and would bring a baby who is left out back in.
    entries = [entry for entry in entries if "lead_in" not in entry]
    for entry in entries:
        with open_recording(entry["source"], montage=entry.get("montage")) as recording:
            samples, rate = recording.read(), recording.rate or 1
        newborn, pieces = is_newborn(entry), []
        is_scarce = newborn and entry["suite"] != HELSINKI
        for first, last in between([*entry["seizures"], *entry["ignore"]], 0, len(samples) / rate):
            calm = samples[round(first * rate) : round(last * rate)]
            for speed in NEWBORN_SPEEDS if is_scarce else SPEEDS:
                pieces.append(cut(calm, round(rate * speed)))
            pieces.append(cut(np.diff(calm, axis=1), round(rate)))
        own = join(of_one_person(piece, person(entry), newborn=newborn) for piece in pieces)
        parts.append(_thinned(own) if entry["suite"] == HELSINKI else own)
        sizes[entry["suite"]] += len(parts[-1].traces)
    return join(
        part._replace(shares=part.shares / max(sizes[entry["suite"]], 1) ** 0.5)
        for entry, part in zip(entries, parts, strict=True)
    )


def ictal_excerpts(babies: Sequence[Entry]) -> Excerpts:
    """The labels name no channel, so each excerpt has the two that the shipped network picks."""
    parts = []
    for entry in babies:
        pieces = []
        with open_recording(entry["source"], montage=entry.get("montage")) as recording:
            rate = recording.rate or 1
            for onset, end in entry["seizures"]:
                for first in np.arange(onset, end - SHORTEST + 1, SECONDS):
                    times = first, min(first + SECONDS, end)
                    span = [min(round(time * rate), recording.n_samples) for time in times]
                    front_end = FrontEnd(shipped_network(), rate, len(recording.channels))
                    if heard := [piece.odds for piece in front_end.read(recording, *span)]:
                        odds = np.nan_to_num(np.concatenate(heard), nan=LOWEST).mean(0)
                        (channels,) = loudest(odds[None, :, NEONATE], 2)[1]
                        pieces.append(
                            cut(recording.read(*span)[:, channels[channels >= 0]], round(rate))
                        )
        parts.append(
            _thinned(join(of_one_person(x, person(entry), newborn=True) for x in pieces), MOST // 5)
        )
    return join(parts)


def _thinned(excerpts: Excerpts, most: int = MOST) -> Excerpts:
    return excerpts.where(np.random.default_rng(0).permutation(len(excerpts.traces))[:most])


def cut(samples: np.ndarray, block: int) -> np.ndarray:
    """Samples [time, channel] as excerpts, without those that are flat or have a hole."""
    n_seconds, n_channels = len(samples) // block, samples.shape[1]
    if n_seconds < SHORTEST or not n_channels:
        return np.empty((0, SECONDS * RATE), np.float32)
    seconds = samples[: n_seconds * block].reshape(n_seconds, block, n_channels)
    traces = filtered(seconds, np.full_like(seconds[0], np.nan)).reshape(-1, n_channels)
    traces = np.pad(traces, [(0, max(SECONDS - n_seconds, 0) * RATE), (0, 0)], "reflect")
    whole = len(traces) - len(traces) % (SECONDS * RATE)
    excerpts = traces[:whole].T.reshape(-1, SECONDS * RATE)
    return of_size_one(
        excerpts[np.ptp(excerpts[:, RATE:], axis=1) > 1e-9 * np.abs(excerpts).max(1)]
    )


def of_size_one(traces: np.ndarray) -> np.ndarray:
    """[excerpt, time] in units of a typical second's root mean square."""
    powers = np.mean(traces.reshape(len(traces), SECONDS, RATE) ** 2, 2)
    sizes = np.sqrt(np.quantile(powers, 0.6, axis=1) + 0.05 * powers.mean(1))
    return (traces / sizes[:, None]).astype(np.float32)
