"""`tune` and `calibrate`: trying settings, and scoring the choice on parts held out."""

import math
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace
from os import PathLike
from typing import Any

from mogpcpd.change import Change
from mogpcpd.data import Label
from mogpcpd.data.errors import InputError, listing
from mogpcpd.data.labels import LabelFile
from mogpcpd.evaluation.changes import ChangeScore, default_margin, pool_changes
from mogpcpd.models.presets import choose_preset
from mogpcpd.settings import Settings, write_config

from .choice import best_f1, quiet_enough
from .grid import Point, grid, ladder
from .trials import Example, begin, cut_into_parts, open_examples, run_all

Progress = Callable[[int, int], None]


@dataclass(frozen=True, kw_only=True)
class Tuning:
    """What `tune` and `calibrate` return. A score has `tpr`, `fdr`, `f1` and `false_per_hour`."""

    settings: Settings
    """Chosen on all the data."""
    held_out: ChangeScore
    """Each part under the settings chosen without it: what to expect of new data."""
    fitted: ChangeScore
    """`settings` on the data that chose them, which flatters."""
    untuned: ChangeScore
    """The score of the defaults."""
    parts: int
    """How many recordings, or parts of the only one, were held out in turn."""
    tried: int
    """How many settings were tried."""

    def save(self, path: str | PathLike[str], *, overwrite: bool = False) -> None:
        """Write the settings as the TOML file that `config=` and `--config` read."""
        write_config(path, self.settings, overwrite)


def tune(
    recordings: Sequence[Any],
    labels: Sequence[LabelFile | Sequence[Label | float]],
    *,
    margin: float | None = None,
    start: float | None = None,
    stop: float | None = None,
    kernel: Any = None,
    device: str | None = None,
    progress: Progress | None = None,
    **fixed: Any,
) -> Tuning:
    """The settings with the best F1 on labelled recordings.

    Args:
        recordings: A list of paths, Recordings, arrays or DataFrames.
        labels: For each, what `read_label_file` gives, or its labels or change times.
        margin: How far a detection may lie from its label, in seconds.
        fixed: Settings of `Detector` that are not to be searched, such as `method` or `preset`.
    """
    blanks = open_examples(recordings, start, stop)
    if len(labels) != len(blanks):
        raise InputError(f"Give a list of labels for each of the {len(blanks)} recordings.")
    examples = [_labelled(blank, own, margin) for blank, own in zip(blanks, labels, strict=True)]
    count = sum(len(example.transitions()) for example in examples)
    if not count:
        raise InputError(
            "The labels mark no change within the recordings. Check their times, or fit to a "
            "stretch with no change (--change-free)."
        )
    if count == len(examples) == 1:
        raise InputError(
            "With one labelled change there is nothing to hold out. Give another recording."
        )
    given, engine = Settings(**fixed), {"kernel": kernel, "device": device}
    candidates = grid(_defaults(examples, given, engine), given.given())
    if len(candidates) == 1:
        raise InputError("Every setting is given, so none is left to tune. Leave one out.")
    found = run_all(examples, candidates, engine, progress)
    return _validate(examples, candidates, found, best_f1)[0]


def calibrate(
    recordings: Sequence[Any],
    *,
    false_alarm_interval: float | None = None,
    start: float | None = None,
    stop: float | None = None,
    kernel: Any = None,
    device: str | None = None,
    progress: Progress | None = None,
    **fixed: Any,
) -> Tuning:
    """The settings that raise one false alarm in `false_alarm_interval` on change-free data.

    They are never more sensitive than those it starts from. The other arguments are `tune`'s.
    """
    examples = open_examples(recordings, start, stop)
    given = Settings(false_alarm_interval=false_alarm_interval, **fixed)
    wanted = given.false_alarm_interval
    if given.method == "paper":
        given = replace(given, false_alarm_interval=None)
    engine = {"kernel": kernel, "device": device}
    defaults = _defaults(examples, given, engine)
    interval = wanted or defaults.false_alarm_interval or math.inf
    rungs = ladder(defaults)
    found = run_all(examples, rungs, engine, progress)
    tuning, chosen = _validate(
        examples, rungs, found, lambda scores: quiet_enough(scores, rungs, interval)
    )
    if tuning.fitted.false > tuning.fitted.watched / interval:
        example, changes = next(p for p in zip(examples, found[chosen], strict=True) if p[1])
        raise InputError(
            f"{example.recording.path or 'The recording'} has changes that no setting silences, "
            f"at {listing((f'{change.time:.6g}' for change in changes), 5)}. "
            "Choose a stretch without them (--start, --stop)."
        )
    return tuning


def _labelled(
    example: Example, labels: LabelFile | Sequence[Label | float], margin: float | None
) -> Example:
    example = example.with_labels(labels)
    usual = default_margin(activities=example.activities)
    return replace(example, margin=usual if margin is None else margin)


def _defaults(examples: Sequence[Example], given: Settings, engine: dict[str, Any]) -> Settings:
    """The given settings with the defaults filled in, which must suit every recording."""
    recordings = [example.recording for example in examples]
    if len({recording.rate is None for recording in recordings}) > 1:
        raise InputError("Some recordings have a sampling rate, and some none. Give --rate.")
    presets = sorted({choose_preset(recording)[0] for recording in recordings})
    if given.preset is None and len(presets) > 1:
        raise InputError(
            f"The recordings call for different presets ({listing(presets)}). "
            "Tune each kind apart, or give --preset."
        )
    return begin(examples[0], given, engine).settings


def _validate(
    examples: Sequence[Example],
    candidates: Mapping[Point, Settings],
    found: Mapping[Point, Sequence[Sequence[Change]]],
    choose: Callable[[Mapping[Point, ChangeScore]], Point],
) -> tuple[Tuning, Point]:
    """Choose on all the parts, and score each part by the choice made without it."""
    parts = cut_into_parts(examples)
    scores = {
        point: [examples[number].score(changes[number], times) for number, times in parts]
        for point, changes in found.items()
    }

    def choose_without(part: int) -> Point:
        return choose({p: pool_changes(s[:part] + s[part + 1 :]) for p, s in scores.items()})

    whole = {point: pool_changes(own) for point, own in scores.items()}
    chosen = choose(whole)
    tuning = Tuning(
        settings=candidates[chosen],
        held_out=pool_changes(scores[choose_without(n)][n] for n in range(len(parts))),
        fitted=whole[chosen],
        untuned=next(score for point, score in whole.items() if not any(point)),
        parts=len(parts),
        tried=len(whole),
    )
    return tuning, chosen
