"""Peak memory and time on a short and a long simulated EEG recording, in three formats.

Each figure comes from a process of its own. It needs Linux, and 2 GB in the temporary folder.
"""

import argparse
import json
import subprocess
import sys
import tempfile
import time
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

from mogpcpd.data import convert, open_recording

from .simulation.examples import EDF_RECORD_COUNT, simulate_eeg, write_eeg

# Simulating is slow, so a piece of this length is repeated.
PIECE_SECONDS = 600
MOST_GROWTH = 0.1
_COMMAND = """
from mogpcpd.cli import main
sys.argv.append("--quiet")
if main():
    sys.exit(1)
"""
_JOBS = {
    "read": """
from mogpcpd.data import open_recording
with open_recording(sys.argv[1]) as recording:
    assert sum(map(len, recording.chunks())) == recording.n_samples
""",
    "detect": """
from mogpcpd.cli import main
if main(["detect", sys.argv[1], "--format", "json", "--quiet"]):
    sys.exit(1)
""",
}
# The peak that `getrusage` gives a child is never below its parent's.
_REPORT = """
status = dict(line.split(":", 1) for line in open("/proc/self/status"))
print(json.dumps([int(status["VmHWM"].split()[0]) * 1024 / 1e6, time.process_time()]))
"""


@dataclass(frozen=True)
class Cost:
    megabytes: float
    cpu_seconds: float
    seconds: float = 0.0


def write_files(folder: Path, seconds: int) -> dict[str, Path]:
    """One recording of 19 channels at 256 Hz, as a store, as EDF and as text with a clock."""
    paths = {"HDF5": folder / "eeg.h5", "EDF": folder / "eeg.edf", "text": folder / "eeg.csv"}
    length = min(seconds, PIECE_SECONDS)
    piece = write_eeg(simulate_eeg(seconds=length), folder / "piece.edf", overwrite=True)
    with open_recording(piece) as recording:
        names, samples = recording.channels, recording.read()
    rate, content, header = len(samples) // length, bytearray(piece.read_bytes()), len(names) + 1
    content[EDF_RECORD_COUNT] = f"{seconds:<8}".encode()
    records, cells = content[256 * header :], ",%.1f" * len(names) + "\n"
    lines = [cells % tuple(row) for row in samples.tolist()]
    with paths["EDF"].open("wb") as edf, paths["text"].open("w") as text:
        edf.write(content[: 256 * header])
        text.write(",".join(["time", *names]) + "\n")
        for first in range(0, seconds, length):
            kept = min(length, seconds - first)
            edf.write(records[: len(records) // length * kept])
            rows = enumerate(lines[: kept * rate], first * rate)
            text.write("".join([f"{row / rate:.8f}{line}" for row, line in rows]))
    convert(paths["EDF"], paths["HDF5"], overwrite=True)
    return paths


def measure(job: str, path: Path) -> Cost:
    return _run(_JOBS[job], path)


def measure_command(*arguments: str | Path) -> Cost:
    """Of `mogpcpd` with these arguments."""
    return _run(_COMMAND, *arguments)


def _run(job: str, *arguments: str | Path) -> Cost:
    command = [sys.executable, "-c", f"import json, sys, time\n{job}{_REPORT}", *arguments]
    began = time.perf_counter()
    done = subprocess.run(command, stdout=subprocess.PIPE, check=True)
    megabytes, cpu_seconds = json.loads(done.stdout.splitlines()[-1])
    return Cost(megabytes, cpu_seconds, time.perf_counter() - began)


def main(arguments: Sequence[str] | None = None) -> int:
    """Print the table, and fail if a peak grows by more than a tenth."""
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--hours", nargs=2, type=float, default=[1, 10], metavar=("SHORT", "LONG"))
    parser.add_argument("--jobs", nargs="+", choices=list(_JOBS), default=list(_JOBS))
    options = parser.parse_args(arguments)
    costs: dict[tuple[str, str], list[Cost]] = {}
    for hours in options.hours:
        with tempfile.TemporaryDirectory() as folder:
            paths = write_files(Path(folder), max(round(3600 * hours), 1))
            for job in options.jobs:
                for format, path in paths.items():
                    print(f"{job}: {hours:g} h of {format}", file=sys.stderr)
                    costs.setdefault((job, format), []).append(measure(job, path))

    short, long = (f"{hours:g} h" for hours in options.hours)
    print("Simulated EEG, 19 channels at 256 Hz. Times include starting Python.\n")
    print(f"| Job | Format | Peak, {short} | Peak, {long} | Growth | CPU, {short} | CPU, {long} |")
    print("|---|---|--:|--:|--:|--:|--:|")
    growths = []
    for (job, format), (first, last) in costs.items():
        growths.append(last.megabytes / first.megabytes - 1)
        print(
            f"| {job} | {format} | {first.megabytes:.0f} MB | {last.megabytes:.0f} MB "
            f"| {growths[-1]:+.1%} | {first.cpu_seconds:.1f} s | {last.cpu_seconds:.1f} s |"
        )
    return int(max(growths) > MOST_GROWTH)


if __name__ == "__main__":
    sys.exit(main())
