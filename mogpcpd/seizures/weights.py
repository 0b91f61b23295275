"""The learnt numbers of an age: the score of a rise, the network's say, and an event's extent."""

import math
import tomllib
from dataclasses import dataclass
from functools import cache
from pathlib import Path
from typing import Any, Self

import numpy as np

from mogpcpd.data.errors import InputError

from .features import NAMES

SHIPPED = Path(__file__).with_name("weights.toml")
VERSION = 2
_SINCE_VERSION_2 = ("share", "level", "lead", "trail")
LOWEST = -7.0
"""The score of a second with no living channel, and the least of any."""


@dataclass(frozen=True, eq=False)
class Weights:
    """A rise scores offset + outputs . tanh(biases + features @ inputs). A seizure is above 0.

    The defaults are what version 1 means: the network marks nothing and tips no score.
    """

    inputs: np.ndarray
    """[feature, unit]"""
    biases: np.ndarray
    outputs: np.ndarray
    offset: float
    share: float = 0.0
    """How much of the network's log odds is added to the score of a rise."""
    level: float = math.inf
    """The log odds above which the network marks a seizure with no rise."""
    lead: float = 0.0
    trail: float = 0.0
    """Seconds by which an event is begun earlier, and ended later, than it is seen to."""

    def scores(self, features: np.ndarray) -> np.ndarray:
        """NaN where there are no features."""
        # Unlike a matrix product, `einsum` rounds a row alike however many rows come with it.
        units = np.tanh(np.einsum("sf,fu->su", features, self.inputs) + self.biases)
        return np.einsum("su,u->s", units, self.outputs) + self.offset

    def table(self) -> dict[str, Any]:
        """Plain values, to four digits."""

        def rounded(values: np.ndarray) -> list[float]:
            return [float(f"{value:.4g}") for value in values]

        return {
            "version": VERSION,
            "offset": round(float(self.offset), 3),
            **{name: round(float(getattr(self, name)), 3) for name in _SINCE_VERSION_2},
            "outputs": rounded(self.outputs),
            "biases": rounded(self.biases),
            **dict(zip(NAMES, map(rounded, self.inputs), strict=True)),
        }

    @classmethod
    def of(cls, table: Any) -> Self:
        """The weights in a `table`."""
        damaged = InputError("The seizure weights are damaged. Run `mogpcpd tune` again.")
        try:
            if table["version"] > VERSION:
                raise InputError("The seizure weights are of a later mogpcpd. Upgrade mogpcpd.")
            rows = np.array([table[name] for name in ("outputs", "biases", *NAMES)], float)
            offset = float(table["offset"])
            later = {name: float(table[name]) for name in _SINCE_VERSION_2 if table["version"] > 1}
        except InputError:
            raise
        except (KeyError, TypeError, ValueError) as error:
            raise damaged from error
        if rows.ndim != 2 or not np.isfinite(rows.sum() + offset):
            raise damaged
        weights = cls(inputs=rows[2:], biases=rows[1], outputs=rows[0], offset=offset, **later)
        if not (
            weights.level > -math.inf
            and math.isfinite(weights.share + weights.lead + weights.trail)
        ):
            raise damaged
        return weights


@cache
def shipped(age: str) -> Weights:
    return Weights.of(tomllib.loads(SHIPPED.read_text("utf-8"))[age])


def as_toml(heading: str, weights: Weights) -> str:
    """A TOML table with a line for each feature, which a library would spread over many."""
    lines = (f'"{name}" = {value}\n' for name, value in weights.table().items())
    return f"\n[{heading}]\n{''.join(lines)}"
