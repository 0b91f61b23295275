"""`mogpcpd summary`."""

import sys
import warnings
from collections import defaultdict
from collections.abc import Callable
from dataclasses import dataclass
from datetime import tzinfo
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Literal

import typer

from . import options
from .console.terminal import progress_bar, show_notes

if TYPE_CHECKING:
    from mogpcpd.pictures.sheet import Sheet

_FORMATS = {".csv": "csv", ".tsv": "tsv", ".json": "json", ".txt": "table"}


def summary(
    sources: Annotated[
        list[Path],
        typer.Argument(
            metavar="RESULTS",
            help="What `annotate` or `review` wrote, or other seizure labels. For motion, "
            "results, reviews or tables of segments. Or a folder of either.",
        ),
    ],
    by: Annotated[
        Literal["recording", "patient", "hour", "day"] | None,
        typer.Option(
            help="What a row is. Hours and days are those of the clock. Left out, a recording for "
            "seizures and a day for motion."
        ),
    ] = None,
    patient: options.Patient = None,
    activities: options.Activities = None,
    timezone: Annotated[
        str | None,
        typer.Option(
            metavar="ZONE",
            help="Count the hours and days of this zone, such as Europe/London, with its summer "
            "time. Left out, those of each file's own clock.",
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
            help="The time watched, for each file of seizures that does not say.",
        ),
    ] = None,
    format: Annotated[
        Literal["table", "csv", "tsv", "json"] | None,
        typer.Option(help="Left out, the name of --out chooses."),
    ] = None,
    out: Annotated[Path | None, typer.Option(metavar="FILE", help="Write the table here.")] = None,
    plot: Annotated[
        Path | None, typer.Option(metavar="FILE", help="Draw the rows: .png, .svg or .pdf.")
    ] = None,
    overwrite: options.Overwrite = False,
    quiet: options.Quiet = False,
) -> None:
    """Count seizures and their burden, or the time that each day's activities took.

    Of seizures, only the time that was watched counts, and each row says whether they were
    reviewed. Of motion, it gives the wear time, mean ENMO, and each activity's minutes and bouts.
    """
    from mogpcpd.burden.files import find_files
    from mogpcpd.daily.sources import is_motion
    from mogpcpd.data.clocks.wall import find_zone
    from mogpcpd.data.errors import InputError

    from .runs.outputs import check_outputs

    if duration == 0:
        raise InputError("--duration is 0. Give the time that was watched.")
    chosen = format or (_FORMATS.get(out.suffix.lower()) if out else "table")
    if not chosen:
        raise InputError(
            f"The name {out} does not say which format to write. "
            f"End it in one of {', '.join(_FORMATS)}, or give --format."
        )
    zone = None if timezone is None else find_zone(timezone)
    files, notes = find_files(sources, motion=bool(activities))
    check_outputs(
        {"--out": out, "--plot": plot}, [*files.values(), activities], overwrite=overwrite
    )
    if plot:
        from mogpcpd.pictures.sheet import plot_format

        kind = plot_format(plot)
    if activities or any(map(is_motion, files.values())):
        if reviewed or duration:
            raise InputError("--reviewed and --duration are for seizures. Leave them out.")
        made = _of_motion(_Request(files, by or "day", patient, zone, chosen), activities, quiet)
    else:
        request = _Request(files, by or "recording", patient, zone, chosen)
        made = _of_seizures(request, duration, reviewed=reviewed)

    if plot:
        _write(plot, made.draw().encode(kind), overwrite=overwrite)
    if out:
        _write(out, made.text.encode(), overwrite=overwrite)
    else:
        sys.stdout.write(made.text)
    written = (f"Wrote {path}" for path in (out, plot) if path)
    show_notes([*notes, *made.notes, *written], quiet=quiet)


@dataclass(frozen=True)
class _Request:
    files: dict[str, Path]
    by: str
    patient: str | None
    zone: tzinfo | None
    format: str

    def clock_notes(self, undated: list[str]) -> list[str]:
        from mogpcpd.data.clocks.wall import PERIODS
        from mogpcpd.data.errors import listing

        notes = []
        if self.by in PERIODS and undated:
            names = listing(undated, 5)
            notes.append(f"With no date, the {self.by}s count from the first sample: {names}.")
        if self.by in PERIODS and not self.zone and len(undated) < len(self.files):
            notes.append(
                f"The {self.by}s are those of each file's own clock. If that shows UTC, or summer "
                "time began or ended, give --timezone."
            )
        return notes


@dataclass(frozen=True)
class _Summary:
    text: str
    notes: list[str]
    draw: Callable[[], "Sheet"]


def _of_seizures(request: _Request, duration: float | None, *, reviewed: bool) -> _Summary:
    from mogpcpd.burden.sources import read_source
    from mogpcpd.burden.tally import overall, summarize
    from mogpcpd.data.errors import listing
    from mogpcpd.tables.summaries import format_summary

    read = [
        read_source(name, path, duration=duration, patient=request.patient, reviewed=reviewed)
        for name, path in request.files.items()
    ]
    notes = [note for source in read for note in source.notes]
    if unknown := [source.name for source in read if source.watched is None]:
        warnings.warn(
            f"No burden for {listing(unknown, 5)}: the time watched is not stated. Give "
            "--duration, or results in .tsv, .json or .h5.",
            stacklevel=1,
        )
    notes += request.clock_notes([source.name for source in read if not source.start_time])
    if any(source.reviewed == "no" and source.events for source in read):
        notes.append("Events that were not reviewed are candidates, and some are no seizures.")
    rows = summarize(read, request.by, request.zone)

    def draw() -> "Sheet":
        from mogpcpd.pictures.burden import draw_burden

        return draw_burden(rows, request.by)

    return _Summary(format_summary(rows, overall(read), request.format), notes, draw)


def _of_motion(request: _Request, activities: Path | None, quiet: bool) -> _Summary:
    from mogpcpd.activity.names import Activities
    from mogpcpd.burden.files import patient_of
    from mogpcpd.daily.sources import Source, check_motion, check_overlaps, read_timeline
    from mogpcpd.daily.tally import summarize
    from mogpcpd.data.errors import listing
    from mogpcpd.tables.summaries import format_days

    files, read = request.files, list[Source]()
    check_motion(list(files.values()), to_name=bool(activities))
    people = {name: patient_of(name, request.patient) for name in files}
    model = Activities.load(activities) if activities else None
    with progress_bar("Summing up", quiet=quiet) as progress:
        for name, path in files.items():
            progress(len(read), len(files))
            read.append(Source(name, people[name], read_timeline(path, model, request.zone)))
    if request.by != "recording":
        check_overlaps(read)

    # In a cohort, most notes hold for many files.
    noted = defaultdict(list)
    for source in read:
        for note in source.timeline.notes:
            noted[note].append(source.name)
    notes = [f"{listing(names, 5)}: {note}" for note, names in noted.items()]
    notes += request.clock_notes([x.name for x in read if not x.timeline.clock.start])
    if len(read) > 1 and request.patient is None:
        names = listing(dict.fromkeys(people.values()), 5)
        notes.append(f"By the files' paths, the people are {names}. --patient finds others.")
    if len(read) > 1 and any(source.timeline.are_regimes for source in read):
        notes.append(
            "A regime's number means nothing in another recording, so each has its own columns. "
            "For columns that they share, give --activities a model from `tune --activities`."
        )
    rows = summarize(read, request.by, model.names if model else ())

    def draw() -> "Sheet":
        from mogpcpd.pictures.time_spent import draw_time_spent

        return draw_time_spent(rows, request.by)

    return _Summary(format_days(rows, notes, request.format), notes, draw)


def _write(path: Path, content: bytes, *, overwrite: bool) -> None:
    from mogpcpd.data.atomic import atomic_write

    with atomic_write(path.expanduser(), overwrite=overwrite) as draft:
        draft.write_bytes(content)
