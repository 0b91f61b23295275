"""`mogpcpd detect`."""

from typing import Annotated

import typer

from . import options


def detect(
    sources: options.Recordings,
    reading: options.Reading,
    span: options.Span,
    modelling: options.Modelling,
    detecting: options.Detecting,
    writing: options.Writing,
    workers: options.Workers,
    segments: Annotated[
        bool, typer.Option("--segments", help="Give the segments between the changes instead.")
    ] = False,
    activities: options.Activities = None,
    regimes: options.Regimes = None,
    hindsight: options.Hindsight = False,
    follow: options.Follow = False,
    wait: options.Wait = None,
) -> None:
    """Find the changes in recordings, or in a live stream.

    Results go to standard output; notes and progress go to standard error. Times are seconds
    from the first sample, or sample numbers where there is no rate.
    """
    from mogpcpd.activity.names import Activities
    from mogpcpd.data.errors import InputError
    from mogpcpd.jobs.job import Job

    from .runs.dispatch import dispatch
    from .runs.outputs import Outputs

    if regimes and not segments:
        raise InputError("--regimes is a column of the table of segments. Add --segments.")
    if activities and not (segments or writing.plot):
        raise InputError("--activities names segments. Add --segments, or --plot.")
    job = Job(
        kind="segments" if segments else "changes",
        settings=detecting.settings(modelling),
        kernel=modelling.kernel,
        hindsight=hindsight,
        activities=Activities.load(activities) if activities else None,
        regimes=regimes,
        device=detecting.device,
        **vars(reading) | vars(span),
    )
    outputs = Outputs.from_flags(**vars(writing))
    inputs = [detecting.config, activities]
    dispatch(sources, job, outputs, inputs=inputs, follow=follow, wait=wait, **vars(workers))
