"""Threshold phasor associative memory (Frady & Sommer), compiled into Brian2 spiking networks.

These names and those of `tpam_brian.plots` are the public ones. Each is imported on first use, so that importing
the package is instant.
"""

import importlib
from typing import TYPE_CHECKING, Any

from .version import __version__

if TYPE_CHECKING:
    from .errors import InputError, RunError, TpamError
    from .files.pictures import load_pictures, sample_pictures
    from .reference.baselines import HebbianAssociator, SparseDistributedMemory
    from .reference.cues import make_cue
    from .reference.data_memory import DataMemory
    from .reference.energy import energy
    from .reference.information import bits_per_pixel, information
    from .reference.measures import correlation, similarity
    from .reference.memories import TPAM, HopfieldMemory, PhasorMemory, TernaryMemory
    from .reference.patterns import random_patterns
    from .reference.sequences import SequenceMemory, random_sequences
    from .runs.results import load_results
    from .spiking.network import compile_network
    from .workflows import export_config, run_config, tune_config

_HOMES = {
    "errors": ("InputError", "RunError", "TpamError"),
    "files.pictures": ("load_pictures", "sample_pictures"),
    "reference.baselines": ("HebbianAssociator", "SparseDistributedMemory"),
    "reference.cues": ("make_cue",),
    "reference.data_memory": ("DataMemory",),
    "reference.energy": ("energy",),
    "reference.information": ("bits_per_pixel", "information"),
    "reference.measures": ("correlation", "similarity"),
    "reference.memories": ("TPAM", "HopfieldMemory", "PhasorMemory", "TernaryMemory"),
    "reference.patterns": ("random_patterns",),
    "reference.sequences": ("SequenceMemory", "random_sequences"),
    "runs.results": ("load_results",),
    "spiking.network": ("compile_network",),
    "workflows": ("export_config", "run_config", "tune_config"),
}
__all__ = [
    "TPAM", "DataMemory", "HebbianAssociator", "HopfieldMemory", "InputError", "PhasorMemory", "RunError",
    "SequenceMemory", "SparseDistributedMemory", "TernaryMemory", "TpamError", "__version__", "bits_per_pixel",
    "compile_network", "correlation", "energy", "export_config", "information", "load_pictures", "load_results",
    "make_cue", "random_patterns", "random_sequences", "run_config", "sample_pictures", "similarity", "tune_config",
]  # fmt: skip


def __getattr__(name: str) -> Any:
    for home, names in _HOMES.items():
        if name in names:
            return getattr(importlib.import_module(f"{__name__}.{home}"), name)
    raise AttributeError(f"module {__name__!r} has no attribute {name!r}")


def __dir__() -> list[str]:
    return __all__
