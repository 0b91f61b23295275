"""How well the segment table's regimes agree with the activities of HASC sequences.

The data is the Human Activity Sensing Consortium's (http://hasc.jp). The figure is the adjusted
Rand index over the labelled samples: 1 is the same grouping, and 0 is chance.
"""

import argparse
import re
import sys
from collections.abc import Sequence
from itertools import pairwise
from pathlib import Path

import numpy as np

import mogpcpd
from mogpcpd.activity.regimes import LIMIT
from mogpcpd.activity.table import describe_spans
from mogpcpd.data import Label, Recording, open_recording
from mogpcpd.data.labels import find_labels, read_labels
from mogpcpd.evaluation.truth import activity_of, find_truth

from .simulation.examples import simulate_motion

LIMITS = [round(LIMIT * 1.12**step, 3) for step in range(-4, 5)]


def adjusted_rand(ones: np.ndarray, others: np.ndarray) -> float:
    """Of two numberings of the same samples."""
    table = np.zeros((ones.max() + 1, others.max() + 1))
    np.add.at(table, (ones, others), 1)
    both, rows, columns, total = (
        np.sum(n * (n - 1)) for n in (table, table.sum(1), table.sum(0), table.sum())
    )
    chance = rows * columns / total
    return float((both - chance) / ((rows + columns) / 2 - chance))


def labelled_edges(recording: Recording, labels: Sequence[Label]) -> list[int]:
    """The middle of each gap between two activities, in samples."""
    rate = recording.rate or 1
    truth = find_truth(labels, margin=0, span=(0, recording.n_samples / rate), activities=True)
    return [round(rate * (first + last) / 2) for first, last in truth.transitions]


def agreement(
    recording: Recording, labels: Sequence[Label], edges: Sequence[int], limit: float | None
) -> float:
    """With no `limit`, each segment is a regime of its own."""
    spans = list(pairwise([0, *edges, recording.n_samples]))
    regimes = np.arange(len(spans))
    if limit is not None:
        regimes = describe_spans(recording, spans, "motion", limit=limit)["regime"].to_numpy()
    names, rate = sorted(set(map(activity_of, labels))), recording.rate or 1
    activities = np.full(recording.n_samples, -1)
    for label in labels:
        first, last = (max(round(rate * t), 0) for t in (label.onset, label.onset + label.duration))
        activities[first:last] = names.index(activity_of(label))
    known = activities >= 0
    return adjusted_rand(activities[known], np.repeat(regimes, np.diff(spans)[:, 0])[known])


def held_out(scores: np.ndarray, groups: Sequence[str]) -> np.ndarray:
    """Each file's score [file, limit] at the limit that is best for the other groups' files."""
    others = np.not_equal.outer(groups, groups)
    return scores[np.arange(len(scores)), (others @ scores).argmax(axis=1)]


def find_sequences(folder: Path) -> dict[str, tuple[Recording, list[Label], str]]:
    """By name: the recording, its labels, and the person whom its label file names."""
    sequences = {}
    for path in sorted(folder.rglob("*-acc.csv")):
        if marks := find_labels(path):
            with open_recording(path) as recording:
                labels = read_labels(marks, recording=recording)
            person = re.search(r"person\d+", f"{marks.read_text(errors='replace')} {path}")
            if len({activity_of(label) for label in labels if label.duration}) > 1:
                sequences[marks.stem] = recording, labels, person[0] if person else marks.stem
    return sequences


def main(arguments: Sequence[str] | None = None) -> int:
    parser = argparse.ArgumentParser(prog="python -m experiments.regimes", description=__doc__)
    parser.add_argument("--data", type=Path, help="a folder of HASC files (default: simulated)")
    folder = parser.parse_args(arguments).data
    if folder is None:
        walks = {f"simulated {seed}": simulate_motion(seed=seed) for seed in range(3)}
        sequences: dict[str, tuple[Recording, list[Label], str]] = {
            name: (walk, list(walk.labels), name) for name, walk in walks.items()
        }
    elif not (sequences := find_sequences(folder.expanduser())):
        parser.error(f"{folder} has no NAME-acc.csv with several activities in NAME.label.")

    people = [person for *_, person in sequences.values()]
    columns = {}
    for cut in ("labelled", "detected"):
        rows = []
        for recording, labels, _ in sequences.values():
            if cut == "labelled":
                edges = labelled_edges(recording, labels)
            else:
                edges = [c.index for c in mogpcpd.detect(recording, preset="motion").changes]
            rows.append([agreement(recording, labels, edges, limit) for limit in (None, *LIMITS)])
        ungrouped, scores = np.array(rows)[:, 0], np.array(rows)[:, 1:]
        columns[cut] = {
            "ungrouped": ungrouped,
            "default": scores[:, LIMITS.index(LIMIT)],
            "file left out": held_out(scores, list(sequences)),
            "person left out": held_out(scores, people),
        }

    for cut, figures in columns.items():
        print(
            f"\nAdjusted Rand index, {cut} segments\n{'':16}" + "".join(f"{n:>17}" for n in figures)
        )
        table = np.column_stack(list(figures.values()))
        for name, row in zip([*sequences, "mean"], [*table, table.mean(axis=0)], strict=True):
            print(f"{name:16}" + "".join(f"{value:17.3f}" for value in row))
    return 0


if __name__ == "__main__":
    sys.exit(main())
