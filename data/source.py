"""Every channel of a file, before any is chosen."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Self

from .recording import Recording


@dataclass(frozen=True)
class Request:
    """What the user said of a file, as far as its reader must know."""

    dataset: str | None
    rate: float | None
    # The columns of a table that are to be channels, whatever the rules make of them.
    keep: Sequence[str]


@dataclass(frozen=True)
class Source:
    """A recording has one rate, so a file with mixed rates comes in several parts."""

    format: str
    parts: tuple[Recording, ...]
    # The (part, column) of each channel, in the file's order.
    places: tuple[tuple[int, int], ...]
    # The positions that are read when the user names none.
    usual: tuple[int, ...]
    # A store that its writer has not closed may have no samples yet.
    growing: bool = False

    @classmethod
    def of(cls, format: str, recording: Recording, usual: Sequence[int] | None = None) -> Self:
        """The source that has this one part."""
        columns = range(len(recording.channels))
        places = tuple((0, column) for column in columns)
        return cls(format, (recording,), places, tuple(columns if usual is None else usual))

    @property
    def channels(self) -> tuple[str, ...]:
        return tuple(self.parts[part].channels[column] for part, column in self.places)

    def part_of(self, position: int) -> Recording:
        return self.parts[self.places[position][0]]

    def main_part(self, positions: Sequence[int]) -> int:
        """The part that holds most of these channels, and of equals the fastest."""
        counts = Counter(self.places[at][0] for at in positions)
        return max(counts, key=lambda part: (counts[part], self.parts[part].rate or 0))

    def close(self) -> None:
        for part in self.parts:
            part.close()
