"""`mogpcpd summary`."""

import sys
import warnings
from pathlib import Path
from typing import Annotated, Literal

import typer

from . import options
from .console.terminal import show_notes

_FORMATS = {".csv": "csv", ".tsv": "tsv", ".json": "json", ".txt": "table"}


def summary(
    sources: Annotated[
        list[Path],
        typer.Argument(
            metavar="RESULTS",
            help="What `annotate` or the review page wrote, other seizure labels, or a folder.",
        ),
    ],
    by: Annotated[
        Literal["recording", "patient", "hour", "day"],
        typer.Option(help="What a row is. Hours and days are those of the clock."),
    ] = "recording",
    patient: Annotated[
        str | None,
        typer.Option(
            metavar="PATTERN",
            help="A regular expression that finds the patient in each file's path. Left out, it "
            "is BIDS's or CHB-MIT's subject, or else the top folder.",
        ),
    ] = None,
    reviewed: Annotated[
        bool, typer.Option("--reviewed", help="A person has checked these events.")
    ] = False,
    duration: Annotated[
        float | None,
        typer.Option(
            metavar="TIME",
            parser=options.typed_duration,
            help="The time watched, for each file that does not say.",
        ),
    ] = None,
    format: Annotated[
        Literal["table", "csv", "tsv", "json"] | None,
        typer.Option(help="Left out, the name of --out chooses."),
    ] = None,
    out: Annotated[Path | None, typer.Option(metavar="FILE", help="Write the table here.")] = None,
    plot: Annotated[
        Path | None, typer.Option(metavar="FILE", help="Draw the burden: .png, .svg or .pdf.")
    ] = None,
    overwrite: options.Overwrite = False,
    quiet: options.Quiet = False,
) -> None:
    """Count seizures, their seconds and their burden in minutes an hour.

    Only the time that was watched counts. Each row says whether its events were reviewed.
    """
    from mogpcpd.burden.sources import find_files, read_source
    from mogpcpd.burden.tally import PERIODS, overall, summarize
    from mogpcpd.data.errors import InputError, listing
    from mogpcpd.tables.summaries import format_summary

    from .runs.outputs import check_outputs

    if duration == 0:
        raise InputError("--duration is 0. Give the time that was watched.")
    chosen = format or (_FORMATS.get(out.suffix.lower()) if out else "table")
    if not chosen:
        raise InputError(
            f"The name {out} does not say which format to write. "
            f"End it in one of {', '.join(_FORMATS)}, or give --format."
        )
    files, notes = find_files(sources)
    check_outputs({"--out": out, "--plot": plot}, list(files.values()), overwrite=overwrite)
    read = [
        read_source(name, path, duration=duration, patient=patient, reviewed=reviewed)
        for name, path in files.items()
    ]
    notes += [note for source in read for note in source.notes]
    if unknown := [source.name for source in read if source.watched is None]:
        warnings.warn(
            f"No burden for {listing(unknown, 5)}: the time watched is not stated. Give "
            "--duration, or results in .tsv, .json or .h5.",
            stacklevel=1,
        )
    if by in PERIODS and (undated := [source.name for source in read if not source.start_time]):
        notes.append(f"With no date, the {by}s count from the first sample: {listing(undated, 5)}.")
    if any(source.reviewed == "no" for source in read):
        notes.append("Events that were not reviewed are candidates, and some are no seizures.")

    rows = summarize(read, by)
    if plot:
        from mogpcpd.pictures.burden import draw_burden
        from mogpcpd.pictures.sheet import plot_format

        _write(plot, draw_burden(rows, by).encode(plot_format(plot)), overwrite=overwrite)
    text = format_summary(rows, overall(read), chosen)
    if out:
        _write(out, text.encode(), overwrite=overwrite)
    else:
        sys.stdout.write(text)
    show_notes([*notes, *(f"Wrote {path}" for path in (out, plot) if path)], quiet=quiet)


def _write(path: Path, content: bytes, *, overwrite: bool) -> None:
    from mogpcpd.data.atomic import atomic_write

    with atomic_write(path.expanduser(), overwrite=overwrite) as draft:
        draft.write_bytes(content)
