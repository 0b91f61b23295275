"""How fast the detector is, beside the floor, a peer and the printed method.

All data is simulated. The EEG has 19 channels at 256 Hz, with seizures and artefacts. Run it on an
idle Linux machine, with 2 GB free in the temporary folder.
"""

import argparse
import os
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cached_property, partial
from itertools import pairwise
from pathlib import Path
from typing import Any
from unittest import mock

import h5py
import numpy as np
import scipy.fft

import mogpcpd
from mogpcpd.data import convert

from .comparison.command import plain_errors
from .comparison.tables import print_table
from .datasets.well_log import simulate_well_log
from .memory import Cost, measure_command
from .simulation.devices import WRITERS, simulate_days
from .simulation.examples import simulate_eeg, write_eeg

RATE = 256
BAND_EDGES = (1, 4, 8, 13, 20, 31)
Row = list[str | float]


@dataclass
class Bench:
    folder: Path
    device: str | None
    quick: bool

    @cached_property
    def eeg(self) -> Any:
        return simulate_eeg(seconds=60 if self.quick else 3600)

    def plain_file(self, name: str, length: int = 1, width: int = 1) -> Path:
        """The EEG as float32, that many times as long and as wide. Each copy has its own delay."""
        samples, path = self.eeg.read().astype(np.float32), self.folder / f"{name}.h5"
        wide = np.hstack([np.roll(samples, 7 * copy, 0) for copy in range(width)])
        with h5py.File(path, "w") as file:
            dataset = file.create_dataset("samples", (length * len(wide), wide.shape[1]), "f4")
            dataset.attrs["rate"] = RATE
            for first in range(0, len(dataset), len(wide)):
                dataset[first : first + len(wide)] = wide
        return path

    def command(self, *arguments: str | Path) -> Cost:
        return measure_command(*arguments, *(["--device", self.device] if self.device else []))


def timed(*jobs: Callable[[], Any], repeats: int, pick: Any = np.median) -> np.ndarray:
    """The seconds [job, 2] on the clock and of CPU, over some runs after one that warms up.

    The jobs take turns, so that all meet a shared machine at the same pace.
    """

    def once(job: Callable[[], Any]) -> np.ndarray:
        began = np.array([time.perf_counter(), time.process_time()])
        job()
        return [time.perf_counter(), time.process_time()] - began

    return pick([[once(job) for job in jobs] for _ in range(repeats + 1)][1:], 0)


def floor(path: Path) -> np.ndarray:
    with h5py.File(path) as file:
        samples = file["samples"][:]
    return scipy.fft.rfft(samples.reshape(-1, RATE, samples.shape[1]), axis=1)


def kernel_cpd(path: Path) -> list[int]:
    import ruptures

    power = np.abs(floor(path)[:, : BAND_EDGES[-1]]) ** 2
    features = np.log(np.hstack([power[:, a:b].sum(1) for a, b in pairwise(BAND_EDGES)]))
    return ruptures.KernelCPD("linear", min_size=10).fit_predict(features, pen=300)


def hour(bench: Bench) -> None:
    store = bench.folder / "store.h5"
    convert(write_eeg(bench.eeg, bench.folder / "eeg.edf"), store)
    for title, path in (("plain float32", bench.plain_file("hour")), ("the store, gzip", store)):
        jobs: dict[str, Callable[[], Any]] = {
            "the floor": partial(floor, path),
            "KernelCPD": partial(kernel_cpd, path),
            "detect": partial(mogpcpd.detect, path, preset="eeg", device=bench.device),
            "annotate": partial(mogpcpd.annotate, path, device=bench.device),
        }
        # Page faults can make the floor's median several times its best, which would flatter us.
        times = timed(*jobs.values(), repeats=1 if bench.quick else 9, pick=np.min)
        rows = [[name, *own, own[0] / times[0, 0]] for name, own in zip(jobs, times, strict=True)]
        print_table(f"Simulated EEG from HDF5, warm: {title}", ["", "s", "CPU s", "floors"], rows)


def live(bench: Bench) -> None:
    """The samples repeat ten times, and the last time shows whether a stream slows with age."""
    seconds, rows = bench.eeg.read().reshape(-1, RATE, len(bench.eeg.channels)), []
    options: dict[str, Any] = {"rate": RATE, "channels": bench.eeg.channels, "device": bench.device}
    for stream in (mogpcpd.Detector(**options), mogpcpd.Annotator(**options)):
        moments = [time.perf_counter()]
        for second in range(10 * len(seconds)):
            stream.update(seconds[second % len(seconds)])
            moments.append(time.perf_counter())
        first, *_, last = 1e3 * np.diff(moments).reshape(10, -1)
        rows.append([type(stream).__name__, *np.percentile([first, last], [50, 99], 1).T.ravel()])
    header = ["", *(f"{q}, {part} tenth" for part in ("first", "last") for q in ("median", "99%"))]
    print_table("update with one second of simulated EEG (ms)", header, rows)


def series(bench: Bench) -> None:
    """Dense refits are timed on a few points, where the window is still short and cheap."""
    import gpflow

    class DenseWhite(gpflow.kernels.White):
        """A subclass has no closed form."""

    steps = np.random.default_rng(0).normal(np.arange(200_000) // 10_000 % 2 * 3)
    printed: dict[str, Any] = {"method": "paper", "kernel": DenseWhite()}
    well_log, rows = simulate_well_log(4050).recording.read(), []
    for name, samples, options in (
        ("200,000 samples", steps, {}),
        ("a well-log", well_log, {}),
        ("its first 400, as printed, with dense refits", well_log[:400], printed),
    ):
        job = partial(mogpcpd.detect, samples, device=bench.device, **options)
        ((seconds, cpu),) = timed(job, repeats=1 if options else 3)
        rows.append([name, seconds, cpu, 1e6 * seconds / len(samples)])
    print_table("Simulated series, warm", ["", "s", "CPU s", "microseconds a sample"], rows)


def kernels(bench: Bench) -> None:
    from mogpcpd.kernels import LMC

    # isort: split
    from gpflow.kernels import RBF, Cosine, Matern12, Matern32, RationalQuadratic

    alpha = Cosine(lengthscales=0.1) * RBF(lengthscales=0.3)
    three = LMC([alpha, Matern12(lengthscales=0.1), RationalQuadratic(lengthscales=0.02)])
    eeg = {"source": bench.plain_file("kernels"), "preset": "eeg"}
    random, size = np.random.default_rng(0), 2000 if bench.quick else 20_000
    samples = random.normal(size=(size, 4))
    uneven = {
        "inputs": np.cumsum(random.exponential(size=size)),
        "kernel": Matern32(lengthscales=10),
    }
    holed = np.where(random.random(samples.shape) < 0.1, np.nan, samples)
    cases: dict[str, tuple[int, dict[str, Any]]] = {
        "the EEG, by the preset": (bench.eeg.n_samples, eeg),
        "by an LMC of three latents": (bench.eeg.n_samples, eeg | {"kernel": three}),
        "four channels at uneven times, by a Matern": (size, uneven | {"source": samples}),
        "with a tenth missing": (size, uneven | {"source": holed}),
    }
    jobs = (
        partial(mogpcpd.detect, device=bench.device, **options) for _, options in cases.values()
    )
    times = timed(*jobs, repeats=1 if bench.quick else 5, pick=np.min)[:, 0]
    rows: list[Row] = [
        [name, count, seconds, 1e6 * seconds / count]
        for (name, (count, _)), seconds in zip(cases.items(), times, strict=True)
    ]
    print_table(
        "Kernels on simulated data, warm", ["", "samples", "s", "microseconds a sample"], rows
    )


def start(bench: Bench) -> None:
    eeg, column = bench.plain_file("start"), bench.folder / "series.npy"
    np.save(column, np.random.default_rng(0).normal(size=1000))
    importing = [sys.executable, "-c", "import tensorflow"]
    ((alone, _),) = timed(partial(subprocess.run, importing, capture_output=True), repeats=3)
    rows: list[Row] = [["import tensorflow", "", alone]]
    for name, arguments in (("a minute of EEG", [eeg, "--stop", "60"]), ("a series", [column])):
        with mock.patch.dict(os.environ, MOGPCPD_CACHE=str(bench.folder / "cache")):
            first, *later = (bench.command("detect", *arguments).seconds for _ in range(4))
        rows.append([name, first, float(np.median(later))])
    print_table("A command, from start to end (s)", ["", "empty cache", "after that"], rows)


def size(bench: Bench) -> None:
    rows = []
    for name, factors in {"usual": (1, 1), "10 times as long": (10, 1), "wide": (1, 10)}.items():
        path = bench.plain_file("size", *factors)
        bench.command("detect", path, "--stop", "30")
        rows += [[name, job, *_cells(bench.command(job, path))] for job in ("detect", "annotate")]
    print_table("Simulated EEG, by a command", ["", "", *_COSTS], rows)


def week(bench: Bench) -> None:
    rows, plot = [], ["--segments", "--plot", str(bench.folder / "week.png"), "--overwrite"]
    for suffix, write in list(WRITERS.items())[: 1 if bench.quick else None]:
        path = write(bench.folder / f"week{suffix}", simulate_days(1 if bench.quick else 7 * 24))
        megabytes = f"{path.stat().st_size / 1e6:.0f}"
        rows.append([suffix, megabytes, "detect", *_cells(bench.command("detect", path))])
        if not bench.quick:
            rows.append(
                ["", "", "and segments, plot", *_cells(bench.command("detect", path, *plot))]
            )
        path.unlink()
    print_table("A simulated wrist, three axes at 100 Hz", ["file", "MB", "", *_COSTS], rows)


_COSTS = ["s", "CPU s", "peak MB"]


def _cells(cost: Cost) -> Row:
    return [f"{cost.seconds:.1f}", f"{cost.cpu_seconds:.1f}", f"{cost.megabytes:.0f}"]


TABLES = {table.__name__: table for table in (hour, live, series, kernels, start, size, week)}


@plain_errors
def main(arguments: Sequence[str] | None = None) -> int:
    parser = argparse.ArgumentParser("python -m experiments.speed", description=__doc__)
    parser.add_argument("--tables", nargs="+", choices=list(TABLES), help="by default all")
    parser.add_argument("--device", help="cpu, gpu or gpu:N (default: a GPU where there is one)")
    parser.add_argument("--quick", action="store_true", help="a check, not a measurement")
    options = parser.parse_args(arguments)
    with tempfile.TemporaryDirectory() as folder:
        bench = Bench(Path(folder), options.device, options.quick)
        for name in options.tables or (["hour", "live", "week"] if options.quick else TABLES):
            TABLES[name](bench)
    return 0


if __name__ == "__main__":
    sys.exit(main())
