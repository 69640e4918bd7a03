"""The three-stage memory for real-valued data: indexing, clean-up by a TPAM, and heteroassociative readout."""

from dataclasses import dataclass
from typing import Any, Literal, TypeAlias, get_args

import numpy as np
from numpy.typing import ArrayLike

from ..arrays import Complexes, Floats, Seed, vectors
from ..errors import require_choice
from .indexing import Indexer, Indexing
from .memories import TPAM
from .patterns import random_patterns
from .transfer import DEFAULT_THETA, Rule

Readout: TypeAlias = Literal["pinv", "hebbian"]


@dataclass(frozen=True)
class DataRecall:
    """For a batch of cues, each field has an entry per cue."""

    data: Floats
    row: Any  # the stored row whose index is most like the final state
    state: Any


class DataMemory:
    """Stores the rows of any real matrix, each under a random phasor pattern, and recalls one from a noisy row.

    `noise` is the standard deviation to expect in cues; by default, half that of the data. The `hebbian` readout is
    the paper's, P S* / K. `pinv` also undoes the overlaps between patterns, which would blur rows of low contrast.
    """

    def __init__(
        self,
        data: ArrayLike,
        neurons: int = 500,
        active: int = 25,
        *,
        indexing: Indexing = "ridge",
        noise: float | None = None,
        readout: Readout = "pinv",
        threshold: Rule = "top_k",
        theta: float = DEFAULT_THETA,
        seed: Seed = 0,
    ) -> None:
        require_choice("readout", readout, get_args(Readout))
        self._indexer = Indexer(data, indexing, noise)
        self.data = self._indexer.data
        self.patterns: Complexes = random_patterns(len(self.data), neurons, active, seed)
        self.tpam = TPAM(self.patterns, threshold, theta)
        # A state times this matrix is how much of each stored row to give back.
        self.unmixing = np.linalg.pinv(self.patterns) if readout == "pinv" else self.patterns.conj().T / active

    def index(self, cue: ArrayLike) -> Complexes:
        """Stage one: the cue as a complex vector (eq. 9)."""
        return self._indexer.shares(cue) @ self.patterns

    def read(self, state: ArrayLike) -> Floats:
        """Stage three: the data that a state stands for."""
        shares = vectors("state", state, self.tpam.neurons) @ self.unmixing
        strongest = np.take_along_axis(shares, np.abs(shares).argmax(axis=-1, keepdims=True), axis=-1)
        in_phase = (shares * np.exp(-1j * np.angle(strongest))).real  # recall leaves the global phase free
        return self._indexer.mean + in_phase @ self._indexer.centred

    def recall(self, cue: ArrayLike) -> DataRecall:
        state = self.tpam.recall(self.index(cue)).state
        return DataRecall(self.read(state), self.tpam.overlaps(state).argmax(axis=-1), state)
