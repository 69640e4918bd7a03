"""The work behind a network's methods: cues into circuits, and what a back end records into runs."""

from collections.abc import Sequence
from dataclasses import replace
from functools import cached_property
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import ArrayLike

from ..arrays import Integers, require_count, vectors
from ..errors import InputError
from ..progress import progress_bar
from ..reference.attractor import AttractorMemory
from ..reference.data_memory import DataMemory
from ..reference.imperfections import Imperfections, stray_spikes, stream
from ..spikes import Spikes
from ..units import Time, format_time, positive_seconds, seconds
from .circuit.compiler import Compiler, fastest_time_constant
from .circuit.cues import Volley, cue_circuit, encode_cue, with_forced_spikes
from .circuit.neuron_model import Assembly, CircuitParameters
from .circuit.record import EXCITATORY, READOUT, Circuit, Probe
from .circuit.timing import Schedule, on_grid
from .decoding.data import DataStages
from .decoding.state import Decoded, decode, require_decodable
from .plastic_memory import PlasticMemory
from .run import Run, Traces
from .simulators import backends
from .simulators.recording import Batch, Recording

Memory: TypeAlias = AttractorMemory | DataMemory | PlasticMemory
LaterCues: TypeAlias = Sequence[tuple[Time, ArrayLike]]


class Trials:
    """One compiled memory, which is asked any number of times."""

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
        self.flaws, self._seed = flaws, seed
        self._stages: DataStages | None = None
        if isinstance(memory, DataMemory):
            self._stages, memory = DataStages(memory), memory.tpam
        wiring = memory._wiring(parameters.lead) if isinstance(memory, PlasticMemory) else memory
        self._compiler = Compiler(wiring, parameters, period, flaws, seed)
        self.site = self._compiler.site
        self._stored = None if isinstance(memory, PlasticMemory) else memory._patterns  # only for a run's plot
        self._assemblies: dict[bool, Assembly] = {}  # without and with what recording needs

    def simulate(
        self,
        cues: Sequence[Any],
        volleys: Sequence[Volley],
        duration: Time,
        dt: Time,
        backend: backends.Backend,
        record: Sequence[int] | None,
        later_cues: LaterCues,
        seed: int | None,
        jobs: int,
        progress: bool | None,
    ) -> list[Run]:
        schedule, recorded = self.schedule(duration, dt, seed), self.neuron_list(record)
        require_decodable(schedule.duration, self.period)
        backends.require_recordable(schedule, self.period, self.site.neurons, len(recorded) * len(cues))
        runs: list[Run] = []

        def collect(circuit: Circuit, recording: Recording) -> None:
            last_cue = later_cues[-1][1] if len(later_cues) else cues[len(runs)]
            runs.append(self._run(circuit, recording, schedule, last_cue))
            bar.update()

        with progress_bar(len(cues), 0, progress, "cue") as bar:
            batch = Batch(len(cues), lambda n: self.driven(volleys[n], later_cues, schedule, recorded), collect)
            backends.simulate_batch(batch, schedule, backend, jobs)
        return runs

    def _run(self, circuit: Circuit, recording: Recording, schedule: Schedule, cue: ArrayLike) -> Run:
        spikes, degrees = dict(recording.spikes), dict(self._out_degrees)
        for source in circuit.sources:
            lines, steps = on_grid(source, schedule.dt)
            spikes[source.name] = Spikes(lines, steps * schedule.dt).between(0, schedule.duration)
            degrees[source.name] = circuit.out_degrees(source.name)
        assembly = self.assemble(traced=bool(circuit.probe))
        traces = {name: recording.variables[variable] for name, variable in assembly.traces.items() if circuit.probe}
        decoded = self.decode(spikes[EXCITATORY], schedule.duration)
        run = Run(
            decoded.state,
            decoded.period,
            decoded.status,
            spikes,
            Traces(traces, assembly.unit),
            circuit.probe.neurons if circuit.probe else (),
            schedule.duration,
            schedule.dt,
            self.period,
            degrees,
            recording.compiler,
            stored=self._stored,
        )
        if self._stages is None:
            return run
        return replace(run, readout=self._stages.decode(cue, decoded, spikes[READOUT], run.cycle, run.duration))

    @cached_property
    def _out_degrees(self) -> dict[str, Integers]:
        circuit = self.assemble().circuit
        return {name: circuit.out_degrees(name) for name in circuit.firing_populations}

    def assemble(self, traced: bool = False) -> Assembly:
        if traced not in self._assemblies:
            assembly = self._compiler.assemble(traced)
            readout = self._stages.readout.circuit(self.site) if self._stages else Circuit()
            self._assemblies[traced] = replace(assembly, circuit=assembly.circuit + readout)
        return self._assemblies[traced]

    def decode(self, spikes: Spikes, duration: float) -> Decoded:
        refractory = self.parameters.refractory * self.period
        return decode(spikes, self.site.neurons, self.site.active, self.period, refractory, duration)

    def schedule(self, duration: Time, dt: Time, seed: int | None) -> Schedule:
        if seed is not None:
            require_count("seed", seed, least=0)
        noise_seed = int(stream(self._seed if seed is None else seed, "noise").integers(2**31))
        schedule = Schedule(positive_seconds(duration, "duration"), positive_seconds(dt, "dt"), noise_seed)
        backends.require_steppable(schedule, fastest_time_constant(self.parameters, self.flaws, self.period))
        return schedule

    def neuron_list(self, neurons: Any, name: str = "record") -> tuple[int, ...]:
        chosen: Integers = np.atleast_1d(np.asarray(() if neurons is None else neurons))
        whole = chosen.ndim == 1 and chosen.dtype.kind in "iu"
        if chosen.size and not (whole and chosen.min() >= 0 and chosen.max() < self.site.neurons):
            raise InputError(f"{name} must list neurons from 0 to {self.site.neurons - 1}, such as [0, 1].")
        return tuple(chosen.tolist())

    def driven(
        self, first: Volley, later_cues: LaterCues, schedule: Schedule, recorded: tuple[int, ...] = ()
    ) -> Circuit:
        """The circuit with its inputs and probe."""
        site = self.site
        assembly = self.assemble(traced=bool(recorded))
        volleys = [first]
        for time, later in later_cues:
            if (start := seconds(time, "the time of a later cue")) >= schedule.duration:
                raise InputError(f"A later cue at {format_time(start)} comes after the end of the run.")
            volley, gains = self.volley(later), self.parameters.switch_gains(site)
            volleys += [volley.replayed(start + k * self.period, gains) for k in range(self.parameters.switch_cycles)]
        circuit = assembly.circuit + cue_circuit(volleys, assembly)
        if self.flaws.stray_spikes:
            neurons, turns = stray_spikes(self.flaws, site.neurons, site.active, self._seed)
            circuit = with_forced_spikes(circuit, neurons, schedule.duration / 2 + turns * self.period)
        if not recorded:
            return circuit
        return circuit + Circuit(probe=Probe(tuple(assembly.traces.values()), recorded))

    def volley(self, cue: ArrayLike) -> Volley:
        values = vectors("cue", self._stages.index(cue) if self._stages else cue, self.site.neurons)
        if values.size != self.site.neurons:
            raise InputError(f"cue has shape {values.shape}, but a spiking network takes one cue at a time.")
        return encode_cue(values.ravel(), self.site, self.parameters.cue_limit)
