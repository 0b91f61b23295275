"""The flags that commands share, in groups, so that each has one name and one meaning."""

import csv
from collections.abc import Callable
from dataclasses import dataclass, fields, is_dataclass
from functools import wraps
from inspect import Parameter, Signature, signature
from pathlib import Path
from typing import Annotated, Any, Literal, cast

import typer

from mogpcpd.data.durations import parse_duration
from mogpcpd.data.errors import InputError


def _split_names(values: list[str] | None) -> list[str] | None:
    """Names from "a,b" and from a repeated flag. A name with a comma goes in double quotes."""
    if not values:
        return None
    rows = csv.reader((value.replace("\n", " ") for value in values), skipinitialspace=True)
    names = [name.strip() for row in rows for name in row if name.strip()]
    if not names:
        raise typer.BadParameter("name at least one channel.")
    return names


def _names(flag: str, help: str) -> Any:
    return typer.Option(flag, metavar="NAMES", callback=_split_names, help=help)


def typed_duration(text: str) -> float:
    try:
        return parse_duration(text)
    except InputError as error:
        raise typer.BadParameter(str(error)) from error


def _duration(flag: str, help: str) -> Any:
    return typer.Option(flag, metavar="TIME", parser=typed_duration, help=help)


def _file(flag: str, help: str) -> Any:
    return typer.Option(flag, metavar="FILE", help=help)


def _name(flag: str, help: str) -> Any:
    return typer.Option(flag, metavar="NAME", help=help)


Recordings = Annotated[
    list[Path],
    typer.Argument(
        metavar="RECORDING",
        help="An EEG file, a device's file or a table; a folder; lsl://NAME; or - for a pipe.",
    ),
]
OneRecording = Annotated[
    Path, typer.Argument(metavar="FILE", help="Any recording that can be read.")
]
Dataset = Annotated[
    str | None, _name("--dataset", "The HDF5 dataset, MATLAB variable or sheet to read.")
]
Rate = Annotated[
    float | None, typer.Option(metavar="HZ", help="Samples a second, for a file with no clock.")
]
TableOrJson = Annotated[Literal["table", "json"], typer.Option("--format", help="How to print it.")]
Overwrite = Annotated[bool, typer.Option("--overwrite", help="Replace files that exist.")]
Follow = Annotated[
    bool,
    typer.Option("--follow", help="Watch a store as it grows, and print what is found at once."),
]
Hindsight = Annotated[
    bool,
    typer.Option(
        "--hindsight", help="Take a second look at the whole recording, for better changes."
    ),
]
Regimes = Annotated[
    int | None,
    typer.Option(metavar="N", min=1, help="The number of regimes. Left out, it is found."),
]
Wait = Annotated[
    float | None,
    _duration("--wait", "How long to seek a live stream that is absent or lost. Left out, 30s."),
]
Age = Annotated[
    Literal["adult", "neonate"],
    typer.Option(help="neonate takes a newborn's slow, focal seizures of 10 s or more."),
]
Sensitivity = Annotated[
    float | None,
    typer.Option(
        metavar="0..1", help="More finds more seizures, and more false ones. Left out, 0.5."
    ),
]
MinDuration = Annotated[
    float | None,
    _duration(
        "--min-duration", "The shortest event, such as 2s for absences. Left out, 8s or 10s."
    ),
]
Preset = Annotated[
    Literal["eeg", "motion", "series"] | None,
    typer.Option(help="The kind of signal. Left out, it is chosen from the file."),
]
Activities = Annotated[
    Path | None, _file("--activities", "Name the segments by this model, from `tune --activities`.")
]
Patient = Annotated[
    str | None,
    typer.Option(
        metavar="PATTERN",
        help="A regular expression that finds the person in each file's path. Left out, it "
        "is BIDS's or CHB-MIT's subject, or else the top folder, or else the file.",
    ),
]
Quiet = Annotated[
    bool, typer.Option("--quiet", help="Print no notes and no progress, only warnings and errors.")
]


@dataclass(frozen=True)
class Reading:
    """The arguments of `open_recording`."""

    channels: Annotated[
        list[str] | None,
        _names("--channels", "Use these channels: names, or positions from 0, joined by commas."),
    ] = None
    exclude: Annotated[list[str] | None, _names("--exclude", "Leave these channels out.")] = None
    dataset: Dataset = None
    rate: Rate = None
    montage: Annotated[
        Literal["bipolar", "average"] | None,
        typer.Option(help="Read EEG as longitudinal bipolar, or against the average."),
    ] = None


@dataclass(frozen=True)
class Span:
    start: Annotated[
        float | None,
        _duration("--start", "Begin this long after the first sample: 90, 30s, 5min, 2h, 7d."),
    ] = None
    stop: Annotated[float | None, _duration("--stop", "End this long after the first sample.")] = (
        None
    )


@dataclass(frozen=True)
class Modelling:
    preset: Preset = None
    kernel: Annotated[
        Literal["rbf", "dirac", "lmc"] | None,
        typer.Option(help="Model the segments with this kernel, not the preset's."),
    ] = None
    rank: Annotated[
        int | None,
        typer.Option(metavar="N", min=1, help="Couple the channels through this many sources."),
    ] = None
    method: Annotated[
        Literal["default", "paper"] | None,
        typer.Option(help="paper is Algorithm 1 as printed. --config sets its parameters."),
    ] = None
    period: Annotated[
        float | None,
        _duration("--period", "A series' known cycle: 24h, 7d, 1y, or samples. Left out, learnt."),
    ] = None


@dataclass(frozen=True)
class Detecting:
    false_alarm_interval: Annotated[
        float | None,
        _duration(
            "--false-alarm-interval", "Allow one false alarm in this long. Longer finds fewer."
        ),
    ] = None
    min_segment: Annotated[
        float | None, _duration("--min-segment", "The shortest segment between two changes.")
    ] = None
    config: Annotated[
        Path | None,
        _file("--config", "Settings in TOML, as `tune` writes them. Flags override them."),
    ] = None
    device: Annotated[
        str | None, _name("--device", "cpu, gpu or gpu:1. Left out, a GPU if there is one.")
    ] = None

    def settings(self, modelling: Modelling) -> dict[str, Any]:
        """The options of `Settings` that these flags and the file give."""
        from mogpcpd.jobs.job import gather_settings

        flags = vars(modelling) | vars(self)
        del flags["kernel"], flags["device"]
        return gather_settings(**flags)


@dataclass(frozen=True)
class Writing:
    """The arguments of `Outputs.from_flags`."""

    format: Annotated[
        Literal[
            "table", "json", "jsonl", "csv", "tsv", "szcore", "bids", "mne", "edf", "hasc", "hdf5"
        ]
        | None,
        _name(
            "--format",
            "table, json, jsonl, csv, tsv, szcore, bids, mne, edf, hasc or hdf5. "
            "Left out, the name of --out chooses.",
        ),
    ] = None
    # Text, since a Path forgets the last slash that marks a folder.
    out: Annotated[
        str | None,
        typer.Option(
            metavar="PATH", help="Write to this file, or for many recordings to this folder."
        ),
    ] = None
    plot: Annotated[Path | None, _file("--plot", "Draw the recording: .png, .svg or .pdf.")] = None
    report: Annotated[
        Path | None, _file("--report", "Write a page to review in a browser: .html.")
    ] = None
    labels: Annotated[
        Path | None, _file("--labels", "Labels to show in the plot and the report.")
    ] = None
    checkpoint: Annotated[
        Path | None, _file("--checkpoint", "Save progress here, and resume from it if it exists.")
    ] = None
    overwrite: Overwrite = False
    quiet: Quiet = False


@dataclass(frozen=True)
class Workers:
    jobs: Annotated[
        int | None, typer.Option(metavar="N", min=1, help="Work on this many recordings at once.")
    ] = None
    scheduler: Annotated[
        str | None, typer.Option(metavar="ADDRESS", help="Work on an existing Dask cluster.")
    ] = None


@dataclass(frozen=True)
class Matching:
    margin: Annotated[
        float | None,
        _duration(
            "--margin",
            "How far a detection may lie from its label. Left out, 2 for activities and else 5.",
        ),
    ] = None
    expert: Annotated[
        str | None,
        _name("--expert", "Helsinki labels: A, B, C, consensus (all three), majority or any."),
    ] = None
    only: Annotated[
        list[str] | None,
        typer.Option(
            metavar="TEXT", help="Use only the labels that hold this text. May be repeated."
        ),
    ] = None


def with_groups(command: Callable[..., None]) -> Callable[..., None]:
    """The command as Typer needs it: a flag for each field of each dataclass that it takes."""
    own = signature(command).parameters
    groups: dict[str, Any] = {
        name: p.annotation for name, p in own.items() if is_dataclass(p.annotation)
    }
    flags: list[Parameter] = []
    for name, parameter in own.items():
        flags += signature(groups[name]).parameters.values() if name in groups else [parameter]

    @wraps(command)
    def run(**values: Any) -> None:
        for name, group in groups.items():
            values[name] = group(*(values.pop(field.name) for field in fields(group)))
        command(**values)

    cast(Any, run).__signature__ = Signature([p.replace(kind=p.KEYWORD_ONLY) for p in flags])
    run.__annotations__ = {flag.name: flag.annotation for flag in flags}
    return run
