"""TPAM and the memories that it is compared with. They differ in their transfer function alone."""

from typing import Any

from .attractor import AttractorMemory
from .transfer import DEFAULT_THETA, Rule, Threshold, Transfer


class TPAM(AttractorMemory):
    """Threshold phasor associative memory (eq. 1 to 4): sparse patterns, continuous phases.

    With K active neurons in a pattern and n in the current state, a neuron fires if its input exceeds
    theta n (`proportional`, eq. 4), theta sqrt(K n) (`geometric`) or theta K (`constant`), or if it is among
    the K largest (`top_k`).
    """

    _bins: int | None = None

    def __init__(self, patterns: Any, threshold: Rule = "top_k", theta: float = DEFAULT_THETA) -> None:
        super().__init__(patterns)
        size_range = (int(self._sizes.min()), int(self._sizes.max()))
        self.transfer = Transfer(Threshold(threshold, theta, self.active, size_range), self._bins)


class TernaryMemory(TPAM):
    """Sparse patterns of -1, 0 and 1: TPAM with two phases (Meunier et al. 1989)."""

    _bins = 2


class PhasorMemory(AttractorMemory):
    """Dense patterns and no threshold: continuous phases (Noest 1988), or `bins` equal steps (Aoki 2000)."""

    def __init__(self, patterns: Any, bins: int | None = None) -> None:
        super().__init__(patterns)
        self.transfer = Transfer(bins=bins)


class HopfieldMemory(PhasorMemory):
    """Dense patterns of -1 and 1: a phasor memory with two phases (Hopfield 1982)."""

    def __init__(self, patterns: Any) -> None:
        super().__init__(patterns, bins=2)
