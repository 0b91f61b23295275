"""A declared change, and saying where it lies and what changed."""

from dataclasses import InitVar, dataclass
from datetime import datetime
from typing import TYPE_CHECKING

import numpy as np

if TYPE_CHECKING:
    from .engine.model import Aspect
    from .engine.stream import Finding

# A channel is named if it changed at least this much, as a share of the most changed.
NAMED_SHARE = 0.35


@dataclass(frozen=True, kw_only=True)
class Change:
    """The start of a new segment. It is never revised, and depends on no later sample than
    `declared_index`, which with hindsight is the last.

    Times are seconds from the first sample; with no rate they are sample numbers.
    """

    index: int
    """The first sample of the new segment."""
    time: float
    """The time of `index`."""
    declared_index: int
    """The newest sample that the detector had used when it declared the change."""
    declared_time: float
    """The time of `declared_index`."""
    score: float
    """The evidence for the change: larger is surer."""
    channels: tuple[str, ...]
    """The channels that changed, the most changed first."""
    kind: str
    """What changed most: "level", "power" or "coupling"."""
    band: tuple[float, float] | None = None
    """The band that changed most, in Hz (cycles a sample with no rate), where one stands out."""
    timestamp: InitVar[datetime | None] = None
    """The date and time of `index`, or None where the source has no calendar."""
    earliest: float | None = None
    """With hindsight, the change lies from `earliest` to `latest` nine times in ten. Else None."""
    latest: float | None = None
    """The other end of that interval. Both are in the unit of `time`."""

    def __post_init__(self, timestamp: datetime | None) -> None:
        # It is kept out of the fields, so that `asdict` still gives what JSON can hold.
        object.__setattr__(self, "timestamp", timestamp)


def describe(
    finding: "Finding",
    aspects: "tuple[Aspect, ...]",
    names: tuple[str, ...],
    rate: float | None,
    first_index: int,
) -> Change:
    shares = np.maximum(np.nan_to_num(finding.shares), 0)
    # Rounded, so that equal channels keep their order whatever the last bits of the arithmetic.
    shares = np.round(shares / (shares.max() or 1), 6)
    totals = shares.sum(1)
    order = np.argsort(-totals, kind="stable")
    named = order[totals[order] >= NAMED_SHARE * totals.max()]
    by_aspect = shares[named].sum(0)
    kinds = np.array([kind for kind, _ in aspects])
    kind = max(dict.fromkeys(kinds), key=lambda kind: by_aspect[kinds == kind].sum())
    band = aspects[int(np.argmax(by_aspect * (kinds == kind)))][1]
    per_second = rate or 1.0
    index, declared = first_index + finding.first_index, first_index + finding.declared_index
    return Change(
        index=index,
        time=index / per_second,
        declared_index=declared,
        declared_time=declared / per_second,
        score=float(f"{finding.score:.4g}"),
        channels=tuple(names[channel] for channel in named),
        kind=str(kind),
        band=band and (round(band[0] * per_second, 3), round(band[1] * per_second, 3)),
    )
