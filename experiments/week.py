"""Time and peak memory from a device's file to named days, for a simulated week and a tenth of it.

Each command runs in a process of its own. It needs Linux, and 1 GB in the temporary folder.
"""

import argparse
import csv
import sys
import tempfile
from collections import Counter
from collections.abc import Sequence
from pathlib import Path

import mogpcpd
from mogpcpd.daily.columns import MINUTES
from mogpcpd.data import Label

from .memory import Cost, measure_command
from .simulation.devices import WRITERS, simulate_hours
from .simulation.study import few_of, write_wrist

MOST_SECONDS, MOST_MEGABYTES = 120, 2000
# A bout a minute while awake, which gives a week about 7,000 segments.
BOUTS = 60
# From nine in the morning, this reaches into a night.
TAUGHT_HOURS = 16


def teach(folder: Path, suffix: str, rate: int) -> Path:
    """A model of activities, from a few bouts of another simulated person."""
    wrist, model = folder / f"teacher{suffix}", folder / "activities.npz"
    labels = write_wrist(wrist, simulate_hours(TAUGHT_HOURS, rate, seed=1), rate)
    mogpcpd.Activities.learn([mogpcpd.detect(wrist)], [few_of(labels)]).save(model)
    return model


def run_commands(wrist: Path, model: Path, days: Path, *, segments: bool) -> dict[str, Cost]:
    found = wrist.with_suffix(".tsv" if segments else ".h5")
    naming: list[str | Path] = ["--activities", model]
    more = [*naming, "--segments", "--plot", wrist.with_suffix(".png")] if segments else []
    return {
        "detect": measure_command("detect", wrist, "--hindsight", *more, "--out", found),
        "summary": measure_command("summary", found, *([] if segments else naming), "--out", days),
    }


def share_right(days: Path, labels: Sequence[Label]) -> float:
    """How much of the true time in each activity the table has, over all its days."""
    true, found = Counter[str](), Counter[str]()
    for label in labels:
        true[label.text] += round(label.duration)
    with days.open(newline="") as file:
        for row in csv.DictReader(file):
            found.update({name: round(60 * float(row.get(MINUTES + name, 0))) for name in true})
    return (true & found).total() / true.total()


def main(arguments: Sequence[str] | None = None) -> int:
    """Print the table, and fail if the longer run takes two minutes or 2 GB."""
    parser = argparse.ArgumentParser("python -m experiments.week", description=__doc__)
    parser.add_argument("--hours", type=int, default=7 * 24)
    parser.add_argument("--rate", type=int, choices=[25, 50, 100], default=100)
    parser.add_argument("--device", choices=list(WRITERS), default=".cwa")
    parser.add_argument(
        "--segments", action="store_true", help="by a table of segments and a plot, not a result"
    )
    options = parser.parse_args(arguments)
    if options.hours < 10:
        parser.error("give at least 10 hours")
    print(f"Simulated, three axes at {options.rate} Hz in a {options.device} file.\n")
    print("| Hours | Bouts | `detect` | `summary` | In all | CPU | Peak | Totals right |")
    print("|--:|--:|--:|--:|--:|--:|--:|--:|")
    with tempfile.TemporaryDirectory() as scratch:
        # This also fills the cache of graphs, as any earlier run would have.
        model = teach(Path(scratch), options.device, options.rate)
        for hours in (round(options.hours / 10), options.hours):
            wrist, days = (Path(scratch, f"{hours}{end}") for end in (options.device, ".csv"))
            off = [hour for hour in range(hours) if hour % 48 in (5, 6)]
            simulated = simulate_hours(hours, options.rate, off=off, bouts=BOUTS)
            labels = write_wrist(wrist, simulated, options.rate)
            costs = run_commands(wrist, model, days, segments=options.segments).values()
            seconds, peak = sum(x.seconds for x in costs), max(x.megabytes for x in costs)
            times = [*(x.seconds for x in costs), seconds, sum(x.cpu_seconds for x in costs)]
            print(
                f"| {hours} | {len(labels):,} | {' | '.join(f'{time:.0f} s' for time in times)} "
                f"| {peak:.0f} MB | {share_right(days, labels):.1%} |",
                flush=True,
            )
    return int(seconds > MOST_SECONDS or peak > MOST_MEGABYTES)


if __name__ == "__main__":
    sys.exit(main())
