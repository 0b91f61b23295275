"""A folder of labelled recordings, and the scores of the changes found in them.

Each `*.json` in the folder lists an object a recording: its `suite`, `file`, `options` for
`detect`, `duration`, any `person`, and either of two kinds of truth, in seconds or samples from its
start:

- `changes`, windows that take one detection each, and `ignore`, spans in which none is false;
- `marks`, a list of instants for each person who labelled it, and a `margin`.

An EEG also lists its `seizures`, as pairs of an onset and an end. `ignore` covers them. A suite
whose name starts with `newborn` is of newborns, and with `rat` or `dog` of animals. One with
`spliced` in it has no true onsets. A `lead_in` names the person whose calm EEG was joined to
the front.
"""

import json
import math
import re
from collections.abc import Sequence
from dataclasses import dataclass, field
from pathlib import Path
from statistics import fmean, median
from typing import Any

import mogpcpd
from experiments.simulation.gaussian_series import KINDS, simulate_series
from mogpcpd import Change, InputError
from mogpcpd.evaluation.changes import covering, match

Entry = dict[str, Any]


@dataclass
class Tally:
    true: int = 0
    false: int = 0
    watched: float = 0.0
    delays: list[float] = field(default_factory=list)
    """From each detection that is a hit to its declaration. With marks, from every one."""
    marked: list[tuple[float, float, float]] = field(default_factory=list)
    """F1, covering and FDR of each recording that has marks."""

    def __add__(self, other: "Tally") -> "Tally":
        pairs = zip(vars(self).values(), vars(other).values(), strict=True)
        return Tally(*(mine + theirs for mine, theirs in pairs))

    def figures(self) -> dict[str, float]:
        if self.marked:
            means = map(fmean, zip(*self.marked, strict=True))
            figures = dict(zip(("F1", "covering", "FDR"), means, strict=True))
            return figures | {"delay": median(self.delays or [math.nan])}
        hits = len(self.delays)
        return {
            "F1": 2 * hits / max(self.true + hits + self.false, 1),
            "FDR": self.false / max(hits + self.false, 1),
            "found": hits,
            "true": self.true,
            "false": self.false,
            "false an hour": 3600 * self.false / self.watched,
            "delay": median(self.delays or [math.nan]),
        }


def read_corpus(folder: Path) -> list[Entry]:
    entries = []
    for listing in sorted(folder.glob("*.json")) or [folder / "cases.json"]:
        try:
            listed = json.loads(listing.read_text(encoding="utf-8"))
            entries += [entry | {"source": folder / entry["file"]} for entry in listed]
        except (OSError, KeyError, TypeError, ValueError) as error:
            raise InputError(
                f"Cannot read {listing} ({error}). See experiments/datasets/corpus.py."
            ) from error
    return entries


def simulated_corpus(seeds: int = 5) -> list[Entry]:
    entries = []
    for kind in KINDS:
        for seed in range(seeds):
            samples, changes = simulate_series(kind, seed=seed)
            truth = {"changes": [(c - 10, c + 10) for c in changes], "ignore": []}
            source = {"file": f"{kind}{seed}", "source": samples, "duration": len(samples)}
            entries.append({"suite": "simulated", "options": {}, **source, **truth})
    return entries


def person(entry: Entry) -> str:
    """As listed, or the patient's code that starts the file's name, or else the file."""
    name = Path(entry["file"]).stem
    code = re.match(r"(PN|chb)\d+|SC4\d\d", name)
    return str(entry.get("person") or (code[0] if code else name))


def is_newborn(entry: Entry) -> bool:
    return bool(entry["suite"].startswith("newborn"))


def group(entry: Entry) -> str:
    if entry["suite"].startswith(("rat", "dog")):
        return "animals"
    return "newborns" if is_newborn(entry) else "adults"


def age_of(entry: Entry) -> str:
    return "neonate" if is_newborn(entry) else "adult"


def run(entry: Entry, **options: Any) -> Tally:
    return tally(entry, mogpcpd.detect(entry["source"], **entry["options"] | options).changes)


def pooled(entries: Sequence[Entry], **options: Any) -> dict[str, float]:
    return sum((run(entry, **options) for entry in entries), Tally()).figures()


def tally(entry: Entry, changes: Sequence[Change]) -> Tally:
    times = [change.time for change in changes]
    if "marks" in entry:
        delays = [change.declared_time - change.time for change in changes]
        return Tally(delays=delays, marked=[_against_marks(entry, times)])
    hits = match(entry["changes"], times, 0)
    spare = [time for position, time in enumerate(times) if position not in hits]
    return Tally(
        true=len(entry["changes"]),
        false=sum(all(not a <= time <= b for a, b in entry["ignore"]) for time in spare),
        watched=entry["duration"] - sum(b - a for a, b in entry["ignore"]),
        delays=[changes[position].declared_time - times[position] for position in hits],
    )


def _against_marks(entry: Entry, times: list[float]) -> tuple[float, float, float]:
    """After van den Burg and Williams (2020), for whom the start is a change that all find."""

    def n_matched(marks: Sequence[int]) -> int:
        """Each mark in turn takes the nearest detection that is left."""
        left = list(times)
        for mark in sorted(set(marks)):
            nearest = min(left, key=lambda time: abs(time - mark), default=math.inf)
            if abs(nearest - mark) <= entry["margin"]:
                left.remove(nearest)
        return len(times) - len(left)

    anyone = n_matched([mark for own in entry["marks"] for mark in own])
    precision = (anyone + 1) / (len(times) + 1)
    recall = fmean((n_matched(own) + 1) / (len(own) + 1) for own in entry["marks"])
    cover = fmean(covering(own, times, 0, entry["duration"]) for own in entry["marks"])
    fdr = (len(times) - anyone) / max(len(times), 1)
    return 2 * precision * recall / (precision + recall), cover, fdr
