"""What an annotation consists of."""

from dataclasses import dataclass
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from ..result import Result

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


@dataclass(frozen=True, kw_only=True)
class Annotation:
    """The seizure candidates of one recording: a research aid, not a medical device."""

    events: list[Event]
    """In order of onset. No two overlap."""
    result: "Result"
    """The changes and segments that the events were chosen from."""
    age: str = "adult"
    """The settings that were used: "adult" or "neonate"."""
