"""Joining a model, a method and their options, from the settings."""

import math
from dataclasses import dataclass, replace
from typing import Any

from .data.errors import InputError
from .engine.greedy import Greedy
from .engine.method import Method
from .evidence.bands import BandEvidence
from .evidence.base import Evidence
from .evidence.marginals import ORDER
from .evidence.series import SeriesEvidence
from .evidence.spectra import Spectra
from .presets import PRESETS
from .settings import Settings

MOST_CHANNELS = 1024
WIDENINGS = (1, 2, 4, 8, 16)
"""Of a preset's window, which must hold three least segments."""


@dataclass(frozen=True)
class Assembly:
    method: Method
    options: dict[str, float]
    settings: Settings
    """With every default filled in."""
    least_samples: int
    """The shortest stream in which a change can be declared."""


def assemble(
    settings: Settings, kernel: Any, *, rate: float | None, n_channels: int, n_inputs: int
) -> Assembly:
    """`settings` must name a preset."""
    if n_channels > MOST_CHANNELS:
        raise InputError(
            f"{n_channels} channels are more than the {MOST_CHANNELS} that a detector takes. If "
            "the samples are [channel, time], transpose them; otherwise choose fewer channels."
        )
    if settings.method == "paper":
        return _assemble_paper(settings, kernel, rate, n_channels, n_inputs)
    if kernel is None and not n_inputs:
        return _assemble_default(
            settings, _preset_evidence(settings, rate, n_channels), rate, n_channels
        )
    from .evidence.likelihood import evidence_for_kernel

    evidence = evidence_for_kernel(
        kernel, preset=settings.preset, rate=rate, n_channels=n_channels, n_inputs=n_inputs
    )
    return _assemble_default(settings, evidence, rate, n_channels)


def _preset_evidence(settings: Settings, rate: float | None, n_channels: int) -> Evidence:
    if settings.preset == "series":
        return SeriesEvidence(n_channels)
    preset = PRESETS[str(settings.preset)]
    if rate is None or rate < 8:
        raise InputError(
            f"The preset {settings.preset!r} needs a sampling rate of at least 8 Hz. "
            "Give the rate, or choose the preset 'series'."
        )
    block, moving = round(preset.block * rate), settings.preset == "motion"
    below_nyquist = (block * preset.frame + 1) // 2
    cycles = (math.ceil(edge * preset.block * preset.frame) for edge in preset.band_edges)
    edges = tuple(dict.fromkeys(min(edge, below_nyquist) for edge in cycles))
    spectra = Spectra(n_channels, edges, preset.frame, phases=moving)
    return BandEvidence(spectra, preset.window, moving, preset.wariness, block=block)


def _assemble_default(
    settings: Settings, evidence: Evidence, rate: float | None, n_channels: int
) -> Assembly:
    # A model of single samples counts its defaults in samples, whatever the preset.
    single = evidence.block == 1
    name = "series" if single else "motion" if settings.preset == "motion" else "eeg"
    preset, step = PRESETS[name], evidence.block / (rate or 1)
    unit = step if single or rate is None else 1
    usual = preset.false_alarm_interval * (preset.stricter if n_channels > 1 else 1)
    interval = settings.false_alarm_interval or usual * unit
    min_segment = settings.min_segment or max(preset.min_segment * unit, 2 * step)
    min_steps = round(min_segment / step)
    if isinstance(evidence, BandEvidence | SeriesEvidence):
        fitting = (f for f in WIDENINGS if evidence.window * f >= 3 * min_steps)
        evidence = replace(evidence, window=evidence.window * next(fitting, WIDENINGS[-1]))
    fewest = 10 if single else 2
    most = evidence.window // 3
    if not fewest <= min_steps <= most:
        side, limit = ("least", fewest) if min_steps < fewest else ("most", most)
        raise InputError(
            f"min_segment must be at {side} {limit * step:.4g} "
            f"{'seconds' if rate else 'samples'} here, not {min_segment:g}."
        )
    threshold = evidence.threshold(max(interval / step, 1))
    match evidence:
        case BandEvidence():  # its search's score is no evidence, so every candidate is tested
            youngest, worth = 1, 0.0
        case SeriesEvidence():
            youngest, worth = ORDER, threshold / 2
        case _:
            youngest, worth = min_steps, threshold / 2
    options = {
        "threshold": threshold,
        "youngest": youngest,
        "worth": worth,
        "min_steps": min_steps,
        "persistence": preset.persistence,
        "agreement": preset.agreement,
    }
    filled = Settings(method="default", false_alarm_interval=interval, min_segment=min_segment)
    least = (2 * min_steps + 1) * evidence.block
    return Assembly(Greedy(evidence), options, settings.over(filled), least)


def _assemble_paper(
    settings: Settings, kernel: Any, rate: float | None, n_channels: int, n_inputs: int
) -> Assembly:
    from .engine.paper import DEFAULTS, Paper
    from .models.choice import choose_model

    model = choose_model(
        kernel, preset=settings.preset, rate=rate, n_channels=n_channels, n_inputs=n_inputs
    )
    defaults: dict[str, Any] = DEFAULTS
    settings = settings.over(Settings(**defaults))
    options = {name: float(getattr(settings, name)) for name in DEFAULTS}
    if options["t_ini"] >= model.window:
        raise InputError(
            f"t_ini must be under {model.window}, the most steps that this model looks back. "
            "Lower it."
        )
    least = int(options["t_ini"] + options["k_max"] + 1) * model.block
    return Assembly(Paper(model), options, settings, least)
