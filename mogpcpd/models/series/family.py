"""The preset `series`: its own kernel, on a regular clock."""

import math
from dataclasses import dataclass, replace

from mogpcpd.data.errors import InputError
from mogpcpd.engine.acceptance import Rule
from mogpcpd.models.family import Family, Numbers, Request
from mogpcpd.models.fitting.stretch import Fitted, Stretch
from mogpcpd.models.rows import Rows

from .model import SeriesModel
from .rows import series_rows

NUMBERS = Numbers(
    false_alarm_interval=50_000,
    min_segment=12,
    in_samples=True,
    least_steps=3,
    stricter=5,
    least_gain=0.744,
    multiple=0.425,
)
LAST_LOOK = 4.5
"""Taken from the surprise at the end of a series: one more test adds few false alarms."""


def claim(request: Request) -> Family | None:
    others = request.kernel is not None or request.printed or request.n_inputs or request.rank
    if request.preset == "series" and not others:
        return Series(request=request)
    if request.period:
        raise InputError(
            "A period belongs to the preset 'series', with its own kernel and a regular clock. "
            "Leave out the period, or else the preset, kernel, rank and inputs."
        )
    return None


@dataclass(frozen=True, kw_only=True, eq=False)
class Series(Family):
    """A process of its own for each channel, coupled in pairs."""

    keeps_spacing = True

    def model(self) -> SeriesModel:
        request = self.request
        model, per_second = SeriesModel(len(request.channels)), request.rate or 1
        if not request.period:
            return model
        period, widest = request.period * per_second, model.widest_window / model.window
        if not 2 <= round(period, 6) <= model.longest_period * widest:
            unit = " s" if request.rate else ""
            raise InputError(
                f"A period of {request.period:g}{unit} is {period:.4g} samples. It must be from 2 "
                f"to {int(model.longest_period * widest):,} samples for so many channels, which is "
                f"from {2 / per_second:g} to {model.longest_period * widest / per_second:g}{unit}. "
                + (
                    "Check its unit."
                    if period < 2
                    else "Average the samples down, or leave it out."
                )
            )
        factor = 2 ** max(math.ceil(math.log2(period / model.longest_period)), 0)
        return replace(model, period=period, window=model.window * factor)

    def numbers(self) -> Numbers:
        return NUMBERS

    def last_look(self, rule: Rule) -> Rule:
        surprise = max(rule.surprise - LAST_LOOK, rule.surprise / 2)
        return rule._replace(patience=0.5, rest=0.0, surprise=surprise)

    def rows(self, stretch: Stretch) -> Rows:
        return series_rows(stretch, self.request)

    def fit(self, stretch: Stretch) -> Fitted:
        from .fit import fit_series

        return fit_series(stretch, self.model().period)

    def description(self) -> str:
        period = self.model().period
        pairs = ", and the coupling of pairs," if len(self.request.channels) > 1 else ""
        cycle = f"a cycle of {period:.6g} samples" if period else "any cycle learnt"
        return (
            f"The series model: the level, trend, energy and shape of each channel{pairs} in steps "
            f"of {SeriesModel.block} samples, with {cycle}."
        )
