"""The defaults' scores on labelled recordings, and what the two settings do to them."""

import argparse
import sys
from collections.abc import Sequence
from pathlib import Path

from mogpcpd.models.series import family as series
from mogpcpd.models.spectral.presets import NUMBERS

from .comparison.command import plain_errors
from .comparison.tables import print_table
from .datasets.corpus import Entry, Tally, person, pooled, read_corpus, run, simulated_corpus

INTERVAL_FACTORS = (1, 1 / 144, 1 / 24, 30, 365)
MIN_SEGMENTS = {"eeg": (5, 10, 20), "motion": (1.5, 2.5, 5), "series": (8, 12, 24, 40)}


def preset_of(entry: Entry) -> str:
    return str(entry["options"].get("preset", "series"))


def print_figures(title: str, label: str, rows: dict[str, dict[str, float]]) -> None:
    names = list(dict.fromkeys(name for row in rows.values() for name in row))
    cells = [[key, *(row.get(name, "") for name in names)] for key, row in rows.items()]
    print_table(title, [label, *names], cells)


def leave_one_person_out(people: Sequence[str], tallies: Sequence[Sequence[Tally]]) -> Tally:
    """Score each person with the setting that is best for the others: tallies [setting][file]."""

    def total(setting: Sequence[Tally], left_out: str, *, own: bool) -> Tally:
        pairs = zip(people, setting, strict=True)
        return sum((tally for name, tally in pairs if (name == left_out) == own), Tally())

    held_out = Tally()
    for name in dict.fromkeys(people):
        best = max(tallies, key=lambda setting: total(setting, name, own=False).figures()["F1"])
        held_out += total(best, name, own=True)
    return held_out


def report(entries: Sequence[Entry]) -> None:
    suites = dict.fromkeys(entry["suite"] for entry in entries)
    rows = {suite: pooled([e for e in entries if e["suite"] == suite]) for suite in suites}
    print_figures("The defaults", "suite", rows)
    for preset in dict.fromkeys(map(preset_of, entries)):
        own = [entry for entry in entries if preset_of(entry) == preset]
        # Marks and windows do not pool. Only windows give a delay, and marks are the real ones.
        timed = [entry for entry in own if "marks" not in entry]
        real = [entry for entry in own if "marks" in entry] or own
        usual = NUMBERS.get(preset, series.NUMBERS).false_alarm_interval
        intervals = [usual * factor for factor in INTERVAL_FACTORS]
        tallies = [[run(entry, false_alarm_interval=i) for entry in real] for i in intervals]
        ordered = sorted(zip(intervals, tallies, strict=True), key=lambda pair: pair[0])
        rows = {f"{interval:.0f}": sum(row, Tally()).figures() for interval, row in ordered}
        if len({*(people := [person(entry) for entry in real])}) > 1:
            rows["chosen without the person"] = leave_one_person_out(people, tallies).figures()
        print_figures(preset, "false_alarm_interval", rows)
        rows = {str(least): pooled(timed, min_segment=least) for least in MIN_SEGMENTS[preset]}
        print_figures(
            f"{preset} (simulated)" if preset == "series" else preset, "min_segment", rows
        )


def load(name: str, description: str | None, arguments: Sequence[str] | None) -> list[Entry]:
    """The recordings that the command line names, and the simulated series."""
    parser = argparse.ArgumentParser(f"python -m experiments.{name}", description=description)
    parser.add_argument("--data", type=Path, help="a folder; see datasets/corpus.py")
    parser.add_argument("--suites", nargs="+", help="of that folder; by default all")
    parser.add_argument("--seeds", type=int, default=5, help="simulated series of each kind")
    options = parser.parse_args(arguments)
    real = read_corpus(options.data.expanduser()) if options.data else []
    real = [entry for entry in real if entry["suite"] in (options.suites or [entry["suite"]])]
    return real + simulated_corpus(max(options.seeds, 1))


@plain_errors
def main(arguments: Sequence[str] | None = None) -> int:
    report(load("accuracy", __doc__, arguments))
    return 0


if __name__ == "__main__":
    sys.exit(main())
