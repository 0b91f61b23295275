"""The settings of a detector, and the TOML file that holds them."""

import math
import tomllib
from dataclasses import asdict, dataclass, fields, replace
from datetime import timedelta
from numbers import Real
from os import PathLike
from pathlib import Path
from typing import TYPE_CHECKING, Any

import tomli_w

from .data.atomic import atomic_write
from .data.durations import Seconds, parse_duration
from .data.errors import InputError

if TYPE_CHECKING:
    import numpy as np

    from .models.family import Request

CONFIG_VERSION = 2
SEIZURES = "seizures"
"""The table that holds the annotator's settings. A detector passes over it."""
PRESET_NAMES = ("eeg", "motion", "series")
METHOD_NAMES = ("default", "paper")
_ONLY_FOR = {
    "default": ("false_alarm_interval", "min_segment", "period"),
    "paper": ("nu_1", "nu_2", "k_max", "t_ini"),
}


@dataclass(frozen=True, kw_only=True)
class Settings:
    """What a user may choose. None stands for the default; `Detector` says what each means."""

    preset: str | None = None
    method: str | None = None
    false_alarm_interval: float | None = None
    min_segment: float | None = None
    nu_1: float | None = None
    nu_2: float | None = None
    k_max: int | None = None
    t_ini: int | None = None
    rank: int | None = None
    period: float | None = None

    def __post_init__(self) -> None:
        for name, choices in (("preset", PRESET_NAMES), ("method", METHOD_NAMES)):
            if (value := getattr(self, name)) not in (None, *choices):
                raise InputError(f"There is no {name} {value!r}. Choose {', '.join(choices)}.")
        if self.period is not None:
            object.__setattr__(self, "period", _checked_period(self.period))
        for name in ("false_alarm_interval", "min_segment", *_ONLY_FOR["paper"], "rank"):
            if (value := getattr(self, name)) is not None:
                checked = checked_count if name in ("k_max", "t_ini", "rank") else checked_number
                number = checked(name, value, zero=name in ("nu_1", "nu_2", "k_max"))
                object.__setattr__(self, name, number)

    def given(self) -> dict[str, Any]:
        return {name: value for name, value in asdict(self).items() if value is not None}

    def over(self, defaults: "Settings") -> "Settings":
        """These settings, with `defaults` for those left out."""
        return replace(defaults, **self.given())

    def over_file(self, config: str | PathLike[str] | None) -> "Settings":
        """These settings, with those of a TOML file for the ones left out."""
        return self if config is None else self.over(read_config(config))

    def of_method(self, method: str) -> dict[str, Any]:
        """Those of the given settings that belong to this method alone."""
        return {name: value for name, value in self.given().items() if name in _ONLY_FOR[method]}

    def request(
        self, kernel: Any, rate: float | None, channels: tuple[str, ...], first_inputs: "np.ndarray"
    ) -> "Request":
        """What the models are asked. The settings must name a preset."""
        from .models.family import Request

        return Request(
            kernel=kernel,
            preset=str(self.preset),
            printed=self.method == "paper",
            rank=self.rank,
            period=self.period,
            min_segment=self.min_segment,
            rate=rate,
            channels=channels,
            first_inputs=first_inputs,
        )

    def check_method(self) -> None:
        """Refuse a setting that the method would ignore."""
        for method, names in _ONLY_FOR.items():
            idle = [name for name in names if getattr(self, name) is not None]
            if idle and method != (self.method or "default"):
                raise InputError(
                    f"{idle[0]} belongs to the method {method!r}. Choose that, or leave it out."
                )


def checked_number(name: str, value: Any, *, zero: bool = False) -> float:
    """The value as a finite float above 0, or from 0 where `zero` allows it."""
    number = math.nan if isinstance(value, bool) or not isinstance(value, Real) else float(value)
    if not math.isfinite(number) or number < 0 or (number == 0 and not zero):
        wanted = "0 or more" if zero else "above 0"
        raise InputError(f"{name} must be a finite number, {wanted}, not {value!r}.")
    return number


def checked_count(name: str, value: Any, *, zero: bool = False) -> int:
    if not (number := checked_number(name, value, zero=zero)).is_integer():
        raise InputError(f"{name} is a count: give a whole number, not {value!r}.")
    return int(number)


def _checked_period(value: Any) -> float:
    """The period as a number, which is of the type `Seconds` if it came with a unit."""
    if getattr(getattr(value, "dtype", None), "kind", None) == "m":
        value = value.astype("timedelta64[us]").item()
    if isinstance(value, timedelta):
        value = Seconds(value.total_seconds())
    if isinstance(value, str):
        value = parse_duration(value)
    number = checked_number("period", value)
    return Seconds(number) if isinstance(value, Seconds) else number


def read_toml(path: str | PathLike[str]) -> dict[str, Any]:
    """All that a settings file holds, but for its version."""
    try:
        stored = tomllib.loads(Path(path).read_text(encoding="utf-8-sig"))
    except OSError as error:
        raise InputError(f"Cannot read {path}: {error.strerror}. Check the name.") from error
    except ValueError as error:
        raise InputError(
            f"{path} is not TOML in UTF-8 ({error}). Mend it, or tune again."
        ) from error
    version = stored.pop("version", 1)
    if version not in range(1, CONFIG_VERSION + 1):
        raise InputError(
            f"{path} has version {version!r}, and this mogpcpd reads up to {CONFIG_VERSION}. "
            "Upgrade mogpcpd."
        )
    return stored


def read_config(path: str | PathLike[str]) -> Settings:
    stored = {name: value for name, value in read_toml(path).items() if name != SEIZURES}
    known = [field.name for field in fields(Settings)]
    if unknown := [name for name in stored if name not in known]:
        raise InputError(f"{path} has no use for {unknown[0]!r}. Choose from {', '.join(known)}.")
    try:
        return Settings(**stored)
    except InputError as error:
        raise InputError(f"{path}: {error}") from error


def write_config(
    path: str | PathLike[str], settings: Settings, overwrite: bool = False, tables: str = ""
) -> None:
    """`tables` is more TOML, to follow the detector's settings."""
    text = tomli_w.dumps({"version": CONFIG_VERSION, **settings.given()})
    with atomic_write(Path(path), overwrite=overwrite) as draft:
        draft.write_text(text + tables, "utf-8")
