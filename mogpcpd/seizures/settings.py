"""What a user may choose of the annotator, and its part of the settings file."""

from dataclasses import dataclass
from numbers import Real
from os import PathLike
from typing import Any, Self

from mogpcpd.data.errors import InputError
from mogpcpd.settings import SEIZURES, read_toml

from .ages import AGES, Age, age_named
from .weights import Weights, shipped

DEFAULT_SENSITIVITY = 0.5


@dataclass(frozen=True, eq=False)
class SeizureSettings:
    age: Age
    sensitivity: float
    weights: Weights

    @classmethod
    def of(cls, age: str, sensitivity: float | None = None, weights: Any = None) -> Self:
        """From plain values. `weights` is a table of them, or None for the shipped ones."""
        known = age_named(age)
        if sensitivity is None:
            sensitivity = DEFAULT_SENSITIVITY
        if not isinstance(sensitivity, Real) or not 0 <= float(sensitivity) <= 1:
            raise InputError(
                f"sensitivity must be from 0 to 1, not {sensitivity!r}. The default is "
                f"{DEFAULT_SENSITIVITY}, and more finds more."
            )
        return cls(
            known, float(sensitivity), shipped(age) if weights is None else Weights.of(weights)
        )

    @property
    def threshold(self) -> float:
        return self.age.latitude * (DEFAULT_SENSITIVITY - self.sensitivity)

    def plain(self) -> dict[str, Any]:
        """The arguments of `of`."""
        weights = self.weights.table()
        return {"age": self.age.name, "sensitivity": self.sensitivity, "weights": weights}


def gather(
    age: str, sensitivity: float | None, config: str | PathLike[str] | None
) -> dict[str, Any]:
    """The `sensitivity` and `weights` that are given, or else stand in the file."""
    SeizureSettings.of(age, sensitivity)
    stored = {} if config is None else read_toml(config).get(SEIZURES, {})
    try:
        if not isinstance(stored, dict) or stored.keys() - {"sensitivity", *AGES}:
            raise InputError(f"[{SEIZURES}] takes sensitivity, and a table of weights for an age.")
        if age not in stored and (other := next((name for name in AGES if name in stored), None)):
            raise InputError(f"its seizure weights are for the age {other!r}. Give --age {other}.")
        given = {"sensitivity": stored.get("sensitivity"), "weights": stored.get(age)}
        SeizureSettings.of(age, **given)
    except InputError as error:
        raise InputError(f"{config}: {error}") from error
    given |= {} if sensitivity is None else {"sensitivity": sensitivity}
    return {name: value for name, value in given.items() if value is not None}
