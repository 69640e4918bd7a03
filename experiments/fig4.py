"""Fig. 4: the three-stage memory for pictures, against its baselines."""

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D

import tpam_brian as tb
from tpam_brian.plots import COLOURS, plot_curve, plot_pictures

from .study import Study, point_arrays, select

MODELS = {"tpam": ("TPAM", "green"), "sdm": ("SDM", "blue"), "hebbian": ("Hebbian", "red")}
INDEXINGS = {"ridge": ("ridge", "-"), "pinv": ("pseudo-inverse", "-."), "hebbian": ("no separation", ":")}
EXAMPLE_NOISE = 0.3


def architecture(ax: Axes) -> None:
    box = {"boxstyle": "round,pad=0.6", "facecolor": "#F2F2F2", "edgecolor": COLOURS["grey"]}
    for x, name in enumerate(["noisy picture\nD pixels", "TPAM\nN complex neurons", "recalled picture\nD pixels"]):
        ax.text(x, 0, name, ha="center", va="center", bbox=box)
    for x, name in enumerate(["indexing\n$W^I = S P^+$", "readout\n$W^H = P S^{*T} / K$"]):
        ax.annotate("", (x + 0.75, 0), (x + 0.25, 0), arrowprops={"arrowstyle": "->"})
        ax.text(x + 0.5, 0.1, name, ha="center", va="bottom")
    ax.annotate("", (0.92, 0.38), (1.08, 0.38), arrowprops={"arrowstyle": "->", "connectionstyle": "arc3,rad=0.9"})
    ax.text(1, 1.0, "clean-up, $W = S S^{*T}$", ha="center")
    ax.set(xlim=(-0.35, 2.35), ylim=(-0.5, 1.3), title="A  architecture")
    ax.set_axis_off()


def information(ax: Axes, results) -> None:
    for model, (_, colour) in MODELS.items():
        for indexing, (_, dashes) in INDEXINGS.items():
            trials = select(results.trials, swept_model=model, indexing=indexing)
            plot_curve(trials, "cue.noise", "bits_per_pixel", ax, color=COLOURS[colour], linestyle=dashes, marker="")
    images = results.config["images"]
    variances = tb.sample_pictures(images["count"], images["size"], results.config["seed"]).var(axis=(1, 2, 3))
    noise = np.linspace(0.05, 1, 50)
    ax.plot(noise, np.log2(1 + variances / noise[:, None] ** 2).mean(axis=1) / 2, "k--", label="the cue itself")
    ax.axvline(EXAMPLE_NOISE, color=COLOURS["sky"], linewidth=0.8, zorder=0)
    keys = [Line2D([], [], color=COLOURS[colour], label=name) for name, colour in MODELS.values()]
    keys += ax.get_legend_handles_labels()[0]
    keys += [Line2D([], [], color=COLOURS["grey"], linestyle=dashes, label=name) for name, dashes in INDEXINGS.values()]
    ax.legend(handles=keys, ncols=2, loc="upper right")
    ax.set(title="B  information", ylim=(0, 1.25 * ax.get_ylim()[1]))


def examples(ax: Axes, results) -> None:
    strips = {}
    for indexing in ("hebbian", "ridge"):
        for model in reversed(MODELS):
            gallery = point_arrays(results, "gallery", swept_model=model, indexing=indexing, noise=EXAMPLE_NOISE)
            strips |= {"stored": gallery["stored_picture"][:8], "cue": gallery["cue_picture"][:8]}
            strips[MODELS[model][0] + (", ridge" if indexing == "ridge" else "")] = gallery["reference_picture"][:8]
    plot_pictures(list(strips.values()), rows=list(strips), ax=ax).set_title("C  the first trials at noise 0.3")


def draw(study: Study) -> Figure:
    results = study.results("fig4")
    figure = Figure((8, 4.8))
    top, bottom = figure.subfigures(2, height_ratios=[1, 2.9])
    architecture(top.subplots())
    left, right = bottom.subplots(1, 2, width_ratios=[1.15, 1])
    information(left, results)
    examples(right, results)
    return figure


if __name__ == "__main__":
    Study().render("fig4", draw)
