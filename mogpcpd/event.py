"""A seizure candidate."""

from dataclasses import InitVar, dataclass, field
from datetime import datetime

NOTICE = (
    "A research aid, not a medical device: it misses seizures and marks things that are none. "
    "Have every recording read by a qualified person."
)


@dataclass(frozen=True, kw_only=True)
class Event:
    """A seizure candidate. Times are seconds from the recording's first sample."""

    onset: float
    """When it began, to about a second."""
    duration: float
    """How long it lasted, or has so far."""
    confidence: float
    """It ranks events, and is no probability. At the default sensitivity it is from 0.5 to 1."""
    channels: tuple[str, ...]
    """The channels that lead at its onset, the strongest first."""
    declared_time: float | None = None
    """When it was first announced. None in a result file of version 1."""
    ongoing: bool = False
    """Whether it is still under way. If so, `duration` and `confidence` will yet change."""
    reason: str = ""
    """Why it was marked, in a sentence."""
    pattern: dict[str, float] = field(default_factory=dict, hash=False, repr=False)
    """How far each living channel rose above its background at the onset, in decibels."""
    timestamp: InitVar[datetime | None] = None
    """The date and time of the onset, or None where the source has no calendar."""

    def __post_init__(self, timestamp: datetime | None) -> None:
        # It is kept out of the fields, so that `asdict` still gives what JSON can hold.
        object.__setattr__(self, "timestamp", timestamp)
