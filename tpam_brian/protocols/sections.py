"""The sections of a config that every experiment has."""

from typing import Annotated, Any

from pydantic import BeforeValidator, Field

from ..reference.attractor import Update
from ..reference.imperfections import Imperfections
from ..reference.transfer import DEFAULT_THETA, Rule
from ..settings import Count, Index, Level, Seconds, Settings
from ..spiking.backends import Backend

Mix = Annotated[
    tuple[Level, ...],
    BeforeValidator(lambda value: [value] if isinstance(value, int | float) else value),
    Field(description="other stored items added, each at this strength; the target has strength 1"),
]


class SizeSettings(Settings):
    neurons: Count = Field(500, description="N, the number of neurons in the memory")
    active: Count = Field(25, description="K, the number of active neurons in a pattern")


class DynamicsSettings(Settings):
    threshold: Rule = Field("top_k", description="`top_k`, `proportional`, `geometric` or `constant`")
    theta: Level = Field(DEFAULT_THETA, description="the threshold, as a share of a whole pattern's input")
    update: Update = Field("parallel", description="`parallel`, or `sequential` for one neuron at a time")
    max_steps: Annotated[Count, Field(le=100_000)] = Field(500, description="steps before a recall is `unsettled`")


class RecordSettings(Settings):
    spikes: bool = Field(False, description="keep every trial's spikes, of all populations")
    neurons: tuple[Index, ...] = Field((), description="keep also the voltage and currents of these neurons")


class SpikingSettings(Settings):
    preset: str = Field("tuned", description="`tuned`, `paper`, `resonator`, or a file from `tpam tune`")
    period: Seconds = Field("200 ms", description="T, the length of a cycle")
    duration: Seconds = Field("5 s", description="the length of a trial")
    dt: Seconds = Field("0.1 ms", description="the time step")
    backend: Backend = Field("standalone", description="`standalone` or `runtime`")
    parameters: dict[str, Any] = Field({}, description="circuit parameters that replace the preset's")
    record: RecordSettings = RecordSettings()


class ExperimentSettings(Settings):
    """The settings of one sweep point."""

    experiment: str = Field(description="`pattern_recall` or `image_recall`")
    seed: Index = Field(0, description="with the trial's number, it decides every random draw")
    trials: Count = Field(20, description="trials at each point, each with a new cue and new random patterns")
    spiking: SpikingSettings | None = None
    imperfections: Imperfections = Imperfections()
