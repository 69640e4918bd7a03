"""
How many patterns fit
=====================

Sweep the number of stored patterns in 500 neurons, and recall from half a cue. Every trial runs in the complex model
(``reference``) and in spikes, on the same memory and cue.

The largest loads are past the preset's range on purpose. :doc:`/reproduction` has the full measurement.
"""

import tempfile

from matplotlib import pyplot

import tpam_brian as tb

config = {
    "experiment": "pattern_recall",
    "trials": 8,
    "memory": {"neurons": 500, "active": 25},
    "cue": {"keep": 0.5},
    "spiking": {"preset": "tuned", "duration": "3 s"},
    "sweep": {"memory.patterns": [50, 200, 400, 600, 800, 1000]},
}
with tempfile.TemporaryDirectory() as folder:  # name a folder of your own to keep the results
    results = tb.run_config(config, out=folder, jobs=1)
    results.plot()

# %%
# The trials are a pandas table. Recall holds up to about one pattern a neuron, and then crosstalk takes over.

means = results.trials.pivot_table("similarity", "memory.patterns", "model")
print(means.round(2))
assert means.loc[400].min() > 0.9 and means.loc[1000].max() < 0.85
pyplot.show()
