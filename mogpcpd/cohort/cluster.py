"""A cohort's recordings on the workers of a Dask cluster."""

import logging
import os
import warnings
from collections.abc import Iterator
from concurrent.futures import CancelledError
from contextlib import ExitStack, contextmanager

from mogpcpd.data.errors import InputError
from mogpcpd.jobs.interrupts import ctrl_c_ignored

from .members import Member
from .task import Outcome, Task, examine

try:
    import dask
    from distributed import Client, KilledWorker, LocalCluster, as_completed
except ImportError as error:
    raise InputError(
        "--jobs and --scheduler need Dask. Install it with: pip install 'dask[distributed]'"
    ) from error

# Each local worker keeps to one core.
_WORKER_ENVIRONMENT = {
    "TF_NUM_INTRAOP_THREADS": "1",
    "TF_NUM_INTEROP_THREADS": "1",
}
# In bytes: twice what a recording usually takes.
_LEAST_MEMORY = 2e9
_LOCAL_CONFIG = {
    # Dask's own log speaks in tracebacks. What matters of it reaches the user as an outcome.
    "logging": {"distributed": "critical"},
    # With Dask's value, the memory of every chunk goes back to the system and is faulted in again.
    "distributed.nanny.pre-spawn-environ.MALLOC_TRIM_THRESHOLD_": None,
    "distributed.worker.profile.enabled": False,
}


@contextmanager
def examine_on_cluster(
    tasks: dict[Member, Task], workers: int, scheduler: str | None
) -> Iterator[Iterator[tuple[Member, Outcome]]]:
    """Yield the outcomes as they come, from `scheduler` or else from that many local workers."""
    with ExitStack() as stack:
        for logger in map(logging.getLogger, ("distributed", "distributed.client")):
            stack.callback(logger.setLevel, logger.level)
            logger.setLevel(logging.CRITICAL)
        if scheduler is None:
            stack.enter_context(dask.config.set(_LOCAL_CONFIG))
            # The workers inherit this, and so leave a terminal's Ctrl-C to the command.
            with ctrl_c_ignored():
                scheduler = stack.enter_context(_local_cluster(workers)).scheduler_address
        client = stack.enter_context(_connect(scheduler))
        if not client.nthreads():
            warnings.warn("The cluster has no worker yet. Waiting for one.", stacklevel=1)
        _warn_of_memory_limits(client)
        yield _outcomes(client, tasks)


def _warn_of_memory_limits(client: Client) -> None:
    """Dask pauses a worker near its limit until memory is freed, and TensorFlow's never is."""
    workers = client.scheduler_info()["workers"].values()
    if any(0 < (worker["memory_limit"] or 0) < _LEAST_MEMORY for worker in workers):
        warnings.warn(
            f"Some workers may use under {_LEAST_MEMORY / 1e9:g} GB, and can pause for good. "
            "Start them with --memory-limit 0.",
            stacklevel=1,
        )


def _local_cluster(workers: int) -> LocalCluster:
    return LocalCluster(
        n_workers=workers,
        threads_per_worker=1,
        host="127.0.0.1",
        dashboard_address=None,
        # With no dashboard the scheduler still serves HTTP, by default on a fixed port.
        scheduler_kwargs={"dashboard_address": "127.0.0.1:0"},
        memory_limit=0,
        silence_logs=logging.CRITICAL,
        env={name: os.environ.get(name, value) for name, value in _WORKER_ENVIRONMENT.items()},
    )


def _connect(address: str) -> Client:
    remedy = "Give the address that `dask scheduler` prints, as in tcp://HOST:8786."
    # Given no address, Dask would start a cluster of its own.
    if not address.strip():
        raise InputError(f"--scheduler is empty. {remedy}")
    try:
        return Client(address, set_as_default=False)
    except (OSError, RuntimeError, TypeError, ValueError) as error:
        raise InputError(f"No Dask scheduler answers at {address} ({error}). {remedy}") from error


def _outcomes(
    client: Client, tasks: dict[Member, Task], *, alone: bool = False
) -> Iterator[tuple[Member, Outcome]]:
    futures = client.map(examine, list(tasks.values()), pure=False)
    members = {future.key: member for future, member in zip(futures, tasks, strict=True)}
    suspects = []
    for future in as_completed(futures, loop=client.loop):
        member = members[future.key]
        try:
            outcome = future.result()
        except CancelledError as error:
            raise InputError(
                "The scheduler is gone, or has dropped the work. Run the same command to go on."
            ) from error
        except KilledWorker:
            # Dask also blames a recording that only waited behind the one that kills workers.
            if not alone:
                suspects.append(member)
                continue
            outcome = Outcome(error="Every worker that took it died. Try it without a cluster.")
        except Exception as error:
            outcome = Outcome(
                error=f"The cluster cannot run it ({type(error).__name__}: {error}). Install the "
                "same mogpcpd on the scheduler and on every worker."
            )
        future.release()
        yield member, outcome
    for member in suspects:
        yield from _outcomes(client, {member: tasks[member]}, alone=True)
