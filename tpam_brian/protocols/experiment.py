"""What the experiments share: one sweep point, checked and ready to run its trials anywhere."""

import hashlib
import logging
from abc import ABC, abstractmethod
from collections.abc import Callable
from dataclasses import dataclass, field, replace
from functools import partial
from pathlib import Path
from typing import Any, ClassVar, TypeAlias

import numpy as np

from ..arrays import Complexes
from ..errors import InputError
from ..reference.attractor import AttractorMemory, Recall
from ..reference.data_memory import DataMemory
from ..reference.imperfections import damaged_weights, damages_weights, dead_neurons, stray_spikes, stream
from ..reference.measures import Status, is_runaway, similarity
from ..spiking.backends import require_recordable, require_steppable
from ..spiking.compiler import fastest_time_constant
from ..spiking.decoding import require_decodable
from ..spiking.network import SpikingNetwork
from ..spiking.neuron_model import CircuitParameters
from ..spiking.presets import load_parameters
from ..spiking.run import Run
from ..spiking.timing import Schedule
from ..units import format_time
from .sections import DynamicsSettings, SizeSettings, SpikingSettings

Row: TypeAlias = dict[str, Any]
Arrays: TypeAlias = dict[str, Any]
Loader: TypeAlias = Callable[..., Any]  # calls a function on arguments, once for all points of a sweep

COST_COLUMNS = ("cycles_to_settle", "spikes", "synaptic_events")
_RIVALS_SHOWN = 30  # in an example's overlaps

log = logging.getLogger("tpam_brian")


@dataclass(frozen=True)
class Trial:
    """What both models are given, and the answer that they are scored against."""

    seed: int
    memory: Any
    cue: Any
    target: int
    later_cue: Complexes | None = None


@dataclass
class Outcome:
    """A row of scores per model, and arrays where they were asked for."""

    rows: list[Row] = field(default_factory=list)
    arrays: Arrays = field(default_factory=dict)
    compiler: str | None = None


class Experiment(ABC):
    columns: ClassVar[tuple[str, ...]]
    headline: ClassVar[str]  # the column by which a trial is typical or not
    gallery: ClassVar[int] = 0  # how many trials the figure shows beside the typical one

    peak_bytes: float  # of one trial
    input_checksum = ""  # of what was read from the user's files

    def __init__(self, settings: Any, neurons: int) -> None:
        self.settings = settings
        self.parameters: CircuitParameters | None = None
        if spiking := settings.spiking:
            self.parameters = load_parameters(spiking.preset, spiking.parameters, spiking.period, "spiking")
            self._check_spiking(spiking, self.parameters, neurons)

    @abstractmethod
    def draw(self, number: int) -> Trial: ...

    @abstractmethod
    def _reference(self, trial: Trial, detailed: bool) -> tuple[Row, Arrays]: ...

    @abstractmethod
    def _score_spikes(self, trial: Trial, run: Run) -> tuple[Row, Arrays]: ...

    @property
    def models(self) -> tuple[str, ...]:
        return ("reference", "spiking") if self.parameters else ("reference",)

    @property
    def trial_numbers(self) -> range:
        return range(self.settings.first_trial, self.settings.first_trial + self.settings.trials)

    def run(self, number: int, detailed: bool = False) -> Outcome:
        """One trial of every model. A `detailed` outcome has the arrays for a figure."""
        trial = self.draw(number)
        row, arrays = self._reference(trial, detailed)
        outcome = Outcome([{"model": "reference", **row}], arrays if detailed else {})
        if self.parameters:
            record = self.settings.spiking.record
            run = self._simulate(trial, self.parameters)
            row, arrays = self._score_spikes(trial, run)
            outcome.rows.append({"model": "spiking", **row, **_run_columns(run)})
            outcome.compiler = run.compiler
            if detailed or record.spikes or record.neurons:
                outcome.arrays |= arrays | _run_arrays(run)
            if detailed:
                outcome.arrays |= overlap_arrays("", _tpam(trial.memory), run.states, trial.target)
        return outcome

    def try_parameters(self, number: int, candidates: list[CircuitParameters]) -> list[Row]:
        """One trial of the spiking model under each candidate, all on the same memory and cue."""
        trial = self.draw(number)
        runs = (self._simulate(trial, parameters) for parameters in candidates)
        return [self._score_spikes(trial, run)[0] | {"period_s": run.period, "status": run.status} for run in runs]

    def export(self, folder: Path) -> None:
        if not self.parameters:
            raise InputError("This config has no `spiking:` section, so there is nothing to export.")
        trial = self.draw(self.settings.first_trial)
        self._network(trial, self.parameters).export(trial.cue, folder, **self._run_options(trial))

    def _trial_seed(self, number: int, *sizes: int) -> int:
        """It depends on the sizes, so that points are independent, but never on what else the sweep has."""
        digest = hashlib.sha256(repr((self.settings.seed, number, *sizes)).encode()).digest()
        return int.from_bytes(digest[:8], "big")

    def _others(self, trial_seed: int, target: int, count: int) -> list[int]:
        """The stored items that are mixed into the cue, and one more."""
        wanted = min(len(self.settings.cue.mix) + 1, count - 1)
        offsets = stream(trial_seed, "others").choice(count - 1, wanted, replace=False)
        return [(target + 1 + int(offset)) % count for offset in offsets]

    def _recall(self, trial: Trial, cue: Complexes, history: bool) -> Recall:
        """The complex model's recall, with each imperfection that has a meaning for it."""
        memory, flaws, seed = _tpam(trial.memory), self.settings.imperfections, trial.seed
        if damages_weights(flaws):
            memory = memory.with_weights(damaged_weights(memory.sparse_weights, flaws, seed))
            cue = cue * ~dead_neurons(flaws, memory.neurons, seed)
        dynamics: DynamicsSettings = self.settings.reference
        recall_from = partial(memory.recall, max_steps=dynamics.max_steps, update=dynamics.update, seed=seed)
        recall = recall_from(cue, history=history)
        if flaws.stray_spikes:
            neurons, turns = stray_spikes(flaws, memory.neurons, memory.active, seed)
            disturbed = recall.state.copy()
            disturbed[neurons] = np.exp(2j * np.pi * turns)
            recall = recall_from(disturbed, history=history)
        if recall.converged:
            return recall
        # An overloaded network can swing between noise and an echo of its cue. That is no recall, so the worse of
        # two successive states counts; the echo alone would show a capacity that grows without end.
        states = np.array([recall.state, recall_from(recall.state, max_steps=1).state])
        return replace(recall, state=states[similarity(states, memory.pattern(trial.target)).argmin()])

    def _network(self, trial: Trial, parameters: CircuitParameters) -> SpikingNetwork:
        settings = self.settings
        return SpikingNetwork(trial.memory, parameters, settings.spiking.period, settings.imperfections, trial.seed)

    def _simulate(self, trial: Trial, parameters: CircuitParameters) -> Run:
        backend = self.settings.spiking.backend
        return self._network(trial, parameters).simulate(trial.cue, backend=backend, **self._run_options(trial))

    def _run_options(self, trial: Trial) -> dict[str, Any]:
        spiking = self.settings.spiking
        later = [] if trial.later_cue is None else [(format_time(self.settings.cue.switch_at), trial.later_cue)]
        times = {"duration": format_time(spiking.duration), "dt": format_time(spiking.dt)}
        return {**times, "record": spiking.record.neurons, "later_cues": later}

    def _check_spiking(self, spiking: SpikingSettings, parameters: CircuitParameters, neurons: int) -> None:
        schedule, traced = Schedule(spiking.duration, spiking.dt), spiking.record.neurons
        fastest = fastest_time_constant(parameters, self.settings.imperfections, spiking.period)
        require_decodable(spiking.duration, spiking.period, "spiking.duration")
        require_steppable(schedule, fastest, "spiking.")
        require_recordable(schedule, spiking.period, neurons, len(traced), "spiking.duration")
        if traced and max(traced) >= neurons:
            key = "spiking.record.neurons"
            raise InputError(f"{key} has {max(traced)}, but neurons run from 0 to {neurons - 1}.", key)


def require_sizes(sizes: SizeSettings) -> None:
    if sizes.active > sizes.neurons:
        message = f"memory.active ({sizes.active}) cannot exceed memory.neurons ({sizes.neurons})."
        raise InputError(message, "memory.active")


def require_enough_to_mix(mix: tuple[float, ...], stored: int) -> None:
    if len(mix) >= stored:
        message = f"cue.mix adds {len(mix)} other items to the target, but only {stored} in all are stored."
        raise InputError(f"{message} Store more, or shorten cue.mix.", "cue.mix")


def checksum(*arrays: np.ndarray) -> str:
    return hashlib.sha256(b"".join(array.tobytes() for array in arrays)).hexdigest()


def state_columns(memory: AttractorMemory, state: Complexes, target: int) -> Row:
    return {"similarity": similarity(state, memory.pattern(target)), "active": np.count_nonzero(state)}


def recall_columns(memory: AttractorMemory, recall: Recall) -> Row:
    firing = int(np.count_nonzero(recall.state))
    status: Status = "settled" if recall.converged else "unsettled"
    if not firing or is_runaway(firing, memory.active, memory.neurons):
        status = "runaway" if firing else "silent"
    return {"status": status}


def overlap_arrays(prefix: str, memory: AttractorMemory, states: Any, target: int) -> Arrays:
    """The overlap at each step with the target (first) and with its strongest rivals."""
    overlaps = memory.overlaps(states)
    rivals = np.argsort(-overlaps.max(axis=0), kind="stable")
    shown = np.concatenate([[target], rivals[rivals != target][:_RIVALS_SHOWN]])
    return {f"{prefix}overlaps": overlaps[:, shown], f"{prefix}overlap_patterns": shown}


def _tpam(memory: AttractorMemory | DataMemory) -> AttractorMemory:
    return memory.tpam if isinstance(memory, DataMemory) else memory


def _run_columns(run: Run) -> Row:
    return {"period_s": run.period, "status": run.status, **run.cost._asdict()}


def _run_arrays(run: Run) -> Arrays:
    arrays = {"state": run.state, "cycle_s": run.cycle, "duration_s": run.duration, "dt_s": run.dt}
    for population, spikes in run.spikes.items():
        arrays |= {f"{population}_indices": spikes.indices, f"{population}_times": spikes.times}
    if run.recorded:
        arrays |= {"recorded": run.recorded, **{f"trace_{name}": trace for name, trace in run.traces.items()}}
    return arrays
