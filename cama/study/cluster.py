"""Handing jobs to Dask workers, on this machine or behind a scheduler."""

import contextlib
import itertools
import logging
from collections.abc import Generator

import dask
import distributed
from dask.system import CPU_COUNT
from distributed import Client, Future, LocalCluster, as_completed
from packaging.version import Version

from cama.problem.errors import CamaError
from cama.problem.instance import Instance
from cama.study.execute import execute
from cama.study.record import Job
from cama.study.store import Record

LOOPBACK = "127.0.0.1"
LOST = "lost the scheduler; finished runs are stored, and the same command resumes"

# Dask's own monitors would run inside the process whose time is being measured.
QUIET = {
    "distributed.worker.profile.enabled": False,
    "distributed.admin.tick.interval": "1s",
    "distributed.admin.tick.limit": "1h",
    "distributed.admin.system-monitor.interval": "10s",
    "distributed.admin.system-monitor.gil.enabled": False,
    "distributed.scheduler.work-stealing": False,
    "distributed.scheduler.worker-ttl": None,
    "distributed.admin.large-graph-warning-threshold": "1TB",  # A job carries its instance.
}
# A daemon may not start processes, which one's own algorithm may want to.
NO_DAEMONS = {"distributed.worker.daemon": False}
# A terminal interrupts local workers too, but it is for the runner to close them.
IGNORE_CTRL_C = "import signal; signal.signal(signal.SIGINT, signal.SIG_IGN)"


def run_jobs(
    jobs: list[Job], instances: dict[str, Instance], workers: int | None, scheduler: str | None
) -> Generator[tuple[Job, Record | str], None, None]:
    """Yield each job as it ends, with its record or the reason why it failed."""
    waiting = iter(jobs)
    running: dict[Future, Job] = {}
    workers = min(workers or CPU_COUNT, len(jobs))
    with dask.config.set(QUIET | NO_DAEMONS), contextlib.ExitStack() as opened:
        cluster = scheduler or opened.enter_context(_local_cluster(workers))
        client = opened.enter_context(_connect(cluster))
        ended = as_completed(loop=client.loop)

        def fill() -> None:
            # One job a worker: the order holds, and a crash takes no queued job with it.
            places = _count_workers(client) if scheduler else len(client.cluster.workers)
            for job in itertools.islice(waiting, max(max(places, 1) - len(running), 0)):
                future = client.submit(execute, job, instances[job.instance], pure=False)
                running[future] = job
                ended.add(future)

        try:
            fill()
            for future in ended:
                if future.cancelled():
                    raise CamaError(LOST)
                yield running.pop(future), _result(future)
                fill()
        except OSError as error:
            raise CamaError(LOST) from error


def _result(future: Future) -> Record | str:
    try:
        return future.result()
    except Exception as error:
        text = str(error) if isinstance(error, CamaError) else f"{type(error).__name__}: {error}"
        return " ".join(text.split())


def _count_workers(client: Client) -> int:
    threads = client.nthreads()
    if any(count > 1 for count in threads.values()):
        raise CamaError("start the workers with --nthreads 1: threads would share one CPU clock")
    return len(threads)


def _connect(scheduler: str | LocalCluster) -> Client:
    try:
        return Client(scheduler, set_as_default=False)
    except (OSError, ValueError) as error:
        raise CamaError(f"cannot reach a Dask scheduler at {scheduler}: {error}") from error


def _local_cluster(workers: int) -> LocalCluster:
    # The solver installs without Dask, so nothing need have enforced the extra's lowest version.
    if Version(distributed.__version__) < Version("2024.9"):
        raise CamaError("upgrade Dask to 2024.9 or later: its workers would listen on the network")
    return LocalCluster(
        n_workers=workers,
        threads_per_worker=1,
        host=LOOPBACK,
        # Dask serves health checks over HTTP even with its dashboards off.
        dashboard_address=f"{LOOPBACK}:0",
        scheduler_kwargs={"dashboard": False},
        worker_dashboard_address=None,
        memory_limit=0,
        preload=[IGNORE_CTRL_C],
        silence_logs=logging.CRITICAL,
    )
