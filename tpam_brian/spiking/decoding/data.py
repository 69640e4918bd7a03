"""From the spikes of a DataMemory's network back to data."""

import copy
from dataclasses import replace
from typing import NamedTuple

from numpy.typing import ArrayLike

from ...arrays import Complexes, Floats
from ...reference.data.answer import Answer, summary
from ...reference.data_memory import DataMemory
from ...spikes import Spikes
from ..circuit.readout import SpikingReadout
from .state import WINDOW, Decoded, sums_by_cycle


class _Rows(NamedTuple):
    data: Floats  # from the last cycles together
    by_cycle: Floats  # a row per cycle


class ReadoutResult(_Rows):
    """The pair (`data`, `by_cycle`) that the readout neurons give, and the `Answer` in the memory neurons' spikes.

    Attributes
    ----------
    data : array of shape (columns,)
        The item as it is read from the last cycles, in the data's units.
    by_cycle : array of shape (cycles, columns)
        The same for each cycle alone.
    row, name, match, known, reached
        As in an `Answer`.
    """

    row: int
    name: str | None
    match: float
    known: bool
    reached: bool

    def answering(self, answer: Answer) -> "ReadoutResult":
        vars(self).update(vars(answer))
        return self

    def __repr__(self) -> str:
        answer = f"{summary(self)}, " if vars(self) else ""  # a tuple's `_replace` keeps the pair alone
        return f"ReadoutResult({answer}{len(self.by_cycle)} cycles of {self.data.size} values)"


class DataStages:
    """The stages around a DataMemory's spiking network: the index of a cue, and the neurons that read the answer."""

    def __init__(self, memory: DataMemory) -> None:
        self._memory = copy.copy(memory)  # what is added to the memory later is not in this network
        self.readout = SpikingReadout(memory)

    def index(self, cue: ArrayLike) -> Complexes:
        return self._memory.index(cue)

    def decode(self, cue: ArrayLike, decoded: Decoded, spikes: Spikes, cycle: float, duration: float) -> ReadoutResult:
        """`spikes` are the readout neurons', `decoded` is the memory's state, and `cue` the last that it was given."""
        sums = sums_by_cycle(spikes, self.readout.size, cycle, duration)
        late = sums[max(2, len(sums) - WINDOW) :].sum(axis=0)
        answer = self._memory.identify(cue, decoded.state)
        if decoded.status == "runaway":
            answer = replace(answer, match=0.0, known=False)
        return ReadoutResult(self.readout.data(late), self.readout.data(sums)).answering(answer)
