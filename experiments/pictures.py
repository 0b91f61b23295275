"""The manual's pictures, and what a long recording costs to draw. All data is simulated.

python -m experiments.pictures images docs/images
python -m experiments.pictures cost --hours 24 --events 500
"""

import argparse
import io
import resource
import sys
import tempfile
import time
from pathlib import Path
from typing import Any

import numpy as np
from PIL import Image

from mogpcpd import Activities, Event, InputError, annotate, detect
from mogpcpd.activity.pieces import segment_names
from mogpcpd.daily.results import timeline_of
from mogpcpd.daily.sources import Source
from mogpcpd.daily.tally import summarize
from mogpcpd.data import Recording
from mogpcpd.pictures import plot_result, write_report
from mogpcpd.pictures.time_spent import draw_time_spent
from mogpcpd.result import Result
from mogpcpd.settings import Settings

from .simulation.devices import simulate_hours
from .simulation.examples import simulate_eeg, simulate_motion, write_eeg, write_motion
from .simulation.study import few_of, write_wrist

LOOP_SECONDS = 300


class Looped(Recording):
    """A short recording over and over, so that reading it costs next to nothing."""

    def __init__(self, source: Recording, n_samples: int) -> None:
        self.channels, self.units, self.rate = source.channels, source.units, source.rate
        self.n_samples, self._samples = n_samples, source.read()

    def _read(self, start: int, stop: int) -> np.ndarray:
        return self._samples.take(np.arange(start, stop), axis=0, mode="wrap")


def measure(*, hours: float, count: int, folder: Path) -> list[str]:
    """Draw `count` evenly spaced events of a minute each. No detector runs."""
    loop = simulate_eeg(seconds=LOOP_SECONDS)
    recording = Looped(loop, round(hours * 3600 * loop.rate))
    settings = Settings(preset="eeg")
    result = Result(
        changes=[], settings=settings, span=(0, recording.n_samples), recording=recording
    )
    events = [
        Event(onset=round(onset), duration=60, confidence=0.9, channels=loop.channels[:4])
        for onset in np.linspace(30, hours * 3600 - 90, count)
    ]
    lines = []
    for name, draw in (("overview.png", plot_result), ("report.html", write_report)):
        began = time.process_time()
        draw(result, folder / name, events=events, title="Simulated EEG")
        lines.append(
            f"{name}: {time.process_time() - began:.1f} s of CPU, "
            f"{(folder / name).stat().st_size / 1e6:.1f} MB, peak memory {_peak_megabytes():.0f} MB"
        )
    return lines


def _peak_megabytes() -> float:
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
    return peak / 1e6 * (1 if sys.platform == "darwin" else 1024)


def draw_images(folder: Path) -> None:
    """Those of docs/plots.md, from what the defaults find."""
    folder.mkdir(parents=True, exist_ok=True)
    motion, eeg = simulate_motion(), simulate_eeg(seconds=2 * 3600, seizures=5, artefacts=20)
    result, found = detect(motion, preset="motion"), annotate(eeg)
    shown: dict[str, Any] = {"events": found.events, "scores": found.scores, "labels": eeg.labels}
    figures = {
        "overview": plot_result(result, labels=motion.labels, title="Simulated accelerometer"),
        "trends": plot_result(found.result, title="Simulated EEG", **shown),
    }
    for name, figure in figures.items():
        png = io.BytesIO()
        figure.savefig(png, format="png")
        _save_small(png.getvalue(), folder / f"{name}.png")


def draw_review_images(folder: Path) -> None:
    """Those of docs/review.md: an EEG part of the way through, and motion after learning."""
    from .screenshots.browser import open_browser, set_viewport, wait_until
    from .screenshots.server import serving

    with tempfile.TemporaryDirectory() as scratch, open_browser() as browser:
        set_viewport(browser, 1440, 810)

        def press(keys: str) -> None:
            browser.switch_to.active_element.send_keys(keys)
            wait_until(
                browser, "!waiting && !standing.work && !document.querySelector('[open]:modal')"
            )

        eeg = simulate_eeg(seconds=3600, seizures=6, artefacts=14)
        path = write_eeg(eeg, Path(scratch, "simulated.edf"))
        with serving(path, "--labels", path.with_suffix(".tsv")) as served:
            browser.get(served.address)
            wait_until(browser, "review.current && !standing.work")
            press("mkk")
            _save_small(browser.get_screenshot_as_png(), folder / "review-eeg.png")

        motion = simulate_motion(seconds=600)
        with serving(write_motion(motion, Path(scratch, "simulated.csv"))) as served:
            browser.get(served.address)
            wait_until(browser, "review.current && !standing.work")
            for name, bout in {bout.text: bout for bout in reversed(motion.labels)}.items():
                browser.execute_script(f"select(entryAt({bout.onset + bout.duration / 2}))")
                browser.switch_to.active_element.send_keys("t")
                press(f"{name}\n")
            press("l")
            wait_until(browser, "standing.outcome.learnt && !waiting")
            _save_small(browser.get_screenshot_as_png(), folder / "review-motion.png")


def draw_wrist_images(folder: Path) -> None:
    """Those of docs/wearables.md: three days, named from a few of their own bouts."""
    with tempfile.TemporaryDirectory() as scratch:
        wrist = Path(scratch, "wrist.gt3x")
        labels = few_of(write_wrist(wrist, simulate_hours(72, 30, off=range(29, 34)), 30))
        result = detect(wrist, hindsight=True)
        model = Activities.learn([result], [labels])
        days = plot_result(result, labels=labels, activities=model, title="Simulated wrist")
        source = Source(
            "wrist", "simulated", timeline_of(result, segment_names(result, model), None)
        )
    bars = draw_time_spent(summarize([source], "day", model.names), "day")
    for name, figure in (("days", days), ("time-spent", bars)):
        png = io.BytesIO()
        figure.savefig(png, format="png")
        _save_small(png.getvalue(), folder / f"{name}.png")


def draw_kernel_images(folder: Path) -> None:
    """Those of docs/kernels.md, from the same samples."""
    from mogpcpd.kernels import LMC

    # isort: split
    from gpflow.kernels import RBF, Matern12, Periodic

    hours = np.arange(2400)
    samples = np.sin(2 * np.pi * hours / 24)[:, None] + np.random.default_rng(0).normal(
        0, 0.4, (2400, 3)
    )
    samples[1200:, 2] *= -1
    result = detect(samples, kernel=LMC([Periodic(RBF(), period=24), Matern12(lengthscales=3)]))
    result.recording.path = Path("Simulated")
    figures = {
        "matrices": result.plot_coregionalization(),
        "forecast": result.plot_fit(start=2300, stop=2448, channels=["ch0", "ch2"]),
    }
    for name, figure in figures.items():
        png = io.BytesIO()
        figure.savefig(png, format="png", dpi=100, bbox_inches="tight")
        _save_small(png.getvalue(), folder / f"{name}.png")


def _save_small(png: bytes, path: Path) -> None:
    """A palette keeps the repository light."""
    image = Image.open(io.BytesIO(png)).convert("RGB")
    image.quantize(method=Image.Quantize.MAXCOVERAGE, dither=Image.Dither.NONE).save(
        path, optimize=True
    )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    commands = parser.add_subparsers(dest="command", required=True)
    images = commands.add_parser("images", help="draw the manual's pictures anew")
    images.add_argument("folder", type=Path)
    cost = commands.add_parser("cost", help="measure time, memory and file size")
    cost.add_argument("--hours", type=float, default=24)
    cost.add_argument("--events", type=int, default=500)
    options = parser.parse_args()
    if options.command == "images":
        try:
            draw_images(options.folder)
            draw_review_images(options.folder)
            draw_wrist_images(options.folder)
            draw_kernel_images(options.folder)
        except InputError as error:
            parser.error(str(error))
        return
    if not 0.05 <= options.hours < np.inf or options.events < 0:
        parser.error("give at least 0.05 hours, and 0 events or more")
    with tempfile.TemporaryDirectory() as folder:
        print("\n".join(measure(hours=options.hours, count=options.events, folder=Path(folder))))


if __name__ == "__main__":
    main()
