"""How fast the detector is, beside the floor, a peer and the printed method.

The EEG is simulated: 19 channels at 256 Hz, with seizures and artefacts. Each warm time is the
best of several runs. Run it on an idle machine.
"""

import argparse
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable, Sequence
from itertools import pairwise
from pathlib import Path
from typing import Any

import h5py
import numpy as np
import scipy.fft

import mogpcpd
from mogpcpd.data import convert, open_recording

from .comparison.tables import print_table
from .datasets.well_log import simulate_well_log
from .simulation.examples import simulate_eeg, write_eeg

RATE = 256
BAND_EDGES = (1, 4, 8, 13, 20, 31)
Row = list[str | float]

_COLD_START = """
import sys, time
times = [time.perf_counter()]
import mogpcpd.detection, mogpcpd.engine.stream
times.append(time.perf_counter())
for _ in range(2):
    mogpcpd.detect(sys.argv[1], device=sys.argv[2] or None)
    times.append(time.perf_counter())
print(*times)
"""


def timed(work: Callable[[], Any], repeats: int = 5) -> float:
    """The least seconds of some runs, after one that warms up."""
    work()
    seconds = []
    for _ in range(repeats):
        began = time.perf_counter()
        work()
        seconds.append(time.perf_counter() - began)
    return min(seconds)


def floor(path: Path) -> np.ndarray:
    with h5py.File(path) as file:
        samples = file["samples"][:]
    return scipy.fft.rfft(samples.reshape(-1, RATE, samples.shape[1]), axis=1)


def kernel_cpd(path: Path) -> list[int]:
    import ruptures

    power = np.abs(floor(path)[:, : BAND_EDGES[-1]]) ** 2
    features = np.log(np.hstack([power[:, a:b].sum(1) for a, b in pairwise(BAND_EDGES)]))
    return ruptures.KernelCPD("linear", min_size=10).fit_predict(features, pen=300)


def files(folder: Path, seconds: int) -> dict[str, Path]:
    paths = {"plain float32": folder / "plain.h5", "the store (gzip)": folder / "store.h5"}
    edf = write_eeg(simulate_eeg(seconds=seconds), folder / "eeg.edf")
    convert(edf, paths["the store (gzip)"])
    with open_recording(edf) as recording, h5py.File(paths["plain float32"], "w") as file:
        file["samples"] = recording.read().astype(np.float32)
    return paths


def cold_start(path: Path, device: str | None) -> Row:
    command = [sys.executable, "-c", _COLD_START, str(path), device or ""]
    printed = subprocess.run(command, stdout=subprocess.PIPE, check=True).stdout
    imports, first, second = np.diff([float(word) for word in printed.split()]).tolist()
    return [imports, first - second, second]


def beside_the_floor(path: Path, device: str | None) -> Row:
    ours = timed(lambda: mogpcpd.detect(path, rate=RATE, preset="eeg", device=device))
    least, peer = timed(lambda: floor(path)), timed(lambda: kernel_cpd(path))
    return [*(f"{seconds:.3f}" for seconds in (ours, least, peer)), ours / least, ours / peer]


def annotating(samples: np.ndarray, device: str | None) -> Row:
    """The two take turns, so that both meet a shared machine at the same pace."""
    options: dict[str, Any] = {"rate": RATE, "device": device}
    jobs = [
        lambda: mogpcpd.detect(samples, preset="eeg", **options),
        lambda: mogpcpd.annotate(samples, **options),
    ]
    detect, annotate = np.min([[timed(job, 1) for job in jobs] for _ in range(5)], axis=0).tolist()
    return [samples.shape[1], f"{detect:.3f}", f"{annotate:.3f}", annotate / detect]


def beside_the_paper(series: np.ndarray, n_dense: int, device: str | None) -> Row:
    """Dense refits are timed on the first points, where the window is still short and cheap."""
    import gpflow

    from mogpcpd.models.families import Dense

    printed: dict[str, Any] = {"method": "paper", "kernel": Dense(gpflow.kernels.White())}
    ours = timed(lambda: mogpcpd.detect(series, device=device)) / len(series)
    dense = timed(lambda: mogpcpd.detect(series[:n_dense], device=device, **printed), 1) / n_dense
    return [f"{1e3 * ours:.4f}", 1e3 * dense, f"{dense / ours:.0f}"]


def update_times(samples: np.ndarray, seconds: int, device: str | None) -> Row:
    """The samples repeat for as long as is needed.

    A shared machine's pace wanders, so a new detector takes turns with the old one at the end.
    """
    old, new = (mogpcpd.Detector(rate=RATE, preset="eeg", device=device) for _ in range(2))
    blocks = samples.reshape(-1, RATE, samples.shape[1])

    def milliseconds(detector: mogpcpd.Detector, second: int) -> float:
        began = time.perf_counter()
        detector.update(blocks[second % len(blocks)])
        return 1e3 * (time.perf_counter() - began)

    turn = seconds - seconds // 24
    early = [milliseconds(old, second) for second in range(turn)]
    pairs = [(milliseconds(new, at), milliseconds(old, at)) for at in range(turn, seconds)]
    first, last = zip(*pairs, strict=True)
    return [float(np.percentile(t, q)) for t in ([*early, *last], first, last) for q in (50, 99)]


def streamed(samples: np.ndarray, repeats: int, device: str | None) -> Row:
    def work() -> None:
        detector = mogpcpd.Detector(rate=RATE, preset="eeg", device=device)
        for _ in range(repeats):
            detector.update(samples)

    hours, seconds = repeats * len(samples) / RATE / 3600, timed(work, 1)
    return [
        samples.shape[1],
        f"{hours:.3g}",
        seconds,
        seconds / hours,
        f"{3600 * hours / seconds:.0f}",
    ]


def measure(device: str | None, well_log: Path | None, quick: bool) -> None:
    seconds = 60 if quick else 3600
    with tempfile.TemporaryDirectory() as folder:
        paths = files(Path(folder), seconds)
        samples = open_recording(paths["plain float32"]).read()
        title = f"{seconds} s of simulated EEG from HDF5"
        rows = [[name, *beside_the_floor(path, device)] for name, path in paths.items()]
        header = ["file", "detect", "floor", "KernelCPD", "over the floor", "over KernelCPD"]
        print_table(f"{title}, warm (s)", header, rows)
        if not quick:
            row = cold_start(paths["the store (gzip)"], device)
            print_table(f"{title}, cold (s)", ["imports", "tracing and compiling", "work"], [row])

    rows = [annotating(samples[:, :count].copy(), device) for count in (1, 4, samples.shape[1])]
    header = ["channels", "detect", "annotate", "ratio"]
    print_table(f"{seconds} s of simulated EEG from memory (s)", header, rows)

    header = [
        f"{q}, {part}" for part in ("all", "first 24th", "last 24th") for q in ("median", "99%")
    ]
    row = update_times(samples, 24 * seconds, device)
    print_table(f"update with one second, {24 * seconds} times (ms)", header, [row])

    rows = [streamed(samples, repeats, device) for repeats in (1, 6, 24)]
    for n_channels in () if quick else (3, 64, 128, 256):
        wide = simulate_eeg(seconds=600, n_channels=n_channels).read()
        rows.append(streamed(wide, 6, device))
    header = ["channels", "hours", "seconds", "seconds an hour", "times real time"]
    print_table("Simulated EEG from memory", header, rows)

    if not quick:
        recording = open_recording(well_log) if well_log else simulate_well_log(4050).recording
        title = "The well-log" if well_log else "A simulated well-log"
        row = beside_the_paper(recording.read(), 400, device)
        print_table(f"{title} (ms a point)", ["default", "paper, dense refits", "ratio"], [row])


def main(arguments: Sequence[str] | None = None) -> int:
    parser = argparse.ArgumentParser("python -m experiments.speed", description=__doc__)
    parser.add_argument("--device", help="cpu, gpu or gpu:N (default: a GPU where there is one)")
    parser.add_argument("--well-log", type=Path, help="well_log.txt (default: a simulated one)")
    parser.add_argument("--quick", action="store_true", help="a check, not a measurement")
    try:
        measure(**vars(parser.parse_args(arguments)))
    except mogpcpd.InputError as error:
        print(f"Error: {error}", file=sys.stderr)
        return 2
    return 0


if __name__ == "__main__":
    sys.exit(main())
