"""What a point's settings must meet together. They are checked before any trial runs."""

from ..errors import InputError
from ..reference.imperfections import Imperfections
from ..spiking.circuit.compiler import fastest_time_constant
from ..spiking.circuit.neuron_model import CircuitParameters
from ..spiking.circuit.timing import Schedule
from ..spiking.decoding.state import require_decodable
from ..spiking.simulators.backends import require_recordable, require_steppable
from .sections import SizeSettings, SpikingSettings


def require_simulable(
    spiking: SpikingSettings, parameters: CircuitParameters, flaws: Imperfections, neurons: int
) -> None:
    schedule, traced = Schedule(spiking.duration, spiking.dt), spiking.record.neurons
    fastest = fastest_time_constant(parameters, flaws, spiking.period)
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


def require_extra(extra: float, neurons: int, active: int) -> None:
    if (wrong := round(extra * active)) > (silent := neurons - active):
        raise InputError(f"cue.extra asks for {wrong} wrong neurons, but only {silent} are silent.", "cue.extra")


def require_enough_to_mix(mix: tuple[float, ...], stored: int) -> None:
    if len(mix) >= stored:
        message = f"cue.mix adds {len(mix)} other items to the target, but only {stored} in all are stored."
        raise InputError(f"{message} Store more, or shorten cue.mix.", "cue.mix")
