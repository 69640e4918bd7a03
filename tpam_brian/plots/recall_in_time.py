"""The figure of one simulation: spikes, overlaps and traces on one axis of time.

Runs draw themselves with this, so it knows them by their attributes alone.
"""

from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from ..arrays import Complexes, Floats, Sparse, ratio, require_count
from ..errors import InputError
from ..reference.measures import similarity
from ..reference.patterns import as_patterns
from .spikes import plot_overlaps, plot_raster, plot_traces
from .style import legend_above, paper_style, shown_figure

_MOST_NEURONS = 6
_MOST_RIVALS = 100


def draw_run(run: Any, patterns: Any, target: int | None) -> Figure:
    stored = run.stored if patterns is None else as_patterns(patterns)
    pattern, overlaps, name = _compared(run, stored, target)
    shown = run.recorded[:_MOST_NEURONS]
    # Currents are many times a voltage's swing, so the voltage has a panel of its own.
    groups = [["voltage"], [trace for trace in run.traces if trace != "voltage"]]
    heights = [2.3, 1.3, *[1.1] * 2 * len(shown)]
    with paper_style():
        figure = shown_figure((7, sum(heights) + 0.6))
        raster, overlap, *others = figure.subplots(len(heights), sharex=True, height_ratios=heights)
        plot_raster(run.spike_indices, run.spike_times, pattern, raster)
        raster.set(xlim=(0, run.duration), title=f"Spikes ({run.status}). In colour: the phases of {name}")
        _overlaps(overlap, overlaps, run.cycle, name)
        for number, ax in enumerate(others):
            row, traces = number // 2, {trace: run.traces[trace] for trace in groups[number % 2]}
            plot_traces(traces, run.dt, row, ax, unit=run.traces.unit)
            ax.set_ylabel(ax.get_ylabel().replace("voltage or current", "input" if number % 2 else "voltage"))
            if number % 2 == 0:
                ax.set_title(f"Neuron {shown[row]}" + ("" if pattern[shown[row]] else f", which is not in {name}"))
                ax.legend().remove()
        for ax in figure.axes[:-1]:
            ax.set_xlabel("")
        if len(shown) < len(run.recorded):
            figure.supxlabel(f"The first {len(shown)} of {len(run.recorded)} recorded neurons.", fontsize=8)
    return figure


def draw_areas(run: Any) -> Figure:
    heights = [*[1.0] * len(run.inputs), *[1.7] * len(run.areas), 1.3]
    with paper_style():
        figure = shown_figure((7, sum(heights) + 0.6))
        *rasters, overlap = figure.subplots(len(heights), sharex=True, height_ratios=heights)
        for ax, name in zip(rasters, run.inputs, strict=False):
            plot_raster(run.spikes[name].indices, run.spikes[name].times, ax=ax).set(
                xlabel="", ylabel="line", title=_literal(f"{name} (input)")
            )
        for ax, (name, area) in zip(rasters[len(run.inputs) :], run.areas.items(), strict=True):
            pattern, overlaps, label = _compared(area, area.stored, None)
            plot_raster(area.spike_indices, area.spike_times, pattern, ax).set_xlabel("")
            colours = f". In colour: the phases of {label}" if area.spike_times.size else ""
            ax.set_title(_literal(f"{name} ({area.status}){colours}"))
            middles = (np.arange(len(overlaps)) + 0.5) * area.cycle
            overlap.plot(middles, overlaps[:, 0], "o-", label=_literal(name).lstrip("_"))
        overlap.set(xlim=(0, run.duration), ylim=(0, 1.05), xlabel="time (s)", ylabel="overlap")
        overlap.set_title("Overlap with that pattern")
        legend_above(overlap)
    return figure


def _literal(text: str) -> str:
    """Matplotlib would take what stands between two dollar signs for a formula."""
    return text.replace("$", r"\$")


def _compared(run: Any, stored: Sparse | None, target: int | None) -> tuple[Complexes, Floats, str]:
    """The pattern that stands out, the overlaps in each cycle with it (first) and its closest rivals, and its name."""
    if stored is None or not stored.shape[0]:
        if target is not None:
            raise InputError("target is a row of the patterns, and this memory keeps none. Pass `patterns` too.")
        return run.state, similarity(run.states, run.state)[:, None], "the final state"
    count, neurons = stored.shape
    if neurons != run.state.size:
        raise InputError(f"patterns has shape {stored.shape}, but this network has {run.state.size} neurons.")
    norms = np.linalg.norm(run.states, axis=1, keepdims=True) * np.sqrt(np.diff(stored.indptr))
    overlaps = ratio(np.abs(stored @ run.states.conj().T).T, norms)
    if target is None:
        last_spikes = np.flatnonzero(overlaps.any(axis=1)).max(initial=0)
        target = int(overlaps[last_spikes].argmax())
    require_count("target", target, least=0)
    if target >= count:
        raise InputError(f"target must be a pattern from 0 to {count - 1}, not {target}.")
    ranked = np.argsort(-overlaps.max(axis=0), kind="stable")
    rivals = ranked[ranked != target][:_MOST_RIVALS]
    return stored[[target]].toarray()[0], overlaps[:, [target, *rivals]], f"pattern {target}"


def _overlaps(ax: Axes, overlaps: Floats, cycle: float, name: str) -> None:
    plot_overlaps(overlaps, cycle=cycle, ax=ax).lines[-1].set_label(name)
    ax.set_title("Overlap of each cycle's spikes")
    legend_above(ax)
