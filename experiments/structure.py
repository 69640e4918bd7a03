"""What each change to the structure of `tuned` gives at M = 600, once the gains are fitted to it."""

import tempfile
from pathlib import Path

import pandas as pd

import tpam_brian as tb

from .study import markdown

# Where a change shifts the threshold or the latency, the gains start near their new optimum.
CHANGES = {
    "`tuned`": {},
    "no rise time": {"tau_rise": "0 T", "lead": "0.02 T", "w_ie": 1.4},
    "no `balance`": {"balance": 0},
    "a second, fast inhibitory loop": {"w_fe": 0.2, "w_ie": 1.05},
    "pruning below 0.5": {"prune": 0.5},
    "pruning below 1": {"prune": 1, "w_ie": 1.07},
}

if __name__ == "__main__":
    rows = []
    for name, parameters in CHANGES.items():
        with tempfile.TemporaryDirectory() as folder:
            overrides = {"spiking.parameters": parameters}
            fit = tb.tune_config("fit_structure", Path(folder, "fit.yaml"), overrides=overrides, progress=True)
        rows.append((name, f"{fit.report.after.item():.3f}"))
    print(markdown(pd.DataFrame(rows, columns=["circuit", "similarity"])))
