"""Telling from the arguments whether a job is on a file, a stream or a cohort."""

from pathlib import Path

from mogpcpd.data.errors import InputError
from mogpcpd.data.formats.readers import is_folder_of_files
from mogpcpd.jobs.job import Job

from .lsl import stream_name
from .outputs import Outputs


def dispatch(
    sources: list[Path],
    job: Job,
    outputs: Outputs,
    *,
    inputs: list[Path | None],
    follow: bool = False,
    wait: float | None = None,
    jobs: int | None,
    scheduler: str | None,
) -> None:
    """`inputs` are the other files that were read, which no output may replace."""
    piped = Path("-") in sources
    many = len(sources) > 1 or jobs is not None or scheduler is not None
    live = next(filter(None, (stream_name(source, wait) for source in sources)), None)
    if (piped or live) and (many or outputs.to_folder):
        raise InputError(
            f"{'A live stream' if live else 'Standard input (-)'} is read alone. Leave out other "
            "files, --jobs and --scheduler, and give --out a file."
        )
    if job.hindsight and (piped or live or follow):
        raise InputError(
            "--hindsight reads the whole recording again, and a live source has no end to look "
            "back from. Run it on the file once that is complete, with no --follow."
        )
    if live:
        from .streamed import run_lsl

        outputs.check(job.kind, inputs)
        run_lsl(live, job, outputs, wait)
    elif piped:
        from .streamed import run_piped

        outputs.check(job.kind, inputs)
        run_piped(job, outputs)
    elif many or is_folder_of_files(sources[0]) or outputs.to_folder:
        from .cohort import run_cohort

        _refuse_for_cohort(outputs, follow=follow)
        run_cohort(sources, job, outputs, jobs=jobs, scheduler=scheduler)
    else:
        from .single import follow_file, run_file

        outputs.check(job.kind, [sources[0], *inputs])
        (follow_file if follow else run_file)(sources[0], job, outputs)


def _refuse_for_cohort(outputs: Outputs, *, follow: bool) -> None:
    given = {name: getattr(outputs, name) for name in ("plot", "report", "labels", "checkpoint")}
    for name, value in (given | {"follow": follow}).items():
        if value:
            raise InputError(
                f"--{name} is for one recording, with no --jobs and no folder as --out. "
                "Leave it out, or run the recordings one by one."
            )
