"""A declared change."""

from dataclasses import InitVar, dataclass
from datetime import datetime


@dataclass(frozen=True, kw_only=True)
class Change:
    """The start of a new segment. It is never revised, and depends on no later sample than
    `declared_index`.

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

    def __post_init__(self, timestamp: datetime | None) -> None:
        # It is kept out of the fields, so that `asdict` still gives what JSON can hold.
        object.__setattr__(self, "timestamp", timestamp)
