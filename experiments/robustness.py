"""Recall under each imperfection. It also prints the level at which similarity falls below 0.9."""

import numpy as np
import pandas as pd
from matplotlib.figure import Figure

from tpam_brian.plots import COLOURS, plot_curve

from .study import RELIABLE, Study, breaking_point, markdown, select

SPIKING_ONLY = ("imperfections.membrane_noise", "imperfections.tau_spread")
MORE_IS_BETTER = ("imperfections.weight_bits", "imperfections.delay_steps")


def imperfections(study: Study):
    """Each case's name, swept key and trials, by model."""
    results = study.results("robustness")
    for case, trials in results.trials.groupby("case", sort=False):
        key = next(key for key in results.labels[1:] if trials[key].notna().all())
        models = ["spiking"] if key in SPIKING_ONLY else ["spiking", "reference"]
        yield case, key, {model: select(trials, model=model) for model in models}


def limit(trials: pd.DataFrame, key: str) -> str:
    level = breaking_point(trials, key, descending=key in MORE_IS_BETTER)
    if key in MORE_IS_BETTER:
        return f"fine with {trials[key].min():g}" if np.isinf(level) else f"below {np.ceil(level):g}"
    return f"beyond {trials[key].max():g}" if np.isinf(level) else f"{level:.2g}"


def draw(study: Study) -> Figure:
    figure = Figure((8.5, 6.6))
    lines = {"spiking": ("spiking, tuned", "blue"), "reference": ("complex model", "green")}
    limits = []
    for ax, (case, key, models) in zip(figure.subplots(3, 3).flat, imperfections(study), strict=True):
        for model, trials in models.items():
            plot_curve(trials, key, ax=ax, label=lines[model][0], color=COLOURS[lines[model][1]])
        ax.axhline(RELIABLE, color=COLOURS["grey"], linewidth=0.6, linestyle=":", label=f"similarity {RELIABLE}")
        ax.set_title(case)
        limits.append({"imperfection": key, **{model: limit(trials, key) for model, trials in models.items()}})
    figure.legend(*ax.get_legend_handles_labels(), loc="outside upper center", ncols=3)
    print(markdown(pd.DataFrame(limits).fillna("-")))
    return figure


if __name__ == "__main__":
    Study().render("robustness", draw)
