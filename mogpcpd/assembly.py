"""Joining a model, a method and their options, from the settings."""

import math
from dataclasses import dataclass, replace
from typing import Any

from .data.errors import InputError
from .engine.acceptance import Rule
from .engine.greedy import Greedy
from .engine.method import Method
from .engine.model import GaussianProcess, Model
from .engine.paper import Paper, Parameters
from .models.choice import Source, choose_model, exact_model
from .models.families import Family, Series
from .presets import PRESETS, SINGLE_SAMPLES, family_of
from .settings import Settings

MOST_CHANNELS = 1024
WIDENINGS = (1, 2, 4, 8, 16, 32)
"""Of a model's window, whose search must reach back three least segments."""


@dataclass(frozen=True)
class Assembly:
    method: Method
    options: Rule | Parameters
    settings: Settings
    """With every default filled in."""
    least_samples: int
    """The shortest stream in which a change can be declared."""


def assemble(
    settings: Settings, kernel: Any, *, rate: float | None, channels: tuple[str, ...], n_inputs: int
) -> Assembly:
    """`settings` must name a preset."""
    if len(channels) > MOST_CHANNELS:
        raise InputError(
            f"{len(channels)} channels are more than the {MOST_CHANNELS} that a detector takes. If "
            "the samples are [channel, time], transpose them; otherwise choose fewer channels."
        )
    family = family_of(kernel, settings, rate=rate, n_inputs=n_inputs)
    if (expected := getattr(kernel, "n_channels", None)) not in (None, len(channels)):
        raise InputError(
            f"The kernel is for {expected} channels, and the samples have {len(channels)}. "
            "Leave out its `n_channels`, and it follows the samples."
        )
    framing = PRESETS[str(settings.preset)].framing
    source = Source(rate=rate, channels=channels, n_inputs=n_inputs, framing=framing)
    if settings.method == "paper":
        return _assemble_paper(settings, exact_model(family, source))
    return _assemble_default(settings, family, source)


def _assemble_default(settings: Settings, family: Family, source: Source) -> Assembly:
    model = choose_model(family, source)
    # A model of single samples takes the numbers of `series`, which count samples.
    in_samples = model.block == 1 or source.block == 1
    own = family == Series() or not in_samples
    preset = PRESETS[str(settings.preset)] if own else SINGLE_SAMPLES
    sample = 1 / (source.rate or 1)
    step, unit = model.block * sample, sample if in_samples else 1
    usual = (
        preset.false_alarm_interval * (preset.stricter if len(source.channels) > 1 else 1) * unit
    )
    interval = settings.false_alarm_interval or usual
    min_segment = settings.min_segment or max(preset.min_segment * unit, (0 if own else 4) * step)
    min_steps = round(min_segment / step)
    model = _widened(model, min_steps)
    fewest, most = 10 if model.block == 1 else 2, model.reach // 3
    if not fewest <= min_steps <= most:
        side, limit = ("least", fewest) if min_steps < fewest else ("most", most)
        raise InputError(
            f"min_segment must be at {side} {limit * step:.4g} "
            f"{'seconds' if source.rate else 'samples'} here, not {min_segment:g}."
        )
    surprise = math.log1p(interval / step)
    # An effect that matters grows with the interval. A series has no scale for one, and its least
    # gain only guards against a chance gain that is measured too low.
    strictness = 1.0 if in_samples else surprise / math.log1p(usual / step)
    rule = Rule(
        surprise=surprise,
        least_gain=preset.least_gain * strictness,
        least_step=preset.least_step * strictness,
        multiple=preset.multiple,
        min_steps=min_steps,
        persistence=preset.persistence,
    )
    filled = Settings(method="default", false_alarm_interval=interval, min_segment=min_segment)
    return Assembly(
        Greedy(model),
        rule,
        settings.over(filled),
        (2 * min_steps + (family != Series())) * model.block,
    )


def _widened(model: Any, min_steps: int) -> Model:
    if not model.widens:
        return model
    factor = next((f for f in WIDENINGS if model.reach * f >= 3 * min_steps), WIDENINGS[-1])
    return replace(model, window=model.window * factor)


def _assemble_paper(settings: Settings, model: GaussianProcess) -> Assembly:
    settings = settings.over(Settings(**Parameters()._asdict()))
    given = Parameters(*(getattr(settings, name) for name in Parameters._fields))
    if given.t_ini >= model.window:
        raise InputError(
            f"t_ini must be under {model.window}, the most steps that this model looks back. "
            "Lower it."
        )
    return Assembly(Paper(model), given, settings, (given.t_ini + given.k_max + 1) * model.block)
