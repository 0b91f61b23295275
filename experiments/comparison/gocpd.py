"""This package's two methods, as rows of a comparison."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Self

import numpy as np

import mogpcpd
from experiments.baselines.base import Baseline, Detection, between

from .cases import Case
from .tuning import Candidates


def unite(by_channel: Sequence[Sequence[float]], distance: float) -> list[float]:
    """The changes of separate detectors, with near ones counted once."""
    kept: list[float] = []
    for time in sorted(time for times in by_channel for time in times):
        if not kept or time - kept[-1] > distance:
            kept.append(time)
    return kept


@dataclass(frozen=True, kw_only=True)
class Paper(Baseline):
    """`method="paper"`. With several channels, "rbf" is an LMC of one RBF latent."""

    nu_1: float = 1.0
    """The statistic tends to 1, so a higher threshold vetoes any change after a long segment."""
    nu_2: float
    k_max: int
    t_ini: int
    kernel: str = "rbf"
    independent: bool = False
    """Watch each channel with a GP of its own."""
    eeg_rate: float | None = None
    """With a rate, "lmc" is the EEG preset's bands, and a step is one block of samples."""

    def run(self, values: np.ndarray, *, trace: bool = False) -> "mogpcpd.Result":
        return mogpcpd.detect(
            values,
            method="paper",
            preset="eeg" if self.eeg_rate else "series",
            rate=self.eeg_rate,
            kernel=self.kernel,
            nu_1=self.nu_1,
            nu_2=self.nu_2,
            k_max=self.k_max,
            t_ini=self.t_ini,
            trace=trace,
        )

    def _locate(self, values: np.ndarray) -> list[Detection]:
        least = (self.t_ini + self.k_max + 1) * (self.eeg_rate or 1)
        if len(values) <= max(least, values.shape[1]):
            return []
        parts = np.hsplit(values, values.shape[1]) if self.independent else [values]
        declared = [{c.index: c.declared_index for c in self.run(part).changes} for part in parts]
        starts = unite([list(own) for own in declared], self.t_ini if self.independent else 0)
        latest = {start: time for own in declared for start, time in own.items()}
        return [Detection(int(start), latest[int(start)]) for start in starts]

    @classmethod
    def _sweep(
        cls, detectors: Sequence[Self], values: np.ndarray, prefix: int
    ) -> list[list[Detection]]:
        return [detector._locate(values) for detector in detectors]

    @classmethod
    def candidate(cls, variant: int, level: float) -> Self:
        k_max, t_ini = ((5, 20), (15, 60))[variant]
        return cls(nu_2=round(1 + between(0.01, 0.4, level), 6), k_max=k_max, t_ini=t_ini)

    @classmethod
    def candidates(cls, kernel: str, *, independent: bool = False) -> Candidates:
        return lambda variant, level: replace(
            cls.candidate(variant, level), kernel=kernel, independent=independent
        )

    @classmethod
    def eeg_candidates(cls, rate: float) -> Candidates:
        """A block holds hundreds of values, which raises the statistic, and lasts a second."""
        return lambda variant, level: cls(
            nu_2=round(1 + between(0.05, 5, level), 6),
            k_max=(3, 10)[variant],
            t_ini=10,
            kernel="lmc",
            eeg_rate=rate,
        )


@dataclass(frozen=True, kw_only=True)
class Default:
    """The default method on the recording itself, with nothing tuned."""

    preset: str
    kernel: str | None = None
    independent: bool = False

    def run(
        self, case: Case, channels: Sequence[int] | None = None, *, trace: bool = False
    ) -> "mogpcpd.Result":
        return mogpcpd.detect(
            case.recording,
            channels=channels,
            start=case.start,
            stop=case.stop,
            preset=self.preset,
            kernel=self.kernel,
            trace=trace,
        )

    def locate(self, case: Case) -> list[float]:
        if not self.independent:
            return [change.time for change in self.run(case).changes]
        results = [self.run(case, [column]) for column in range(len(case.recording.channels))]
        return unite([[c.time for c in result.changes] for result in results], 2 * case.margin)
