"""The labelled states of a corpus's recordings, and how well a grouping agrees with them.

An entry's `states` are [start, end, name]. They may also lie in `states/existing.json`, by file.
"""

import json
from pathlib import Path

import numpy as np

from mogpcpd.data import Label
from mogpcpd.evaluation.names import NameScore

from .corpus import Entry, read_corpus


def read_with_states(folder: Path) -> list[Entry]:
    """The corpus, with each entry's states as `labels`. There may be none."""
    listing, entries = folder / "states" / "existing.json", read_corpus(folder)
    listed = json.loads(listing.read_text("utf-8")) if listing.exists() else {}
    for entry in entries:
        states = entry.get("states", listed.get(entry["file"], []))
        entry["labels"] = [Label(start, end - start, str(name)) for start, end, name in states]
    return entries


def rand_index(score: NameScore) -> float:
    """Hubert and Arabie's adjusted index over pairs of moments: 1 is alike, and 0 is chance."""
    shares = np.array([list(row.values()) for row in score.confusion().values()]) / score.labelled
    both, rows, columns = ((own**2).sum() for own in (shares, shares.sum(1), shares.sum(0)))
    room = (rows + columns) / 2 - rows * columns
    return float((both - rows * columns) / room) if room > 1e-12 else 1.0
