"""A simulated study: a wrist's file for each person, and a few labelled bouts of the first."""

from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from pathlib import Path

import numpy as np

from mogpcpd.data.recording import Label

from .devices import WRITERS, Hour, simulate_hours

# A person would label bouts that last, and only a few of each activity.
LEAST_SECONDS, EXAMPLES = 60, 4


def write_wrist(path: Path, hours: Iterable[Hour], rate: int) -> list[Label]:
    """Write the file of the device that its name ends in, and give its true bouts."""
    labels: list[Label] = []

    def pieces() -> Iterator[tuple[float, np.ndarray]]:
        for hour in hours:
            labels.extend(hour.labels)
            yield hour.piece

    WRITERS[path.suffix](path, pieces(), rate)
    return labels


def few_of(labels: Sequence[Label]) -> list[Label]:
    """The first few lasting bouts of each activity."""
    seen, chosen = Counter[str](), []
    for label in labels:
        if label.duration >= LEAST_SECONDS and seen[label.text] < EXAMPLES:
            seen[label.text] += 1
            chosen.append(label)
    return chosen


def write_labels(path: Path, labels: Sequence[Label]) -> None:
    rows = (f"{x.onset:.0f},{x.onset + x.duration:.0f},{x.text}\n" for x in labels)
    path.write_text("# simulated\nstart,end,activity\n" + "".join(rows))


def write_study(folder: str | Path, *, hours: int = 18, rate: int = 10) -> None:
    """A new folder: p01.gt3x and p02.gt3x, with two hours of non-wear each, and p01_labels.csv."""
    Path(folder).mkdir()
    for seed, person in enumerate(("p01", "p02")):
        own = simulate_hours(hours, rate, off=[3 + 5 * seed, 4 + 5 * seed], seed=seed)
        labels = write_wrist(Path(folder, f"{person}.gt3x"), own, rate)
        if not seed:
            write_labels(Path(folder, f"{person}_labels.csv"), few_of(labels))
