"""What a user may choose of the annotator, and its part of the settings file."""

import math
from dataclasses import dataclass, field
from numbers import Real
from os import PathLike
from pathlib import Path
from typing import Any, Self

from mogpcpd.data.errors import InputError
from mogpcpd.settings import SEIZURES, read_toml

from .ages import AGES, Age, age_named
from .waveform.network import Network, shipped_network
from .weights import Weights, shipped

DEFAULT_SENSITIVITY = 0.5
_CHOICES = ("sensitivity", "min_duration", "network")


@dataclass(frozen=True, eq=False)
class SeizureSettings:
    age: Age
    sensitivity: float
    weights: Weights
    min_duration: float
    network: Network = field(default_factory=shipped_network)

    @classmethod
    def of(
        cls,
        age: str,
        sensitivity: float | None = None,
        weights: Any = None,
        min_duration: float | None = None,
        network: str | Network | None = None,
    ) -> Self:
        """From plain values. `weights` is a table, and `network` a path. None is as shipped."""
        known = age_named(age)
        if sensitivity is None:
            sensitivity = DEFAULT_SENSITIVITY
        if not isinstance(sensitivity, Real) or not 0 <= float(sensitivity) <= 1:
            raise InputError(
                f"sensitivity must be from 0 to 1, not {sensitivity!r}. The default is "
                f"{DEFAULT_SENSITIVITY}, and more finds more."
            )
        if min_duration is None:
            min_duration = known.shortest
        if not isinstance(min_duration, Real) or not 0 <= float(min_duration) < math.inf:
            raise InputError(
                f"min_duration must be a number of seconds from 0 up, not {min_duration!r}. The "
                f"default for this age is {known.shortest}."
            )
        return cls(
            known,
            float(sensitivity),
            shipped(age) if weights is None else Weights.of(weights),
            float(min_duration),
            Network.read(Path(network))
            if isinstance(network, str)
            else network or shipped_network(),
        )

    @property
    def threshold(self) -> float:
        return self.age.latitude * (DEFAULT_SENSITIVITY - self.sensitivity)

    @property
    def is_brief(self) -> bool:
        """Whether events are wanted that end before the network is sure of a lasting one."""
        return self.min_duration < AGES["adult"].shortest

    @property
    def gap(self) -> int:
        """Events closer than this many seconds are one. Brief ones may come in runs."""
        return max(round(self.min_duration), 2) if self.is_brief else self.age.gap

    def plain(self) -> dict[str, Any]:
        """The arguments of `of`, with the network's digest in its place."""
        return {
            "age": self.age.name,
            "sensitivity": self.sensitivity,
            "weights": self.weights.table(),
            "min_duration": self.min_duration,
            "network": self.network.digest,
        }


def gather(
    age: str,
    sensitivity: float | None,
    config: str | PathLike[str] | None,
    min_duration: float | None = None,
) -> dict[str, Any]:
    """The arguments of `SeizureSettings.of` that are given, or else stand in the file."""
    SeizureSettings.of(age, sensitivity, min_duration=min_duration)
    given = {"sensitivity": sensitivity, "min_duration": min_duration}
    stored = {} if config is None else _stored(age, config)
    return stored | {name: float(value) for name, value in given.items() if value is not None}


def _stored(age: str, config: str | PathLike[str]) -> dict[str, Any]:
    table = read_toml(config).get(SEIZURES, {})
    try:
        if not isinstance(table, dict) or table.keys() - {*_CHOICES, *AGES}:
            raise InputError(
                f"[{SEIZURES}] takes {', '.join(_CHOICES)}, and a table of weights for an age."
            )
        if age not in table and (other := next((name for name in AGES if name in table), None)):
            raise InputError(f"its seizure weights are for the age {other!r}. Give --age {other}.")
        stored = {name: table[name] for name in _CHOICES if name in table}
        if age in table:
            stored["weights"] = table[age]
        if "network" in stored:
            named = Path(str(stored["network"])).expanduser()
            stored["network"] = str(Path(config).expanduser().absolute().parent / named)
        SeizureSettings.of(age, **stored)
    except InputError as error:
        raise InputError(f"{config}: {error}") from error
    return stored
