"""A seizure candidate."""

from dataclasses import dataclass

NOTICE = (
    "A research aid, not a medical device: it misses seizures and marks things that are none. "
    "Have every recording read by a qualified person."
)


@dataclass(frozen=True, kw_only=True)
class Event:
    """A seizure candidate. Times are seconds from the recording's first sample."""

    onset: float
    duration: float
    confidence: float
    """From 0.5, which barely meets the rule, towards 1. It ranks events, and is no probability."""
    channels: tuple[str, ...]
    """The channels that take part, the strongest first."""
