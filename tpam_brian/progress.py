"""Progress bars, on standard error."""

import threading
from collections.abc import Callable
from typing import Any

from tqdm import tqdm

_PATIENCE = 2  # seconds


class _Bar(tqdm):
    _lock = threading.RLock()  # tqdm's own is a semaphore, which a worker process that is stopped would leak

    @staticmethod
    def status_printer(file: Any) -> Callable[[str], Any]:
        """A log file gets whole lines, so that a notice never lands on one of them."""
        if file.isatty():
            return tqdm.status_printer(file)
        return lambda status: print(status, file=file, flush=True)


def progress_bar(total: int, done: int, shown: bool | None, unit: str = "trial") -> tqdm:
    """With `shown` None, the bar appears only if the work takes a while."""
    delay = _PATIENCE if shown is None else 0
    hidden = shown is not None and not shown
    bar = _Bar(total=total, initial=done, unit=unit, disable=hidden, dynamic_ncols=True, delay=delay)
    if not hidden and not bar.fp.isatty():
        bar.mininterval = 10  # keep log files short
    return bar
