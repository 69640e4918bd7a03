"""Where trials run: in this process, in a pool of processes, or on a Dask cluster."""

import logging
import os
import signal
import threading
import time
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import FIRST_COMPLETED, BrokenExecutor, CancelledError, wait
from contextlib import contextmanager, suppress
from functools import cache
from itertools import islice
from typing import Any, TypeAlias

import psutil

from ..errors import InputError, RunError

Task: TypeAlias = tuple[Any, Callable[[], Any]]  # a tag, and the work
Executor: TypeAlias = Callable[[Iterable[Task]], Iterator[tuple[Any, Any]]]  # tags and results, as they finish

_CONNECT_TIMEOUT = 10  # seconds
_WORKER_ENVIRONMENT = {
    **dict.fromkeys(("OPENBLAS_NUM_THREADS", "OMP_NUM_THREADS", "MKL_NUM_THREADS"), "1"),
    # By default glibc gives a trial's arrays back to the system, and the next trial pays for each page again.
    "MALLOC_MMAP_THRESHOLD_": str(2**25),
    "MALLOC_TRIM_THRESHOLD_": str(2**27),
}

_log = logging.getLogger("tpam_brian")


def core_count() -> int:
    """The cores that this process may use, in a container or a batch job too."""
    from loky import cpu_count

    return cpu_count()


@contextmanager
def open_executor(jobs: int, scheduler: str | None) -> Iterator[Executor]:
    if scheduler:
        with _cluster(scheduler) as executor:
            yield executor
    elif jobs > 1:
        with _pool(jobs) as executor:
            yield executor
    else:
        yield lambda tasks: ((tag, _on_one_thread(work)) for tag, work in tasks)


@cache
def _thread_pools() -> Any:
    from threadpoolctl import ThreadpoolController

    return ThreadpoolController()


def _on_one_thread(work: Callable[[], Any]) -> Any:
    """BLAS adds up in another order on more threads, and results must not depend on where a trial ran."""
    with _thread_pools().limit(limits=1):
        return work()


def _in_flight(
    tasks: Iterable[Task],
    submit: Callable[[Any], Any],
    first_done: Callable[[Any], Any],
    room: Callable[[], int],
) -> Iterator[tuple[Any, Any]]:
    """Keeps a few tasks under way, so that a million of them take no more memory than ten."""
    waiting = iter(tasks)
    running: dict[Any, Any] = {}
    while True:
        running |= {submit(work): tag for tag, work in islice(waiting, max(room() - len(running), 0))}
        if not running:
            return
        for future in first_done(list(running)):
            yield running.pop(future), future.result()


@contextmanager
def _pool(jobs: int) -> Iterator[Executor]:
    # Unlike multiprocessing, loky needs no `if __name__ == "__main__"` in the user's script.
    from loky import ProcessPoolExecutor

    arguments = os.getpid(), _log.getEffectiveLevel()
    pool = ProcessPoolExecutor(jobs, initializer=_start_worker, initargs=arguments, env=_WORKER_ENVIRONMENT)
    try:
        yield lambda tasks: _in_flight(
            tasks,
            lambda work: pool.submit(_on_one_thread, work),
            lambda futures: wait(futures, return_when=FIRST_COMPLETED).done,
            lambda: 2 * jobs,
        )
    except BrokenExecutor:
        raise RunError("A worker process died, perhaps for lack of memory. Try fewer --jobs.") from None
    finally:
        pool.shutdown(kill_workers=True)


def _start_worker(parent: int, log_level: int) -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # Ctrl-C is the parent's to handle
    _log.setLevel(log_level)
    _log.addHandler(logging.StreamHandler())
    threading.Thread(target=_end_with, args=(parent,), daemon=True).start()


def _end_with(parent: int) -> None:
    """A parent that is killed outright cannot stop its workers, so each watches for that."""
    while os.getppid() == parent:
        time.sleep(0.1)
    for child in psutil.Process().children(recursive=True):
        with suppress(psutil.Error):
            child.kill()
    os._exit(1)


@contextmanager
def _cluster(address: str) -> Iterator[Executor]:
    try:
        import distributed
    except ImportError:
        raise InputError("--scheduler needs Dask. Install this package with its `cluster` extra.") from None
    try:
        client = distributed.Client(address, timeout=_CONNECT_TIMEOUT)
    except (OSError, ValueError) as error:
        raise InputError(f"No Dask scheduler answers at {address}: {str(error).splitlines()[0]}") from None

    with client:
        if not client.nthreads():
            _log.warning("The scheduler has no workers yet. Waiting for them.")
        try:
            yield lambda tasks: _in_flight(
                tasks,
                lambda work: client.submit(_on_one_thread, work, pure=False),
                lambda futures: distributed.wait(futures, return_when="FIRST_COMPLETED").done,
                lambda: 2 * sum(client.nthreads().values()) + 2,
            )
        except (
            distributed.KilledWorker,
            CancelledError,
            distributed.comm.CommClosedError,
        ) as error:
            raise RunError(f"The cluster could not finish a trial: {str(error).splitlines()[0]}") from None
