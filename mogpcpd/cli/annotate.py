"""`mogpcpd annotate`."""

from . import options


def annotate(
    sources: options.Recordings,
    reading: options.Reading,
    span: options.Span,
    detecting: options.Detecting,
    writing: options.Writing,
    workers: options.Workers,
    age: options.Age = "adult",
    sensitivity: options.Sensitivity = None,
    min_duration: options.MinDuration = None,
    follow: options.Follow = False,
    wait: options.Wait = None,
) -> None:
    """Mark seizure candidates in EEG recordings, or in a live stream.

    This is a research aid, not a medical device. Each candidate has an onset and a duration in
    seconds, a confidence, and the channels that lead. Live, it is printed when it is confirmed and
    again when it has ended. --false-alarm-interval and --min-segment act only on the changes in
    the plot, the report and the result file.
    """
    from mogpcpd.jobs.job import Job
    from mogpcpd.seizures.settings import gather

    from .runs.dispatch import dispatch
    from .runs.outputs import Outputs

    job = Job(
        kind="events",
        settings=detecting.settings(options.Modelling(preset="eeg")),
        age=age,
        annotating=gather(age, sensitivity, detecting.config, min_duration),
        device=detecting.device,
        **vars(reading) | vars(span),
    )
    outputs = Outputs.from_flags(**vars(writing))
    dispatch(
        sources, job, outputs, inputs=[detecting.config], follow=follow, wait=wait, **vars(workers)
    )
