"""Running every trial of a config that its results folder does not have yet."""

import logging
import platform
import time
from functools import partial
from importlib.metadata import version
from pathlib import Path

import numpy as np
from tqdm import tqdm

from ..arrays import require_count
from ..errors import InputError
from ..limits import available_memory, require_memory
from ..spiking.standalone.compiling import compiler_version
from ..version import __version__
from .checks import run_checks
from .config import Config
from .executors import Executor, core_count, open_executor
from .results import EXAMPLE, GALLERY, Results, load_results
from .store import Store, default_folder, open_store

_WORKER_BYTES = 150e6  # Python and its libraries

_log = logging.getLogger("tpam_brian")


def choose_jobs(config: Config, jobs: int | None, scheduler: str | None) -> int:
    """All cores by default, but no more trials at once than fit in memory. Refuses if not even one does."""
    if jobs is not None:
        require_count("--jobs", jobs)
    if scheduler:  # the workers' memory counts, and they check it themselves
        return 1
    peak = max(point.experiment.peak_bytes for point in config.points)
    try:
        require_memory(peak, "One trial", "Use fewer neurons, or fewer or sparser patterns.", "memory")
    except InputError as error:
        raise config.document.locate(error) from None
    wanted, fitting = jobs or core_count(), max(int(available_memory() // (peak + _WORKER_BYTES)), 1)
    if fitting < wanted:
        _log.warning("Running %d trial(s) at a time, as more would not fit in memory.", fitting)
    return min(wanted, fitting)


def progress_bar(total: int, done: int, shown: bool) -> tqdm:
    bar = tqdm(total=total, initial=done, unit="trial", disable=not shown, dynamic_ncols=True, delay=0.01)
    if shown and not bar.fp.isatty():
        bar.mininterval = 10  # keep log files short
    return bar


def run(
    config: Config, out: Path | None, jobs: int | None, scheduler: str | None, overwrite: bool, progress: bool
) -> Results:
    jobs = choose_jobs(config, jobs, scheduler)
    experiments = [point.experiment for point in config.points]
    every = [(point, trial) for point, e in enumerate(experiments) for trial in range(e.settings.trials)]
    started = time.perf_counter()
    with open_store(out or default_folder(config), config, overwrite) as store:
        missing = [key for key in every if not store.has(*key)]
        if kept := len(every) - len(missing):
            _log.info("%s already has %d of the %d trials.", store.folder, kept, len(every))
        if missing:
            store.update_info(versions=_versions(config))
        with open_executor(min(jobs, len(missing)), scheduler) as execute:
            tasks = (((point, trial), partial(experiments[point].run, trial)) for point, trial in missing)
            with progress_bar(len(every), kept, progress and bool(missing)) as bar:
                for (point, trial), outcome in execute(tasks):
                    store.add(point, trial, outcome)
                    bar.update()
            store.write_table()
            results = load_results(store.folder)
            if len(experiments) == 1 and not (store.folder / f"{EXAMPLE}.npz").exists():
                _save_examples(config, results, store, execute)
        if missing:
            store.update_info(timings={"seconds": time.perf_counter() - started, "trials": len(missing), "jobs": jobs})
        store.update_info(checks=run_checks(config.check, results.summary, results.labels), complete=True)
    return load_results(store.folder)


def _save_examples(config: Config, results: Results, store: Store, execute: Executor) -> None:
    """Runs the median trial again in detail, so that the figure is typical, and the first few for a gallery."""
    experiment = config.points[0].experiment
    scores = results.trials[results.trials["model"] == experiment.models[-1]]
    typical = int(scores.sort_values(experiment.headline, kind="stable")["trial"].iloc[(len(scores) - 1) // 2])
    first = range(min(experiment.gallery, len(scores)))
    details = dict(execute((trial, partial(experiment.run, trial, detailed=True)) for trial in {typical, *first}))
    if first:
        names = [name for name in details[0].arrays if name.endswith("_picture")]
        store.save_arrays(GALLERY, {name: np.array([details[trial].arrays[name] for trial in first]) for name in names})
    store.save_arrays(EXAMPLE, details[typical].arrays | {"trial": typical})


def _versions(config: Config) -> dict[str, str | None]:
    compiles = any(point.experiment.parameters for point in config.points)
    return {
        "tpam_brian": __version__,
        "python": platform.python_version(),
        **{name: version(name) for name in ("brian2", "numpy", "scipy")},
        "compiler": compiler_version() if compiles else None,
    }
