"""`mogpcpd annotate`."""

from typing import Annotated, Literal

import typer

from . import options


def annotate(
    sources: options.Recordings,
    channels: options.Channels = None,
    exclude: options.Exclude = None,
    dataset: options.Dataset = None,
    rate: options.Rate = None,
    montage: options.Montage = None,
    start: options.Start = None,
    stop: options.Stop = None,
    age: Annotated[
        Literal["adult", "neonate"],
        typer.Option(help="neonate also takes slow rhythms, and asks for at least 10 s."),
    ] = "adult",
    false_alarm_interval: options.FalseAlarmInterval = None,
    min_segment: options.MinSegment = None,
    config: options.Config = None,
    device: options.Device = None,
    format: options.Format = None,
    out: options.OutFileOrFolder = None,
    plot: options.Plot = None,
    report: options.Report = None,
    labels: options.Labels = None,
    overwrite: options.Overwrite = False,
    checkpoint: options.Checkpoint = None,
    jobs: options.Jobs = None,
    scheduler: options.Scheduler = None,
    quiet: options.Quiet = False,
) -> None:
    """Mark seizure candidates in EEG recordings.

    This is a research aid, not a medical device. Each candidate has an onset and a duration in
    seconds, a confidence and channels. --false-alarm-interval and --min-segment act on the changes
    that bound the candidates.
    """
    from .dispatch import dispatch
    from .job import Job, gather_settings
    from .outputs import Outputs

    job = Job(
        kind="events",
        channels=channels,
        exclude=exclude,
        dataset=dataset,
        rate=rate,
        montage=montage,
        start=start,
        stop=stop,
        settings=gather_settings(
            config, preset="eeg", false_alarm_interval=false_alarm_interval, min_segment=min_segment
        ),
        age=age,
        device=device,
    )
    outputs = Outputs.from_flags(
        format=format,
        out=out,
        plot=plot,
        report=report,
        labels=labels,
        checkpoint=checkpoint,
        overwrite=overwrite,
        quiet=quiet,
    )
    dispatch(sources, job, outputs, config=config, jobs=jobs, scheduler=scheduler)
