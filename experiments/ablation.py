"""What each departure from the printed method buys: the scores without it, all else the same."""

import os
import sys
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import replace
from typing import Any, NamedTuple
from unittest import mock

from mogpcpd.engine import acceptance, graph, greedy, search
from mogpcpd.engine.cache.folder import VARIABLE
from mogpcpd.engine.model import Model
from mogpcpd.engine.runtime import tf
from mogpcpd.models.family import Numbers
from mogpcpd.models.series import chance, cycles, family, level, spikes
from mogpcpd.models.series import model as series
from mogpcpd.models.spectral.model import SpectralModel
from mogpcpd.models.spectral.presets import FRAMINGS, NUMBERS

from .accuracy import load, preset_of
from .calibration import PROCESSES, count_alarms
from .comparison.command import plain_errors
from .comparison.tables import print_table
from .datasets.corpus import Entry, pooled

FRAMED = ("motion", "eeg")
ALL = (*FRAMED, "series")


class Variant(NamedTuple):
    presets: tuple[str, ...]
    patch: Callable[[], Any]


def _each_preset(change: Callable[[Numbers], Numbers]) -> Callable[[], Any]:
    @contextmanager
    def patch() -> Iterator[dict[str, Numbers]]:
        framed = {name: change(numbers) for name, numbers in NUMBERS.items()}
        with (
            mock.patch.dict(NUMBERS, framed) as patched,
            mock.patch.object(family, "NUMBERS", change(family.NUMBERS)),
        ):
            yield patched

    return patch


def _presets_with(**values: Any) -> Callable[[], Any]:
    return _each_preset(lambda preset: replace(preset, **values))


def _framed_with(**values: Any) -> Callable[[], Any]:
    return lambda: mock.patch.dict(FRAMINGS, {k: replace(v, **values) for k, v in FRAMINGS.items()})


def _replacing(module: Any, name: str, value: Any) -> Callable[[], Any]:
    return lambda: mock.patch.object(module, name, value)


def _whole_interval(
    score: search.Score, saved: tf.Tensor, first: tf.Tensor, last: tf.Tensor, reach: int
) -> search.Best:
    """As printed: all from the saved candidate on, and searched whatever its score."""
    low = tf.clip_by_value(saved, first, last)
    best = search.Best(low, score(low[None])[0], low, last + 1, tf.constant(1))
    return search.ternary_search(score, best)


def _every_split(
    score: search.Score, saved: tf.Tensor, first: tf.Tensor, last: tf.Tensor, reach: int
) -> search.Best:
    splits = tf.maximum(last - tf.range(2 * reach), first)
    scores = score(splits)
    split = tf.gather(splits, tf.argmax(scores))
    return search.Best(split, tf.reduce_max(scores), split, split, tf.size(splits))


def _unmeasured(model: Model, *_: Any) -> tf.Tensor:
    """The rule then takes chance to gain what the model says that it does."""
    return tf.constant([float("nan")], tf.float64)


def _series_with(module: Any, name: str, value: Any) -> Variant:
    return Variant(("series",), _replacing(module, name, value))


def _series_without(kind: str) -> Variant:
    thresholds = series.THRESHOLDS._replace(**{kind: 1e9})
    return _series_with(series, "THRESHOLDS", thresholds)


VARIANTS = {
    "the default": Variant(ALL, _presets_with()),
    "ternary search with no bracket": Variant(ALL, _replacing(greedy, "bracket", _whole_interval)),
    "every split tried": Variant(FRAMED, _replacing(greedy, "bracket", _every_split)),
    "chance not measured": Variant(ALL, _replacing(acceptance, "chance_gain", _unmeasured)),
    "a tenth of the least gain": Variant(
        FRAMED, _each_preset(lambda p: replace(p, least_gain=0.1 * p.least_gain))
    ),
    "no least step": Variant(("motion",), _presets_with(least_step=0.0)),
    "no floor under the power": Variant(("motion",), _framed_with(floor=1e-9)),
    "no level": Variant(("motion",), _framed_with(level=0.0)),
    "no coupling": Variant(FRAMED, _framed_with(coupling=0.0, coupling_share=0.0)),
    "no view of single channels": Variant(FRAMED, _framed_with(narrow_view=1e9)),
    "no memory past the window": Variant(FRAMED, _replacing(SpectralModel, "absorb", Model.absorb)),
    "no bound on the freedom": Variant(FRAMED, _framed_with(most_freedom=1e9)),
    "no phases": Variant(("motion",), _framed_with(phases=False)),
    "no rest": Variant(ALL, _presets_with(rest=0.0)),
    "no shape": _series_without("shape"),
    "no trend": _series_without("trend"),
    "no contrasts": _series_without("contrast"),
    "no cycle learnt": _series_with(cycles, "SIGNIFICANT", (1e9, 1e9)),
    "no look at the recent rows": _series_with(chance, "RECENT_COST", 1e9),
    "no test against drift": _series_with(level, "DRIFT_HANDICAP", 1e9),
    "no test against a line": _series_with(level, "LINE_HANDICAP", 1e9),
    "no short side: energy, coupling": _series_with(chance, "SHORT_MEAN", 0.0),
    "no short side: contrasts": _series_with(chance, "SHORT_CONTRAST", 0.0),
    "no short side: shape": _series_with(chance, "SHORT_SHAPE", 0.0),
    "no short side: shape under a cycle": _series_with(chance, "SHORT_CYCLE", 0.0),
    "no short side: trend": _series_with(level, "SHORT_TREND", 0.0),
    "a doubtful cycle held as long": _series_with(cycles, "SURE", 0.0),
    "no least correlation": _series_with(cycles, "LEAST_CORRELATION", 0.0),
    "no lower threshold at the end": _series_with(family, "LAST_LOOK", 0.0),
    "no stricter for several channels": Variant(("series",), _presets_with(stricter=1.0)),
    "spikes left in": _series_with(spikes, "MOVES", 1e9),
}


@contextmanager
def applied(variant: Variant) -> Iterator[None]:
    """Graphs remember the code that they were traced from, so none may outlive a variant."""
    graph.traced_loop.cache_clear()
    try:
        with variant.patch(), mock.patch.dict(os.environ, {VARIABLE: "off"}):
            yield
    finally:
        graph.traced_loop.cache_clear()


def summary(entries: Sequence[Entry], **options: Any) -> str:
    figures = pooled(entries, **options)
    if figures.get("true") == 0:
        return f"{figures['false']} false"
    if preset_of(entries[0]) == "eeg":
        return f"{figures['found']} of {figures['true']}, {figures['false']} false"
    return f"{figures['F1']:.2f} / {figures['FDR']:.2f}"


def noise_alarms() -> str:
    """On one channel and on three, summed over the kinds of noise: 60 are asked for on each."""
    counts = (sum(count_alarms("series", n, kind, 2000, 10) for kind in PROCESSES) for n in (1, 3))
    return ", ".join(map(str, counts))


@plain_errors
def main(arguments: Sequence[str] | None = None) -> int:
    groups: dict[str, list[Entry]] = {}
    rows = []
    for entry in load("ablation", __doc__, arguments):
        preset = preset_of(entry)
        steady = preset == "motion" and entry.get("changes") == []
        group = entry["suite"] if preset == "series" or steady else preset
        groups.setdefault(group, []).append(entry)
    for name, variant in VARIANTS.items():
        print(name, file=sys.stderr)
        with applied(variant):
            concerned = [preset_of(group[0]) in variant.presets for group in groups.values()]
            pairs = zip(groups.values(), concerned, strict=True)
            rows.append([name, *(summary(group) if ran else "" for group, ran in pairs)])
            rows[-1].append(noise_alarms() if "series" in variant.presets else "")
    print_table("F1 / FDR; for EEG, onsets found and false changes", ["", *groups, "noise"], rows)
    return 0


if __name__ == "__main__":
    sys.exit(main())
