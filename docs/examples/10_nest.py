"""
The same network in NEST
========================

Export a recall as a PyNN script of standard cells, run that in NEST, and compare its spikes with Brian2's.

This needs the ``nest`` extra. :doc:`/export` has the other targets.
"""

import subprocess
import sys
import tempfile
from pathlib import Path

import pandas as pd
from matplotlib import pyplot

import tpam_brian as tb

patterns = tb.random_patterns(count=100, neurons=500, active=25, seed=0)
network = tb.compile_network(tb.TPAM(patterns), preset="biological")
cue = tb.make_cue(patterns[0], keep=0.5, seed=0)

with tempfile.TemporaryDirectory() as folder:
    network.export(cue, folder, "2 s", target="pynn")
    script = subprocess.run([sys.executable, "run.py", "nest"], cwd=folder, capture_output=True, text=True)
    assert script.returncode == 0, script.stderr
    spikes = pd.read_csv(Path(folder, "excitatory_spikes.csv"))

# %%
# ``decode`` takes spikes from anywhere.

nest = network.decode(spikes.neuron, spikes.time_s, "2 s")
brian = network.simulate(cue, "2 s")
print("NEST:  ", nest)
print("Brian2:", brian)
print(f"Similarity of the two states: {tb.similarity(nest.state, brian.state):.3f}")
assert tb.similarity(nest.state, patterns[0]) > 0.95 and tb.similarity(nest.state, brian.state) > 0.95

figure, (above, below) = pyplot.subplots(2, sharex=True, figsize=(7, 4.5), layout="constrained")
tb.plots.plot_raster(brian.spike_indices, brian.spike_times, patterns[0], above, by_phase=True)
above.set(title="Brian2", xlabel="")
tb.plots.plot_raster(spikes.neuron, spikes.time_s, patterns[0], below, by_phase=True).set(title="NEST")
pyplot.show()
