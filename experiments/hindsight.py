"""The changes found online and with hindsight, the regimes, and how often an interval holds."""

import argparse
import sys
from collections.abc import Sequence
from statistics import fmean, median
from typing import Any

import numpy as np

import mogpcpd
from mogpcpd import Change, Result
from mogpcpd.activity.pieces import segment_names
from mogpcpd.data import Label
from mogpcpd.evaluation.names import score_names

from .accuracy import print_figures
from .comparison.command import expanded, plain_errors
from .comparison.tables import titled
from .datasets.corpus import Entry, Tally, simulated_corpus, tally
from .datasets.states import rand_index, read_with_states

FIGURES = ("F1", "covering", "found", "false")
STEPS: dict[str, tuple[dict[str, Any], int, float, float]] = {
    "series, a step of 1 deviation": ({}, 300, 1.0, 1.0),
    "series, a step of 4": ({}, 300, 4.0, 1.0),
    "series, twice the deviation": ({}, 300, 0.0, 2.0),
    "motion, twice as loud": ({"preset": "motion", "rate": 50}, 1000, 0.0, 2.0),
    "eeg, three times as loud": ({"preset": "eeg", "rate": 64}, 3000, 0.0, 3.0),
}
"""The options, a segment's mean samples, and every other segment's mean and deviation."""


def agreement(result: Result, labels: Sequence[Label]) -> float:
    """The adjusted Rand index of the regimes against the labels."""
    starts = [0.0, *(change.time for change in result.changes)]
    lengths = np.diff([*starts, result.span[1] / (result.recording.rate or 1)])
    found = map(Label, starts, lengths.tolist(), segment_names(result, None))
    return rand_index(score_names(list(found), labels))


def figures(entries: Sequence[Entry], **options: Any) -> dict[str, float]:
    total, indices = Tally(), []
    for entry in entries:
        result = mogpcpd.detect(entry["source"], **entry["options"] | options)
        total += tally(entry, result.changes)
        indices += [agreement(result, entry["labels"])] if entry.get("labels") else []
    found = {name: value for name, value in total.figures().items() if name in FIGURES}
    return found | ({"regimes": fmean(indices)} if indices else {})


def intervals(kind: str, count: int, seed: int = 0) -> dict[str, float]:
    """Of the changes found in white noise with `count` true ones. Widths are in their unit."""
    options, length, mean, deviation = STEPS[kind]
    random, rate = np.random.default_rng(seed), options.get("rate", 1)
    edges = np.cumsum(random.integers(length // 2, 3 * length // 2, count + 1))
    second = np.searchsorted(edges, np.arange(edges[-1]), "right")[:, None] % 2
    noise = random.normal(size=(edges[-1], 3 if options else 1))
    samples = mean * second + noise * deviation**second
    changes = mogpcpd.detect(samples, hindsight=True, **options).changes

    def ends(change: Change) -> tuple[float, float, float]:
        true = edges[np.abs(edges - change.index).argmin()] / rate
        return change.earliest or 0, true, change.latest or 0

    if not (spans := list(map(ends, changes))):
        return {"changes": 0}
    held = fmean(first <= true <= last for first, true, last in spans)
    return {"changes": len(spans), "held": held, "width": median(b - a for a, _, b in spans)}


@plain_errors
def main(arguments: Sequence[str] | None = None) -> int:
    parser = argparse.ArgumentParser("python -m experiments.hindsight", description=__doc__)
    parser.add_argument("--data", type=expanded, help="see datasets/corpus.py; else simulated")
    parser.add_argument("--suites", nargs="+", help="of that folder; by default all")
    parser.add_argument("--steps", type=int, default=300, help="of each kind, for the intervals")
    options = parser.parse_args(arguments)
    entries = read_with_states(options.data) if options.data else simulated_corpus(1)
    suites = options.suites or dict.fromkeys(entry["suite"] for entry in entries)
    for title, hindsight in ("Online", False), ("Hindsight", True):
        rows = {
            suite: figures(own, hindsight=hindsight)
            for suite in suites
            if (own := [entry for entry in entries if entry["suite"] == suite])
        }
        print_figures(titled(title, simulated=not options.data), "suite", rows)
    rows = {kind: intervals(kind, options.steps) for kind in STEPS}
    print_figures(titled("90% intervals", simulated=True), "change", rows)
    return 0


if __name__ == "__main__":
    sys.exit(main())
