"""`mogpcpd detect`."""

from typing import Annotated

import typer

from . import options


def detect(
    sources: options.Recordings,
    channels: options.Channels = None,
    exclude: options.Exclude = None,
    dataset: options.Dataset = None,
    rate: options.Rate = None,
    montage: options.Montage = None,
    start: options.Start = None,
    stop: options.Stop = None,
    preset: options.Preset = None,
    false_alarm_interval: options.FalseAlarmInterval = None,
    min_segment: options.MinSegment = None,
    kernel: options.Kernel = None,
    method: options.Method = None,
    config: options.Config = None,
    device: options.Device = None,
    segments: Annotated[
        bool, typer.Option("--segments", help="Give the segments between the changes instead.")
    ] = False,
    format: options.Format = None,
    out: options.OutFileOrFolder = None,
    plot: options.Plot = None,
    report: options.Report = None,
    labels: options.Labels = None,
    overwrite: options.Overwrite = False,
    follow: Annotated[
        bool,
        typer.Option("--follow", help="Watch a store as it grows, and print changes as they come."),
    ] = False,
    checkpoint: options.Checkpoint = None,
    jobs: options.Jobs = None,
    scheduler: options.Scheduler = None,
    quiet: options.Quiet = False,
) -> None:
    """Find the changes in recordings, or in a live stream.

    Results go to standard output; notes and progress go to standard error. Times are seconds
    from the first sample, or sample numbers where there is no rate.
    """
    from .dispatch import dispatch
    from .job import Job, gather_settings
    from .outputs import Outputs

    job = Job(
        kind="segments" if segments else "changes",
        channels=channels,
        exclude=exclude,
        dataset=dataset,
        rate=rate,
        montage=montage,
        start=start,
        stop=stop,
        settings=gather_settings(
            config,
            preset=preset,
            method=method,
            false_alarm_interval=false_alarm_interval,
            min_segment=min_segment,
        ),
        kernel=kernel,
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
    dispatch(sources, job, outputs, config=config, follow=follow, jobs=jobs, scheduler=scheduler)
