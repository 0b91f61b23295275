"""A job on many recordings."""

import os
from collections.abc import Iterator
from contextlib import AbstractContextManager, nullcontext
from pathlib import Path

from mogpcpd.cli.console.terminal import progress_bar, say, show_notes
from mogpcpd.cohort.ledger import ResultFolder
from mogpcpd.cohort.members import Member, find_members
from mogpcpd.cohort.summary import SUMMARY, check_summary, write_summary
from mogpcpd.cohort.task import Outcome, Task, examine
from mogpcpd.data.errors import InputError
from mogpcpd.event import NOTICE
from mogpcpd.jobs.findings import check_format
from mogpcpd.jobs.job import Job
from mogpcpd.jobs.wording import count_of

from .outputs import Outputs, file_identity

_FILE_SUFFIXES = (".json", ".jsonl", ".csv", ".tsv", ".txt", ".edf", ".label", ".h5", ".hdf5")


def run_cohort(
    sources: list[Path], job: Job, outputs: Outputs, *, jobs: int | None, scheduler: str | None
) -> None:
    out, quiet = _folder_of(outputs), outputs.quiet
    if jobs and scheduler is not None:
        raise InputError("--jobs starts a cluster, and --scheduler uses one. Give one of the two.")
    format = outputs.format or ("szcore" if job.kind == "events" else "tsv")
    check_format(format, job.kind)
    folder = ResultFolder(out, job.identity() | {"format": format})
    members, notes = find_members(sources, job.kind, format, folder.holds)
    waiting = [member for member in members if not folder.is_done(member)]
    _refuse_to_replace(waiting, members, folder, overwrite=outputs.overwrite)
    done_before = len(members) - len(waiting)
    opening = f"{count_of(len(members), 'recording')}, {done_before:,} done before."
    show_notes([*notes, opening, *[NOTICE] * (job.kind == "events")], quiet=quiet)

    tasks = {member: Task(member.path, job, format) for member in waiting}
    # What each row of the summary says, unless its recording succeeds.
    unfinished = {member: {"status": "waiting"} for member in waiting}
    models: set[str] = set()
    with _outcomes(tasks, jobs, scheduler, job.device) as outcomes:
        folder.create()
        try:
            with progress_bar(out.name, quiet=quiet) as progress:
                for count, (member, outcome) in enumerate(outcomes, 1):
                    if error := outcome.error or _keep(member, outcome, folder, outputs):
                        unfinished[member] = {"status": "failed", "notes": error}
                        say(f"{member.name} failed: {error}")
                    else:
                        del unfinished[member]
                        show_notes({outcome.model} - models, quiet=quiet)
                        models.add(outcome.model)
                        _announce(member, outcome, quiet=quiet)
                    progress(count, len(tasks))
        except KeyboardInterrupt:
            left = count_of(len(unfinished), "recording")
            raise KeyboardInterrupt(f"{left} left. Run the same command to go on.") from None
        finally:
            rows = {m.result: {"recording": m.name} | row for m, row in unfinished.items()}
            write_summary(out, (folder.rows() | rows).values())
    if unfinished:
        raise InputError(
            f"{len(unfinished):,} of {count_of(len(members), 'recording')} failed, as "
            f"{out / SUMMARY} lists. A second run tries only those."
        )
    show_notes([f"Wrote {out / SUMMARY}"], quiet=quiet)


def _folder_of(outputs: Outputs) -> Path:
    out = outputs.out
    if out is None or (not outputs.to_folder and out.suffix.lower() in _FILE_SUFFIXES):
        raise InputError(
            "Each recording of a cohort gets a file of its own. Give a folder for them, as in "
            "--out results/, and choose their kind with --format."
        )
    return out


def _refuse_to_replace(
    waiting: list[Member], members: list[Member], folder: ResultFolder, *, overwrite: bool
) -> None:
    # A recording that is gone will only fail, so its result stays.
    coming = [member for member in waiting if os.path.exists(member.path)]
    in_the_way = [folder.path / member.result for member in coming if folder.has(member)]
    recordings = {file_identity(member.path) for member in members}
    for path in (*in_the_way, folder.path / SUMMARY):
        if file_identity(path) in recordings:
            raise InputError(
                f"{path} is a recording, and cannot be a result. Choose another --out."
            )
    if in_the_way and not overwrite:
        more = f" (and {len(in_the_way) - 1:,} more)" * (len(in_the_way) > 1)
        raise InputError(
            f"{in_the_way[0]}{more} already exists, but not from this recording as it is now, with "
            "these settings and this version. Choose another --out, or replace it with --overwrite."
        )
    check_summary(folder.path, overwrite=overwrite)


def _outcomes(
    tasks: dict[Member, Task], jobs: int | None, scheduler: str | None, device: str | None
) -> AbstractContextManager[Iterator[tuple[Member, Outcome]]]:
    workers = min(jobs or 1, len(tasks))
    if workers > 1 or (tasks and scheduler is not None):
        from mogpcpd.cohort.cluster import examine_on_cluster

        return examine_on_cluster(tasks, workers, scheduler)
    if tasks and device:
        from mogpcpd.engine.runtime import choose_device

        # A wrong name is one error, and not one for each recording.
        choose_device(device)
    return nullcontext((member, examine(task)) for member, task in tasks.items())


def _keep(member: Member, outcome: Outcome, folder: ResultFolder, outputs: Outputs) -> str | None:
    """Write the result, or return why it cannot be written."""
    try:
        folder.add(member, outcome, overwrite=outputs.overwrite)
    except InputError as error:
        return str(error)
    return None


def _announce(member: Member, outcome: Outcome, *, quiet: bool) -> None:
    for warning in outcome.warnings:
        say(f"Warning: {member.name}: {warning}")
    facts = outcome.facts
    kind = "events" if "events" in facts else "changes"
    how = f"{count_of(facts['channels'], 'channel')}, preset {facts['preset']}"
    show_notes([f"{member.name}: {count_of(facts[kind], kind)} ({how})"], quiet=quiet)
