"""Joining a model, a method and their options."""

import math
from dataclasses import dataclass, replace
from typing import Any

from mogpcpd.data.errors import InputError
from mogpcpd.engine.acceptance import Rule
from mogpcpd.engine.greedy import Greedy
from mogpcpd.engine.method import Method
from mogpcpd.engine.model import GaussianProcess, Model
from mogpcpd.engine.paper import Paper, Parameters

from .family import Family

WIDENINGS = (1, 2, 4, 8, 16, 32)
"""Of a model's window, whose search must reach back three least segments."""


@dataclass(frozen=True, kw_only=True)
class Plan:
    method: Method
    options: Rule | Parameters
    last_look: Rule | Parameters
    """The options at the end of the stream."""
    settings: dict[str, Any]
    """The method's settings, with every default filled in."""
    least_samples: int
    """The shortest stream in which a change can be declared."""
    spacing: int = 0
    """The fewest samples between two changes, where placing them could bring them nearer."""


def default_plan(family: Family, interval: float | None) -> Plan:
    """`interval` is the user's `false_alarm_interval`."""
    request, model, numbers = family.request, family.model(), family.numbers()
    sample = 1 / (request.rate or 1)
    step, unit = model.block * sample, sample if numbers.in_samples else 1
    stricter = numbers.stricter if len(request.channels) > 1 else 1
    usual = numbers.false_alarm_interval * stricter * unit
    interval = interval or usual
    min_segment = request.min_segment or max(numbers.min_segment * unit, numbers.least_steps * step)
    min_steps = round(min_segment / step)
    model = _widened(model, min_steps)
    fewest, most = 10 if model.block == 1 else 2, model.reach // 3
    if not fewest <= min_steps <= most:
        side, limit = ("least", fewest) if min_steps < fewest else ("most", most)
        raise InputError(
            f"min_segment must be at {side} {limit * step:,.6g} "
            f"{'seconds' if request.rate else 'samples'} here, not {min_segment:g}."
        )
    surprise = math.log1p(interval / step)
    strictness = surprise / math.log1p(usual / step) if numbers.least_is_an_effect else 1.0
    rule = Rule(
        surprise=surprise,
        least_gain=numbers.least_gain * strictness,
        least_step=numbers.least_step * strictness,
        multiple=numbers.multiple,
        min_steps=min_steps,
        persistence=numbers.persistence,
        rest=numbers.rest,
    )
    last_look = family.last_look(rule)
    new_side = (
        math.ceil(last_look.patience * min_steps) if last_look.patience < 1 else min_steps + 1
    )
    return Plan(
        method=Greedy(model),
        options=rule,
        last_look=last_look,
        settings={"false_alarm_interval": interval, "min_segment": min_segment},
        least_samples=(min_steps + new_side) * model.block,
        spacing=round(min_segment / sample) if family.keeps_spacing else 0,
    )


def printed_plan(family: Family, **chosen: float) -> Plan:
    """`chosen` are those of the paper's parameters that the user gave."""
    model, given = family.model(), Parameters(**chosen)
    assert isinstance(model, GaussianProcess)
    if given.t_ini >= model.window:
        raise InputError(
            f"t_ini must be under {model.window}, the most steps that this model looks back. "
            "Lower it."
        )
    return Plan(
        method=Paper(model),
        options=given,
        last_look=given,
        settings=given._asdict(),
        least_samples=(given.t_ini + given.k_max + 1) * model.block,
    )


def _widened(model: Any, min_steps: int) -> Model:
    if not model.widens:
        return model
    factor = next((f for f in WIDENINGS if model.reach * f >= 3 * min_steps), WIDENINGS[-1])
    return replace(model, window=model.window * factor)
