"""A score against a swept setting."""

from typing import Any

import pandas as pd
from matplotlib.axes import Axes

from .style import axes_or_new

AXIS_LABELS = {
    "bits_per_pixel": "information (bits per pixel)",
    "bits_per_synapse": "information (bits per synapse)",
    "correct": "share of right answers",
    "cue.noise": "cue noise (s.d., pixels from 0 to 1)",
    "cue.phase_noise": "cue phase noise (rad)",
    "imperfections.dead_neurons": "dead neurons (share)",
    "imperfections.delay_jitter": "delay jitter (s.d., cycles)",
    "imperfections.delay_steps": "delay steps per cycle",
    "imperfections.lost_synapses": "lost synapses (share)",
    "imperfections.membrane_noise": "membrane noise (s.d., threshold = 1)",
    "imperfections.stray_spikes": "stray spikes (multiples of K)",
    "imperfections.tau_spread": "spread of time constants (s.d. of log)",
    "imperfections.weight_bits": "weight resolution (bits)",
    "imperfections.weight_noise": "weight noise (s.d., share of weight)",
    "memory.active": "active neurons K",
    "memory.drift": "drift (rings per cycle)",
    "memory.maps": "stored maps",
    "memory.neurons": "neurons N",
    "memory.patterns": "stored patterns M",
    "speed": "speed (rings per cycle)",
}


def plot_curve(trials: pd.DataFrame, x: str, y: str = "similarity", ax: Axes | None = None, **line: Any) -> Axes:
    """The mean of one column at each value of another, in a band of one standard error.

    Parameters
    ----------
    trials : pandas.DataFrame
        Such as one model's rows of `results.trials`.
    x : str
        The column along the x axis, such as "memory.patterns".
    y : str, default "similarity"
        The column to average.
    ax : Axes, optional
        By default a new figure's.
    **line
        Passed to `Axes.plot`.
    """
    ax = axes_or_new(ax)
    numeric = pd.api.types.is_numeric_dtype(trials[x])
    groups = trials[y].astype(float).groupby(trials[x], sort=numeric)
    mean, error = groups.mean(), groups.sem().fillna(0)
    line.setdefault("marker", "o")
    (drawn,) = ax.plot(mean.index, mean.to_numpy(), **line)
    ax.fill_between(mean.index, mean - error, mean + error, color=drawn.get_color(), alpha=0.2, linewidth=0)
    ax.set(xlabel=AXIS_LABELS.get(x, x), ylabel=AXIS_LABELS.get(y, y))
    if y in ("similarity", "correct"):
        ax.set_ylim(-0.02, 1.04)
    return ax
