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
LAST_LOOK = 4.5
"""Taken from the surprise at the end of a series: one more test adds few false alarms."""
WIDENINGS = (1, 2, 4, 8, 16, 32)
"""Of a model's window, whose search must reach back three least segments."""


@dataclass(frozen=True)
class Assembly:
    method: Method
    options: Rule | Parameters
    last_look: Rule | Parameters
    """The options at the end of the stream, where there is nothing more to wait for."""
    settings: Settings
    """With every default filled in."""
    least_samples: int
    """The shortest stream in which a change can be declared."""
    spacing: int = 0
    """The fewest samples between two changes, where placing them could bring them nearer."""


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
    if settings.period and family != Series():
        raise InputError(
            "A period belongs to the preset 'series', with its own kernel and a regular clock. "
            "Leave out the period, or else the preset, kernel, rank and inputs."
        )
    source = Source(
        rate=rate, channels=channels, n_inputs=n_inputs, framing=framing, period=settings.period
    )
    if settings.method == "paper":
        return _assemble_paper(settings, exact_model(family, source))
    return _assemble_default(settings, family, source)


def _assemble_default(settings: Settings, family: Family, source: Source) -> Assembly:
    model, series = choose_model(family, source), family == Series()
    in_samples = model.block == 1 or source.block == 1
    preset = SINGLE_SAMPLES if in_samples and not series else PRESETS[str(settings.preset)]
    sample = 1 / (source.rate or 1)
    step, unit = model.block * sample, sample if in_samples else 1
    usual = (
        preset.false_alarm_interval * (preset.stricter if len(source.channels) > 1 else 1) * unit
    )
    interval = settings.false_alarm_interval or usual
    min_segment = settings.min_segment or max(
        preset.min_segment * unit, (3 if series else 4) * step
    )
    min_steps = round(min_segment / step)
    model = _widened(model, min_steps)
    fewest, most = 10 if model.block == 1 else 2, model.reach // 3
    if not fewest <= min_steps <= most:
        side, limit = ("least", fewest) if min_steps < fewest else ("most", most)
        raise InputError(
            f"min_segment must be at {side} {limit * step:,.6g} "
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
        rest=preset.rest,
    )
    filled = Settings(method="default", false_alarm_interval=interval, min_segment=min_segment)
    method, settings, last_look = Greedy(model), settings.over(filled), rule._replace(persistence=1)
    if not series:
        return Assembly(method, rule, last_look, settings, (2 * min_steps + 1) * model.block)
    last_look = rule._replace(
        patience=0.5, rest=0.0, surprise=max(surprise - LAST_LOOK, surprise / 2)
    )
    least_samples = (min_steps + math.ceil(min_steps / 2)) * model.block
    return Assembly(method, rule, last_look, settings, least_samples, round(min_segment / sample))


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
    least_samples = (given.t_ini + given.k_max + 1) * model.block
    return Assembly(Paper(model), given, given, settings, least_samples)
