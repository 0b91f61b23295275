"""The flags that commands share, so that each has one name and one meaning."""

import csv
from pathlib import Path
from typing import Annotated, Any, Literal

import typer

from .durations import parse_duration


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


def _duration(flag: str, help: str) -> Any:
    return typer.Option(flag, metavar="TIME", parser=parse_duration, help=help)


def _file(flag: str, help: str) -> Any:
    return typer.Option(flag, metavar="FILE", help=help)


# What to read.
Recordings = Annotated[
    list[Path],
    typer.Argument(
        metavar="RECORDING",
        help="EDF, BDF, HDF5, NWB, .npy or delimited text; a folder; or - for standard input.",
    ),
]
Channels = Annotated[
    list[str] | None,
    _names("--channels", "Use these channels: names, or positions from 0, joined by commas."),
]
Exclude = Annotated[list[str] | None, _names("--exclude", "Leave these channels out.")]
Dataset = Annotated[
    str | None,
    typer.Option("--dataset", metavar="NAME", help="The series to read in an HDF5 or NWB file."),
]
Rate = Annotated[
    float | None,
    typer.Option("--rate", metavar="HZ", help="Samples a second, for a file with no clock."),
]
Montage = Annotated[
    Literal["bipolar", "average"] | None,
    typer.Option("--montage", help="Read EEG as longitudinal bipolar, or against the average."),
]
Start = Annotated[
    float | None,
    _duration("--start", "Begin this long after the first sample: 90, 30s, 5min, 2h, 7d."),
]
Stop = Annotated[float | None, _duration("--stop", "End this long after the first sample.")]

# How to detect.
Preset = Annotated[
    Literal["eeg", "motion", "series"] | None,
    typer.Option("--preset", help="The kind of signal. Left out, it is chosen from the file."),
]
FalseAlarmInterval = Annotated[
    float | None,
    _duration("--false-alarm-interval", "Allow one false alarm in this long. Longer finds fewer."),
]
MinSegment = Annotated[
    float | None, _duration("--min-segment", "The shortest segment between two changes.")
]
Kernel = Annotated[
    Literal["rbf", "dirac", "lmc"] | None,
    typer.Option("--kernel", help="Model the segments with this kernel, not the preset's model."),
]
Method = Annotated[
    Literal["default", "paper"] | None,
    typer.Option("--method", help="paper is Algorithm 1 as printed. --config sets its parameters."),
]
Config = Annotated[
    Path | None, _file("--config", "Settings in TOML, as `tune` writes them. Flags override them.")
]
Device = Annotated[
    str | None,
    typer.Option(
        "--device", metavar="NAME", help="cpu, gpu or gpu:1. Left out, a GPU if there is one."
    ),
]

# What to write.
Out = Annotated[Path | None, _file("--out", "Write to this file.")]
Format = Annotated[
    Literal["table", "json", "jsonl", "csv", "tsv", "szcore", "bids", "mne", "edf", "hasc", "hdf5"]
    | None,
    typer.Option(
        "--format",
        metavar="NAME",
        help="table, json, jsonl, csv, tsv, szcore, bids, mne, edf, hasc or hdf5. "
        "Left out, the name of --out chooses.",
    ),
]
# Text, since a Path forgets the last slash that marks a folder.
OutFileOrFolder = Annotated[
    str | None,
    typer.Option(
        "--out", metavar="PATH", help="Write to this file, or for many recordings to this folder."
    ),
]
Plot = Annotated[Path | None, _file("--plot", "Draw the recording: .png, .svg or .pdf.")]
Report = Annotated[Path | None, _file("--report", "Write a page to review in a browser: .html.")]
Labels = Annotated[Path | None, _file("--labels", "Labels to show in the plot and the report.")]
Overwrite = Annotated[bool, typer.Option("--overwrite", help="Replace files that exist.")]
Quiet = Annotated[
    bool, typer.Option("--quiet", help="Print no notes and no progress, only warnings and errors.")
]

# How to run.
Checkpoint = Annotated[
    Path | None, _file("--checkpoint", "Save progress here, and resume from it if it exists.")
]
Jobs = Annotated[
    int | None,
    typer.Option("--jobs", metavar="N", min=1, help="Work on this many recordings at once."),
]
Scheduler = Annotated[
    str | None,
    typer.Option("--scheduler", metavar="ADDRESS", help="Work on an existing Dask cluster."),
]
