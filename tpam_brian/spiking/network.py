"""A compiled memory: give it a cue, and get spikes or live Brian2 objects."""

import logging
from collections.abc import Mapping, Sequence
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import ArrayLike
from scipy.sparse import issparse

from ..arrays import require_count
from ..errors import InputError
from ..reference.data_memory import DataMemory
from ..reference.imperfections import Imperfections
from ..spikes import Spikes, within_run
from ..units import Time, format_time, positive_seconds
from .circuit.cues import idle_lines
from .circuit.neuron_model import CircuitParameters
from .circuit.record import RECURRENT, Circuit
from .decoding.state import Decoded, require_decodable
from .exports.project import export
from .models.presets import load_parameters
from .notices import memory_notices
from .run import Run
from .simulators import backends
from .trials import LaterCues, Memory, Trials

if TYPE_CHECKING:
    from .simulators.live import BrianParts

_log = logging.getLogger("tpam_brian")


def compile_network(
    memory: Memory,
    preset: str | Path = "tuned",
    period: Time = "200 ms",
    *,
    parameters: Mapping[str, Any] | None = None,
    imperfections: Mapping[str, Any] | None = None,
    seed: int = 0,
) -> "SpikingNetwork":
    """The spiking network that holds `memory`.

    Parameters
    ----------
    memory : TPAM, PlasticMemory or DataMemory
        A DataMemory's network takes rows of data as cues, and has readout neurons.
    preset : str or Path, default "tuned"
        `biological`, `tuned`, `paper`, `resonator`, or a file from `tpam tune`.
    period : time, default "200 ms"
        T, the length of a cycle. A time is text with a unit, or a Brian2 quantity.
    parameters : dict, optional
        Circuit parameters that replace the preset's.
    imperfections : dict, optional
        Noise, damage and rounding, by the names of a config's `imperfections:` section.
    seed : int, default 0
        Draws the imperfections.
    """
    if not isinstance(memory, Memory):
        raise InputError(f"memory must be a TPAM, not {type(memory).__name__}. Make one with TPAM(patterns).")
    require_count("seed", seed, least=0)
    period_s = positive_seconds(period, "period")
    flaws = Imperfections.parse(imperfections or {}, "imperfections")
    recurrent = memory.tpam if isinstance(memory, DataMemory) else memory
    chosen = load_parameters(preset, parameters or {}, period_s, learning=recurrent._learning)
    network = SpikingNetwork(memory, chosen, period_s, flaws, seed)
    for notice in memory_notices(recurrent, preset, chosen, parameters or {}):
        _log.warning("%s", notice)
    return network


class SpikingNetwork:
    """Made by `compile_network`.

    Attributes
    ----------
    parameters
        The circuit's parameters, with times in cycles and voltages in mV.
    period : float
        T, in seconds.
    """

    def __init__(
        self,
        memory: Memory,
        parameters: CircuitParameters,
        period: float,
        flaws: Imperfections,
        seed: int,
    ) -> None:
        self.parameters = parameters
        self.period = period
        self._trials = Trials(memory, parameters, period, flaws, seed)

    def __repr__(self) -> str:
        model, synapses = type(self.parameters).__module__.rpartition(".")[2], self.circuit.parts[RECURRENT].pre.size
        sizes = ", ".join(f"{self.circuit.parts[name].size:,} {name}" for name in self.circuit.firing_populations)
        return f"<SpikingNetwork ({model}): {sizes}; {synapses:,} recurrent synapses; T = {format_time(self.period)}>"

    @property
    def circuit(self) -> Circuit:
        """The populations and connections as read-only arrays. `circuit.parts` has each by its name."""
        return self._trials.assemble().circuit

    def simulate(
        self,
        cue: ArrayLike,
        duration: Time = "5 s",
        *,
        dt: Time = "0.1 ms",
        backend: backends.Backend = "standalone",
        record: Sequence[int] | None = None,
        later_cues: LaterCues = (),
        seed: int | None = None,
    ) -> Run:
        """Give the cue in the first cycle, let the network run by itself, and decode its last cycles.

        Parameters
        ----------
        cue : complex array of shape (N,), or a row of data for a DataMemory
            Its overall scale does not matter.
        duration : time, default "5 s"
            At least five cycles.
        dt : time, default "0.1 ms"
            The time step. Up to T / 200 recalls as well, and is faster.
        backend : {"standalone", "runtime"}, default "standalone"
            Compiled C++, or Brian2 in this process. Both give the same spikes.
        record : list of int, optional
            Excitatory neurons whose voltage and currents go into `run.traces`.
        later_cues : list of (time, cue), optional
            They switch the network to other memories.
        seed : int, optional
            Draws other membrane noise for the same network.
        """
        return self._trials.simulate(
            [cue], [self._trials.volley(cue)], duration, dt, backend, record, later_cues, seed, 1, False
        )[0]

    def simulate_many(
        self,
        cues: Any,
        duration: Time = "5 s",
        *,
        dt: Time = "0.1 ms",
        backend: backends.Backend = "standalone",
        record: Sequence[int] | None = None,
        seed: int | None = None,
        jobs: int | None = None,
        progress: bool | None = None,
    ) -> list[Run]:
        """Load the network once, and ask it many times. Each run is exactly what `simulate` gives for its cue.

        Parameters
        ----------
        cues : array of shape (count, N), or (count, columns) for a DataMemory
            A cue in each row.
        duration, dt, backend, record, seed
            As for `simulate`.
        jobs : int, optional
            Simulators at a time, each with a copy of the synapses. By default one a core, as far as they fit in
            memory. The `runtime` back end runs one.
        progress : bool, optional
            Whether to show a bar. By default it appears after two seconds.

        Returns
        -------
        list of Run
            One for each cue, in order.
        """
        rows = _rows(cues)
        volleys = []
        for number, cue in enumerate(rows):
            try:
                volleys.append(self._trials.volley(cue))
            except InputError as error:
                raise InputError(f"cues[{number}]: {error}") from None
        jobs = backends.choose_jobs(jobs, backend, len(rows), self.circuit)
        return self._trials.simulate(rows, volleys, duration, dt, backend, record, (), seed, jobs, progress)

    def to_brian(
        self, cue: ArrayLike | None = None, *, dt: Time = "0.1 ms", later_cues: LaterCues = ()
    ) -> "BrianParts":
        """Live Brian2 objects on the current device, to extend and run yourself.

        Parameters
        ----------
        cue : complex array of shape (N,), or a row of data for a DataMemory, optional
            Without one, the memory rests until your own synapses, or spikes that you give to `parts.cue`, drive it.
        dt, later_cues
            As for `simulate`. The times of cues count from when these objects first run.
        """
        if self._trials.flaws.stray_spikes:
            raise InputError("Stray spikes come in mid-run, so they need simulate(), which knows the duration.")
        schedule = self._trials.schedule(dt, dt, None)
        first = idle_lines(self._trials.site.neurons) if cue is None else self._trials.volley(cue)
        circuit = self._trials.driven(first, later_cues, replace(schedule, duration=np.inf))
        from .simulators.brian_objects import build
        from .simulators.live import BrianParts

        return BrianParts(build(circuit, schedule.dt, unique_names=True))

    def export(
        self,
        cue: ArrayLike,
        folder: str | Path,
        duration: Time = "5 s",
        *,
        dt: Time = "0.1 ms",
        record: Sequence[int] | None = None,
        later_cues: LaterCues = (),
        target: str = "cpp",
    ) -> None:
        """Write a project that runs what `simulate` would, without this package.

        Parameters
        ----------
        cue, duration, dt, record, later_cues
            As for `simulate`.
        folder : str or Path
            A new or empty folder.
        target : {"cpp", "brian2", "pynn"}, default "cpp"
            A C++ project, a Brian2 script, or a PyNN script for NEST.
        """
        schedule = self._trials.schedule(duration, dt, None)
        circuit = self._trials.driven(self._trials.volley(cue), later_cues, schedule, self._trials.neuron_list(record))
        export(target, circuit, schedule, Path(folder))

    def decode(self, indices: ArrayLike, times: Any, duration: Time) -> Decoded:
        """The `state`, `period` and `status` in excitatory spikes from a run of your own.

        Parameters
        ----------
        indices, times : arrays of shape (spikes,)
            Each spike's neuron and time. Plain times are seconds, and the units of Brian2 and of Neo are honoured.
        duration : time
            The length of that run: at least five cycles.
        """
        length = positive_seconds(duration, "duration")
        require_decodable(length, self.period)
        spikes = Spikes(indices, times)
        self._trials.neuron_list(spikes.indices, "indices")
        return self._trials.decode(within_run(spikes, length, "of these spikes"), length)


def _rows(cues: Any) -> Sequence[Any]:
    rows = cues.toarray() if issparse(cues) else cues.to_numpy() if hasattr(cues, "to_numpy") else cues
    rows = list(rows) if np.iterable(rows) else [rows]
    if any(np.ndim(row) == 0 for row in rows):
        raise InputError("cues must be a table with one cue a row. For a single cue, use simulate().")
    return rows
