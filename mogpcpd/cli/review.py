"""`mogpcpd review`."""

import os
from contextlib import closing, suppress
from pathlib import Path
from typing import Annotated, Any, Literal

import typer

from . import options
from .console.terminal import progress_bar, show_notes


def review(
    path: Annotated[
        Path,
        typer.Argument(
            metavar="PATH", help="A recording, a result, a review file, or a folder of them."
        ),
    ],
    reading: options.Reading,
    span: options.Span,
    detecting: options.Detecting,
    preset: options.Preset = None,
    age: Annotated[
        Literal["adult", "neonate"] | None,
        typer.Option(help="neonate takes a newborn's slow, focal seizures. Left out, adult."),
    ] = None,
    sensitivity: options.Sensitivity = None,
    min_duration: options.MinDuration = None,
    hindsight: options.Hindsight = False,
    activities: options.Activities = None,
    labels: Annotated[
        Path | None,
        typer.Option(
            metavar="PATH",
            help="Labels to compare with, or a folder of them. Left out, the file's own.",
        ),
    ] = None,
    patient: options.Patient = None,
    out: Annotated[
        Path | None,
        typer.Option(metavar="FOLDER", help="Keep the review files here, and not beside PATH."),
    ] = None,
    port: Annotated[
        int,
        typer.Option(
            metavar="N",
            min=0,
            max=65535,
            show_default=False,
            help="The port, for a tunnel through ssh. Left out, any free one.",
        ),
    ] = 0,
    no_browser: Annotated[
        bool, typer.Option("--no-browser", help="Only print the address.")
    ] = False,
    quiet: options.Quiet = False,
) -> None:
    """Read, correct and finish recordings in the browser.

    It analyses what has not been analysed: EEG for seizures, and anything else for segments. Every
    action is saved at once in NAME_review.json, and the recording is never written to. With other
    flags than last time it analyses again, and keeps the decisions. Ctrl-C ends it.
    """
    from mogpcpd.activity.names import Activities
    from mogpcpd.data.errors import InputError
    from mogpcpd.review.cases import find_cases
    from mogpcpd.review.desk import Desk
    from mogpcpd.review.plans import Options
    from mogpcpd.review.server import Server
    from mogpcpd.seizures.settings import gather

    annotating = gather(age or "adult", sensitivity, detecting.config, min_duration)
    if (age or annotating) and (hindsight or activities or preset not in (None, "eeg")):
        raise InputError(
            "--age, --sensitivity and --min-duration are for seizures, and --hindsight, "
            "--activities and other presets for segments. Give the flags of one."
        )
    if activities:
        Activities.load(activities)
    analysis = vars(span) | {
        "settings": detecting.settings(options.Modelling(preset=preset)),
        "age": age,
        "annotating": annotating,
        "hindsight": hindsight,
        "activities": activities and os.path.abspath(activities.expanduser()),
    }
    chosen = Options(
        reading=_given(vars(reading)), analysis=_given(analysis), device=detecting.device
    )
    cases, notes = find_cases(path, out=out, labels=labels, patient=patient)

    def tell(*lines: str) -> None:
        show_notes(lines, quiet=quiet)

    with closing(Desk(cases, chosen, tell=tell)) as desk:
        if len(cases) == 1:
            with progress_bar(cases[0].name, quiet=quiet):
                notes += desk.viewer(0).notes(desk.review(0))
        else:
            notes.append(f"{len(cases):,} recordings. Each one's decisions go in NAME_review.json.")
        server = Server(desk, port)
        tell(*notes)
        desk.begin()
        print(server.address, flush=True)
        if no_browser or not server.open_browser():
            tunnel = f"ssh -L {server.port}:127.0.0.1:{server.port} THIS_MACHINE"
            tell(f"Open that address in a browser. From another machine, first run: {tunnel}")
        tell("Ctrl-C ends the review.")
        with suppress(KeyboardInterrupt):
            server.run()


def _given(flags: dict[str, Any]) -> dict[str, Any]:
    return {name: value for name, value in flags.items() if value or isinstance(value, float)}
