"""PELT (Killick, Fearnhead and Eckley, 2012) from ruptures. It is offline."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal, Self

import numpy as np
from scipy.spatial.distance import pdist

from .base import Baseline, Detection, between

SHORTEST_SEGMENT = 3
BANDWIDTH_SAMPLES = 500


@dataclass(frozen=True, kw_only=True)
class PELT(Baseline):
    """Minimizes the scatter within segments plus a penalty for each change."""

    kernel: Literal["linear", "rbf"] = "linear"
    """The linear kernel sees changes of mean, and the RBF kernel any change of distribution."""
    penalty: float = 10.0
    """In units of the variance of one channel over the whole series, or of the RBF kernel."""

    @classmethod
    def _sweep(
        cls, detectors: Sequence[Self], values: np.ndarray, prefix: int
    ) -> list[list[Detection]]:
        from ruptures import KernelCPD

        length, channels = values.shape
        if length < 2 * SHORTEST_SEGMENT:
            return [[] for _ in detectors]
        spread = values.std(axis=0)
        values = values / np.where(spread > 0, spread, 1.0) / np.sqrt(channels)
        # Left to itself, ruptures takes this median over a matrix of all pairs.
        thinned = values[:: max(length // BANDWIDTH_SAMPLES, 1)]
        gamma = 1 / (np.median(pdist(thinned, "sqeuclidean")) or 1.0)
        found = []
        for detector in detectors:
            options = {"gamma": gamma} if detector.kernel == "rbf" else None
            search = KernelCPD(detector.kernel, min_size=SHORTEST_SEGMENT, params=options)
            *starts, _ = search.fit_predict(values, pen=detector.penalty)
            found.append([Detection(start, length - 1) for start in starts])
        return found

    @classmethod
    def candidate(cls, variant: int, level: float) -> Self:
        return cls(kernel="rbf" if variant else "linear", penalty=between(0.3, 100, level))
