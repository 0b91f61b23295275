"""The learnt score: one layer of a few tanh units, and the table that holds its numbers."""

import tomllib
from dataclasses import dataclass
from functools import cache
from pathlib import Path
from typing import Any, Self

import numpy as np

from mogpcpd.data.errors import InputError

from .features import NAMES

SHIPPED = Path(__file__).with_name("weights.toml")
VERSION = 1
LOWEST = -7.0
"""The score of a second with no living channel, and the least of any."""


@dataclass(frozen=True, eq=False)
class Weights:
    """score = offset + outputs . tanh(biases + features @ inputs). A seizure is above 0."""

    inputs: np.ndarray
    """[feature, unit]"""
    biases: np.ndarray
    outputs: np.ndarray
    offset: float

    def scores(self, features: np.ndarray) -> np.ndarray:
        # Unlike a matrix product, `einsum` rounds a row alike however many rows come with it.
        units = np.tanh(np.einsum("sf,fu->su", features, self.inputs) + self.biases)
        return np.fmax(np.einsum("su,u->s", units, self.outputs) + self.offset, LOWEST)

    def table(self) -> dict[str, Any]:
        """Plain values, to four digits."""

        def rounded(values: np.ndarray) -> list[float]:
            return [float(f"{value:.4g}") for value in values]

        return {
            "version": VERSION,
            "offset": round(float(self.offset), 3),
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
        except InputError:
            raise
        except (KeyError, TypeError, ValueError) as error:
            raise damaged from error
        if rows.ndim != 2 or not np.isfinite(rows.sum() + offset):
            raise damaged
        return cls(inputs=rows[2:], biases=rows[1], outputs=rows[0], offset=offset)


@cache
def shipped(age: str) -> Weights:
    return Weights.of(tomllib.loads(SHIPPED.read_text("utf-8"))[age])


def as_toml(heading: str, weights: Weights) -> str:
    """A TOML table with a line for each feature, which a library would spread over many."""
    lines = (f'"{name}" = {value}\n' for name, value in weights.table().items())
    return f"\n[{heading}]\n{''.join(lines)}"
