"""The means at each point, and the verdicts of a config's `check:` on them."""

from typing import Any

import pandas as pd

from .schema import CheckSettings
from .sweep import describe


def summarise(trials: pd.DataFrame, labels: list[str]) -> pd.DataFrame:
    """A row per point and model: the number of trials, each score's mean, and the share that settled."""
    scores = trials.drop(columns=["trial", "status", "target"], errors="ignore")
    groups = scores.assign(settled=trials["status"] == "settled").groupby([*labels, "model"], sort=False, dropna=False)
    summary = groups.mean()
    summary.insert(0, "n", groups.size())
    return summary.reset_index()


def run_checks(check: CheckSettings, summary: pd.DataFrame, labels: list[str]) -> list[dict[str, Any]]:
    """A verdict for each check that is set. `passed` is None where it does not apply to this run."""
    means = summary.set_index([*labels, "model"])
    spiking = summary["model"] == "spiking"  # a point's spiking row follows its reference row
    gaps = -means["similarity"].diff()[spiking.to_numpy()]
    measured = {"max_gap": gaps, "min_similarity": means["similarity"], "min_correct": means.get("correct")}
    verdicts = []
    for name, limit in check.model_dump(exclude_none=True).items():
        verdict = {"check": name, "limit": limit, "passed": None}
        if (values := measured[name]) is not None and len(values):
            ceiling = name.startswith("max_")
            worst = values.argmax() if ceiling else values.argmin()
            value, where = float(values.iloc[worst]), values.index.to_frame().iloc[worst].dropna().to_dict()
            verdict |= {
                "passed": value <= limit if ceiling else value >= limit,
                "worst": value,
                "at": describe(where),
            }
        verdicts.append(verdict)
    return verdicts
