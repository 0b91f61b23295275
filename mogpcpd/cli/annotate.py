"""`mogpcpd annotate`."""

from typing import Annotated, Literal

import typer

from . import options


def annotate(
    sources: options.Recordings,
    reading: options.Reading,
    span: options.Span,
    detecting: options.Detecting,
    writing: options.Writing,
    workers: options.Workers,
    age: Annotated[
        Literal["adult", "neonate"],
        typer.Option(help="neonate also takes slow rhythms, and asks for at least 10 s."),
    ] = "adult",
) -> None:
    """Mark seizure candidates in EEG recordings.

    This is a research aid, not a medical device. Each candidate has an onset and a duration in
    seconds, a confidence and channels. --false-alarm-interval and --min-segment act on the changes
    that bound the candidates.
    """
    from mogpcpd.jobs.job import Job

    from .runs.dispatch import dispatch
    from .runs.outputs import Outputs

    job = Job(
        kind="events",
        settings=detecting.settings(options.Modelling(preset="eeg")),
        age=age,
        device=detecting.device,
        **vars(reading) | vars(span),
    )
    outputs = Outputs.from_flags(**vars(writing))
    dispatch(sources, job, outputs, config=detecting.config, **vars(workers))
