"""The kinds of memory. Each file says how one becomes a plan for the compiler, and how its spikes are read."""

from typing import Any

from ...errors import InputError
from ...reference.areas import Areas
from ...reference.attractor import AttractorMemory
from ...reference.data.phases import PHASE
from ...reference.data_memory import DataMemory
from ...reference.episodes.memory import EpisodeMemory
from ...reference.places import PlaceMemory
from ..plastic_memory import PlasticMemory
from .areas import AreasKind
from .attractor import AttractorKind
from .data import DataKind
from .episodes import EpisodeKind
from .kind import Kind
from .phase import PhaseKind
from .places import PlaceKind
from .plastic import PlasticKind
from .recordings import RecordingKind

_SINGLE: dict[type, type[Kind]] = {
    AttractorMemory: AttractorKind,
    DataMemory: DataKind,
    PlaceMemory: PlaceKind,
    PlasticMemory: PlasticKind,
}


def kind_of(memory: Any) -> Kind:
    if isinstance(memory, Areas):
        return AreasKind(memory, {name: kind_of(memory[name]) for name in memory})
    if isinstance(memory, EpisodeMemory):
        return RecordingKind(memory) if memory.hidden else EpisodeKind(memory)
    if isinstance(memory, DataMemory) and memory.indexing == PHASE:
        return PhaseKind(memory)
    for base in type(memory).__mro__:
        if base in _SINGLE:
            return _SINGLE[base](memory)
    raise InputError(f"memory must be a TPAM, not {type(memory).__name__}. Make one with TPAM(patterns).")
