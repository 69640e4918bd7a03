"""Fig. 7: a picture recalled in spikes (the median trial of `image_recall`), and spiking capacity."""

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure, SubFigure

from tpam_brian.plots import COLOURS, plot_curve, plot_overlaps, plot_pictures, plot_raster, plot_traces

from .study import Study, select

SHOWN = 2.0  # seconds
PRESETS = {"paper": ("purple", "x"), "tuned": ("blue", "s"), "resonator": ("sky", "^")}


def closest_fixed_threshold(trials, preset: str) -> tuple[float, float]:
    """The theta whose complex model strays least from a preset's curve, and its largest distance from it."""
    spiking = select(trials, case=preset, model="spiking").groupby("memory.patterns").similarity.mean()
    fixed = select(trials, case="fixed threshold").pivot_table("similarity", "memory.patterns", "reference.theta")
    distances = fixed.sub(spiking, axis=0).abs().max()
    return distances.idxmin(), distances.min()


def capacity(ax: Axes, trials) -> None:
    theta, _ = closest_fixed_threshold(trials, "paper")
    complex_models = {
        "complex, K largest": (select(trials, case="tuned", model="reference"), "green", "-"),
        f"complex, fixed at {theta} K": (select(trials, case="fixed threshold", theta=theta), "green", "--"),
        "Hopfield": (select(trials, case="Hopfield"), "black", "-"),
        "phasor": (select(trials, case="phasor"), "orange", "-"),
    }
    for label, (rows, colour, dashes) in complex_models.items():
        plot_curve(rows, "memory.patterns", ax=ax, label=label, color=COLOURS[colour], linestyle=dashes, marker="")
    for preset, (colour, marker) in PRESETS.items():
        rows = select(trials, case=preset, model="spiking")
        plot_curve(rows, "memory.patterns", ax=ax, label=f"spiking, {preset}", color=COLOURS[colour], marker=marker)
    ax.set_title("G  capacity (N = 500, K = 25)")
    ax.legend(loc="center left", bbox_to_anchor=(1, 0.5))


def traced(study: Study, example):
    """The same trial again, recording a cued neuron that stays active and one that falls silent."""
    cued = example["cue_indices"]
    stays = example["state"][cued] != 0
    neurons = [int(cued[stays.argmax()]), int(cued[stays.argmin()])]
    overrides = {"first_trial": int(example["trial"]), "trials": 1, "spiking.record.neurons": neurons}
    return study.results("image_recall", "image_recall_traced", overrides).arrays()


def recall(spikes: SubFigure, pictures: SubFigure, example) -> None:
    a, b, c = spikes.subplots(1, 3, width_ratios=[1, 2.8, 2])
    plot_raster(example["cue_indices"], example["cue_times"], example["target"], a).set_title("A  cue spikes")
    plot_raster(example["excitatory_indices"], example["excitatory_times"], example["target"], b)
    b.set(xlim=(0, SHOWN), title="B  network (colour: the target's phases)")
    plot_overlaps(example["overlaps"], cycle=example["cycle_s"], ax=c).set(xlim=(0, SHOWN), title="C  overlaps")

    strip = [example["cue_picture"], *example["pictures_by_cycle"][:8], example["stored_picture"]]
    labels = ["cue", *(f"cycle {n}" for n in range(1, 9)), "stored"]
    plot_pictures(strip, labels, ax=pictures.subplots()).set_title("D  the picture in the readout neurons' spikes")


def overview(study: Study) -> Figure:
    """Panels A to D alone, for the README."""
    figure = Figure((8.5, 3.3))
    recall(*figure.subfigures(2, height_ratios=[2.1, 1.25]), study.results("image_recall").arrays())
    return figure


def draw(study: Study) -> Figure:
    example = traced(study, study.results("image_recall").arrays())
    figure = Figure((8.5, 9))
    spikes, pictures, neurons, curves = figure.subfigures(4, height_ratios=[2.1, 1.25, 2.9, 2.6])
    recall(spikes, pictures, example)

    for row, (upper, lower) in enumerate(neurons.subplots(2, 2, sharex=True, sharey="row").T):
        flows = {name: example[f"trace_{name}"] for name in ("excitation", "inhibition", "cue")}
        plot_traces(flows, example["dt_s"], row, upper).set(title=["E  active", "F  silent"][row], xlabel="", ylabel="")
        lower.plot(
            np.arange(flows["cue"].shape[1]) * example["dt_s"], example["trace_voltage"][row], "k", linewidth=0.8
        )
        fired = example["excitatory_times"][example["excitatory_indices"] == example["recorded"][row]]
        lower.plot(fired, np.ones(fired.size), "x", color=COLOURS["red"], markersize=5, label="spikes")
        lower.set(xlim=(0, SHOWN), xlabel="time (s)")
        if row == 0:  # the cue is several times larger than what follows, and runs off the scale
            upper.set_ylim(-1.1 * flows["inhibition"].max(), 1.3 * flows["excitation"].max())
            late = example["trace_voltage"][row, round(SHOWN / 2 / example["dt_s"]) :]
            lower.set_ylim(1.5 * late.min(), 2 * late.max())
            upper.set_ylabel("current\n(threshold = 1)")
            lower.set_ylabel("voltage\n(threshold = 1)")
    lower.legend(loc="upper right")

    capacity(curves.subplots(), study.results("fig7").trials)
    return figure


if __name__ == "__main__":
    study = Study()
    study.render("fig7", draw)
    study.render("overview", overview)
