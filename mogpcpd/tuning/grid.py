"""The settings that tuning tries, each a multiple of its default."""

from collections.abc import Collection
from dataclasses import replace
from itertools import product
from typing import Any

from mogpcpd.settings import Settings

Point = tuple[int, ...]
"""Steps from the default, along each setting that is searched."""

# The evidence needed grows with the log of the interval, so the powers of ten spread out.
_FACTORS = {
    "default": {
        "false_alarm_interval": (1e-3, 1e-2, 1e-1, 1, 1e1, 1e3, 1e6, 1e10, 1e16, 1e32),
        "min_segment": (0.65, 1, 1.5, 2.25),
    },
    "paper": {
        "nu_1": (0, 1, 5),
        "nu_2": (0.3, 1, 3, 10),
        "k_max": (0.1, 0.4, 1),
        "t_ini": (0.25, 1),
    },
}
_LADDER_POWERS = (-4, -3, -2, -1, 0, 1, 2, 3, 4, 6, 8, 11, 16, 22, 32, 45, 64, 90, 128)
_PAPER_LADDER = (1, 1.5, 2, 3, 5, 8, 12, 20, 40, 100, 400)


def grid(defaults: Settings, fixed: Collection[str]) -> dict[Point, Settings]:
    """Every combination of the settings that are not `fixed`."""
    axes = {n: f for n, f in _FACTORS[str(defaults.method)].items() if n not in fixed}
    steps = [{n - f.index(1): factor for n, factor in enumerate(f)} for f in axes.values()]
    return {
        point: _scaled(
            defaults, {n: own[at] for n, own, at in zip(axes, steps, point, strict=True)}
        )
        for point in product(*steps)
    }


def ladder(defaults: Settings) -> dict[Point, Settings]:
    """From the most sensitive settings to the least."""
    if defaults.method == "paper":
        factors = [{"nu_1": factor, "nu_2": factor} for factor in _PAPER_LADDER]
        return {(n,): _scaled(defaults, factor) for n, factor in enumerate(factors)}
    return {
        (n - _LADDER_POWERS.index(0),): _scaled(defaults, {"false_alarm_interval": 10.0**power})
        for n, power in enumerate(_LADDER_POWERS)
    }


def _scaled(defaults: Settings, factors: dict[str, float]) -> Settings:
    changed: dict[str, Any] = {}
    for name, factor in factors.items():
        value = getattr(defaults, name)
        if factor == 1:
            continue
        if name in ("k_max", "t_ini"):
            changed[name] = max(round(value * factor), 1)
        elif name in ("nu_1", "nu_2"):
            # The paper's distances tend to 1, so what matters is the excess.
            changed[name] = round(1 + abs(value - 1) * factor, 6)
        else:
            changed[name] = float(f"{value * factor:.3g}")
    return replace(defaults, **changed)
