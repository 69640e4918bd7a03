"""Timing and peak memory."""

import os
import subprocess
import sys
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress

import psutil
from threadpoolctl import threadpool_limits


def seconds(work: Callable[[], object]) -> float:
    started = time.perf_counter()
    work()
    return time.perf_counter() - started


@contextmanager
def one_core() -> Iterator[None]:
    """For this process and those that it starts, where the system can pin them."""
    cores = os.sched_getaffinity(0) if hasattr(os, "sched_getaffinity") else None
    with threadpool_limits(1):
        if cores:
            os.sched_setaffinity(0, {max(cores)})
        try:
            yield
        finally:
            if cores:
                os.sched_setaffinity(0, cores)


def in_new_process(script: str, **variables: str) -> tuple[str, float, float]:
    """A script's output, its seconds, and the peak gigabytes of its process and their children together."""
    started, peak = time.perf_counter(), 0
    process = psutil.Popen(
        [sys.executable, "-c", script], stdout=subprocess.PIPE, text=True, env=os.environ | variables
    )
    while process.poll() is None:
        with suppress(psutil.Error):
            peak = max(peak, sum(member.memory_info().rss for member in [process, *process.children(recursive=True)]))
        time.sleep(0.02)
    if process.returncode:
        raise RuntimeError(f"This script failed:\n{script}")
    return process.stdout.read().strip(), time.perf_counter() - started, peak / 1e9


def report(name: str, value: float, target: str, met: bool, unit: str = "") -> None:
    print(f"{name:<58}{value:8.3g} {unit:<3}  target {target}: {'met' if met else 'MISSED'}", flush=True)
