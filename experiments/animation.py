"""The README's animation: half of a photograph goes in as spikes, and the readout neurons give all of it back."""

import sys
from pathlib import Path

import numpy as np
import skimage
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure
from PIL import Image

import tpam_brian as tb
from tpam_brian.plots import COLOURS, paper_style, plot_raster

SIDE, ITEMS, DURATION = 80, 100, 3.0
SHOWN_LINES = 150
STEP, FRAME_MS, LAST_FRAME_MS = 0.05, 100, 2500  # seconds of the run in a frame, and how long frames are shown
MISSING = 0.88  # its grey
TARGET = Path(__file__).parents[1] / "figures" / "recall.gif"


def recall():
    """A portrait among patches of photographs, its cue, and the run."""
    portrait = skimage.transform.resize(skimage.data.astronaut()[:300, 75:375], (SIDE, SIDE), anti_aliasing=True)
    memory = tb.DataMemory([portrait, *tb.sample_pictures(ITEMS - 1, SIDE)], indexing="phase")
    cue = portrait.copy()
    cue[:, SIDE // 2 :] = np.nan
    run = tb.compile_network(memory, preset="resonator").simulate(cue, f"{DURATION} s")
    correlation = tb.correlation(run.readout.data, memory.data[0])
    print(f"{run}\nCorrelation with the stored picture: {correlation:.3f}")
    if run.status != "settled" or run.readout.row != 0:
        sys.exit("The network did not recall the portrait.")
    return memory, cue, run


def frames(memory, cue, run):
    figure = Figure((8.4, 2.6), dpi=100)
    canvas = FigureCanvasAgg(figure)
    axes = figure.subplot_mosaic("glr;gsr", width_ratios=[1, 2, 1], height_ratios=[1, 1.6])
    given, lines, spikes, read = (axes[key] for key in "glsr")
    given.imshow(np.nan_to_num(cue, nan=MISSING))
    picture = read.imshow(np.full_like(cue, MISSING))
    values, times = run.spikes["input"]
    shown = np.isin(values, np.random.default_rng(0).choice(cue.size, SHOWN_LINES))
    lines.plot(times[shown], values[shown], "|", color="black", markersize=2, markeredgewidth=0.7)
    lines.set(xlim=(0, run.duration), xticklabels=[], yticks=[], ylabel="line")
    plot_raster(run.spike_indices, run.spike_times, memory.patterns[0], spikes)
    spikes.collections[0].set(sizes=[20], linewidth=1.6)
    spikes.set(xlim=(0, run.duration), yticks=[])
    futures = [ax.axvspan(0, run.duration, color="white", zorder=2.2) for ax in (lines, spikes)]
    nows = [ax.axvline(0, color=COLOURS["grey"], linewidth=0.8, zorder=3) for ax in (lines, spikes)]
    titles = {
        given: f"half of one of {ITEMS} pictures",
        lines: "its pixels, as spike times",
        spikes: "the network picks a stored rhythm",
        read: "read from the spikes",
    }
    for ax, title in titles.items():
        ax.set_title(title, loc="center", fontsize=10)
    given.set_axis_off()
    read.set_axis_off()
    canvas.draw()
    figure.set_layout_engine("none")

    for time in np.linspace(0, run.duration, round(run.duration / STEP) + 1):
        for future, now in zip(futures, nows, strict=True):
            future.set_x(time)
            now.set_xdata([time])
        if finished := min(int(time / run.cycle), len(run.readout.by_cycle)):  # a cycle is read once it is over
            picture.set_data(run.readout.by_cycle[finished - 1].reshape(cue.shape).clip(0, 1))
        canvas.draw()
        yield Image.fromarray(np.asarray(canvas.buffer_rgba())).convert("RGB")


def main():
    with paper_style():
        drawn = list(frames(*recall()))
    # With one palette, a frame keeps only what changed. The last comes first, for viewers that show a still.
    palette = drawn[-1].quantize(255, Image.Quantize.MAXCOVERAGE, kmeans=3)
    last, *others = (frame.quantize(palette=palette, dither=Image.Dither.NONE) for frame in [drawn[-1], *drawn])
    durations = [FRAME_MS] * len(others) + [LAST_FRAME_MS]
    last.save(TARGET, save_all=True, append_images=others, duration=durations, loop=0)
    print(TARGET, file=sys.stderr)


if __name__ == "__main__":
    main()
