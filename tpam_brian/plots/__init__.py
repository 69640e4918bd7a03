"""Plots of data that you already have. Each function takes an Axes, or makes one, and returns it."""

from .curves import plot_curve
from .pictures import plot_phase_map, plot_pictures
from .spikes import plot_overlaps, plot_raster, plot_traces
from .style import COLOURS, PHASE_COLOURS, paper_style

__all__ = [
    "COLOURS",
    "PHASE_COLOURS",
    "paper_style",
    "plot_curve",
    "plot_overlaps",
    "plot_phase_map",
    "plot_pictures",
    "plot_raster",
    "plot_traces",
]
