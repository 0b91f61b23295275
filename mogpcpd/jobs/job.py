"""What `detect` or `annotate` was asked to do with a recording."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from mogpcpd.activity.names import Activities, digest_of
from mogpcpd.data import Recording, open_recording
from mogpcpd.data.durations import require_rate_for_units
from mogpcpd.models.presets import choose_preset
from mogpcpd.settings import Settings, read_config
from mogpcpd.version import __version__


@dataclass(frozen=True, kw_only=True)
class Job:
    """Plain values, so that a job can travel to a worker and be compared with an earlier one."""

    kind: str
    """The table wanted: "changes", "segments" or "events"."""
    channels: list[str] | None
    exclude: list[str] | None
    dataset: str | None
    rate: float | None
    montage: str | None
    start: float | None
    stop: float | None
    settings: dict[str, Any]
    """The options of `Settings` that were given."""
    kernel: str | None = None
    age: str | None = None
    """Given for "events", and only then."""
    annotating: dict[str, Any] = field(default_factory=dict)
    """The annotator's own settings and weights, where they were given."""
    hindsight: bool = False
    activities: Activities | None = None
    """The model itself, since a worker may not see its file."""
    regimes: int | None = None
    device: str | None

    @contextmanager
    def open(self, path: Path) -> Iterator[Recording]:
        with open_recording(
            path, self.channels, self.dataset, self.rate, exclude=self.exclude, montage=self.montage
        ) as recording:
            self.check_units(recording.rate)
            yield recording

    def check_units(self, rate: float | None) -> None:
        require_rate_for_units(rate, start=self.start, stop=self.stop, **self.settings)

    def preset(self, recording: Recording) -> tuple[str, str]:
        """The preset's name, and the reason for it."""
        given = self.settings.get("preset")
        if not given and self.settings.get("period"):
            return "series", "a period is given"
        return (given, "") if given else choose_preset(recording)

    def identity(self) -> dict[str, Any]:
        """All that decides the result, apart from the recording."""
        options = vars(self) | self.settings | self.annotating | {"mogpcpd": __version__}
        # What was not asked for leaves no mark, so that earlier ledgers still hold.
        options["hindsight"] = self.hindsight or None
        options["activities"] = self.activities and digest_of(self.activities)
        ignored = ("settings", "annotating", "device")
        return {k: v for k, v in options.items() if v is not None and k not in ignored}


def gather_settings(config: Path | None, **flags: Any) -> dict[str, Any]:
    """The file's settings under the flags. A duration keeps the type that says it had a unit."""
    settings = read_config(config).given() if config else {}
    settings |= {name: value for name, value in flags.items() if value is not None}
    Settings(**settings).check_method()
    return settings
