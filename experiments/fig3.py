"""Fig. 3: similarity and information against load, over sparsity."""

from matplotlib.figure import Figure

from tpam_brian.plots import COLOURS, plot_curve

from .study import Study, select, shades

SIZES = (100, 50, 25, 10, 5)


def draw(study: Study) -> Figure:
    trials = study.results("fig3").trials
    curves = {"Hopfield": ("Hopfield", COLOURS["black"]), "phasor": ("phasor", COLOURS["orange"])}
    for size, colour in zip(SIZES, shades("Greens", len(SIZES)), strict=True):
        curves[f"K = {size}"] = (f"TPAM, {size / 500:.0%} active", colour)
    figure = Figure((8, 3))
    titles = {"similarity": "A  recall (N = 500)", "bits_per_synapse": "B  capacity"}
    for ax, (score, title) in zip(figure.subplots(1, 2), titles.items(), strict=True):
        for case, (label, colour) in curves.items():
            plot_curve(select(trials, case=case), "memory.patterns", score, ax, label=label, color=colour)
        ax.set(xscale="log", title=title)
    figure.legend(*ax.get_legend_handles_labels(), loc="outside right center")
    return figure


if __name__ == "__main__":
    Study().render("fig3", draw)
