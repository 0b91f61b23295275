"""Write the simulated files that the manual's examples use."""

import argparse
import sys
from collections.abc import Sequence
from pathlib import Path

from mogpcpd.data.atomic import atomic_write, write_errors

from .comparison.command import expanded, plain_errors
from .simulation.devices import simulate_days, write_cwa
from .simulation.examples import simulate_eeg, simulate_motion, write_eeg, write_motion


def write_examples(folder: Path) -> None:
    """eeg.edf with its seizures in eeg.tsv, walk.csv with walk.label, and wrist.cwa."""
    write_eeg(simulate_eeg(), folder / "eeg.edf")
    write_motion(simulate_motion(), folder / "walk.csv")
    with atomic_write(folder / "wrist.cwa", overwrite=False) as draft:
        write_cwa(draft, simulate_days(3, off=[1]))


@plain_errors
def main(arguments: Sequence[str] | None = None) -> int:
    parser = argparse.ArgumentParser("python -m experiments.examples", description=__doc__)
    parser.add_argument("folder", type=expanded, help="a new or empty one")
    folder = parser.parse_args(arguments).folder
    if folder.is_dir() and any(folder.iterdir()):
        parser.error(f"{folder} is not empty. Name a new folder.")
    with write_errors(folder):
        folder.mkdir(parents=True, exist_ok=True)
    write_examples(folder)
    print(f"Simulated, in {folder}: {', '.join(sorted(path.name for path in folder.iterdir()))}")
    return 0


if __name__ == "__main__":
    sys.exit(main())
