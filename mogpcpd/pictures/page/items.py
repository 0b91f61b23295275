"""The things under review, as the page lists them."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any, Literal

from mogpcpd.pictures.wording import plain

if TYPE_CHECKING:
    from mogpcpd.event import Event
    from mogpcpd.result import Result


@dataclass(frozen=True, kw_only=True)
class Item:
    """Times are on the page's clock, on which sample `i` lies at `i / rate`."""

    id: str
    role: Literal["event", "segment", "change", "label"]
    onset: float
    end: float
    name: str = ""
    verdict: str = ""
    mark: bool = False
    """Whether it is an event that the reader has named as something else than a seizure."""
    confidence: float | None = None
    origin: str = "analysis"
    channels: tuple[str, ...] = ()
    change: dict[str, Any] | None = None
    """When it was declared, its score, its kind and its band."""
    match: str = ""
    """With labels: "found" or "extra". Of a label itself: "missed" or "note"."""
    labels: tuple[int, ...] = ()
    """The numbers of the labels that lie on it or near it."""
    reason: str = ""
    pattern: Mapping[str, float] = field(default_factory=dict)

    def listed(self) -> dict[str, Any]:
        """What the scripts know as an entry. The rest comes with its details."""
        own = vars(self) | {"name": plain(self.name), "channels": list(map(plain, self.channels))}
        del own["reason"], own["pattern"]
        return own


def event_items(events: Sequence["Event"]) -> list[Item]:
    return [
        Item(
            id=str(number),
            role="event",
            onset=float(event.onset),
            end=float(event.onset + event.duration),
            name="sz",
            confidence=float(event.confidence),
            channels=event.channels,
            reason=event.reason,
            pattern=event.pattern,
        )
        for number, event in enumerate(events)
    ]


def change_items(result: "Result") -> list[Item]:
    unit = "Hz" if result.recording.rate else "cycles a sample"
    return [
        Item(
            id=str(number),
            role="change",
            onset=float(change.time),
            end=float(change.time),
            channels=change.channels,
            change={
                "declared": float(change.declared_time),
                "score": change.score,
                "kind": change.kind,
                "band": f" ({change.band[0]:.3g} to {change.band[1]:.3g} {unit})"
                if change.band
                else "",
            },
        )
        for number, change in enumerate(result.changes)
    ]
