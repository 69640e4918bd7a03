"""Progress bars, on standard error."""

import threading
from collections.abc import Callable
from functools import cached_property
from typing import Any

from tqdm import tqdm

from .threads import is_one_of_many

_PATIENCE = 2  # seconds


class _Bar(tqdm):
    _lock = threading.RLock()  # tqdm's own is a semaphore, which a worker process that is stopped would leak

    @staticmethod
    def status_printer(file: Any) -> Callable[[str], Any]:
        """A log file gets whole lines, so that a notice never lands on one of them."""
        if file.isatty():
            return tqdm.status_printer(file)
        return lambda status: print(status, file=file, flush=True)


def progress_bar(total: int, done: int, shown: bool | None, unit: str = "trial", title: str = "") -> tqdm:
    """With `shown` None, the bar appears only if the work takes a while, and is no part of a sweep."""
    delay = _PATIENCE if shown is None else 0
    hidden = is_one_of_many() if shown is None else not shown
    bar = _Bar(total=total, initial=done, unit=unit, desc=title, disable=hidden, dynamic_ncols=True, delay=delay)
    if not hidden and not bar.fp.isatty():
        bar.mininterval = 10  # keep log files short
    return bar


class TrialProgress:
    """One bar over the steps of a single trial, or else over the cues. Its clock starts when a simulator does."""

    def __init__(self, trials: int, steps: int, shown: bool | None) -> None:
        self._trials, self._steps, self._shown = trials, steps, shown

    @cached_property
    def _bar(self) -> tqdm:
        if self._trials == 1:
            return progress_bar(self._steps, 0, self._shown, "step", "Simulating")
        return progress_bar(self._trials, 0, self._shown, "cue")

    def advance(self, steps: int) -> None:
        self._bar.update(steps - self._bar.n if self._trials == 1 else 0)

    def finish_one(self) -> None:
        self._bar.update(self._steps - self._bar.n if self._trials == 1 else 1)

    def close(self) -> None:
        if "_bar" in vars(self):
            self._bar.close()
