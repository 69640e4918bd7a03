"""
Replay a recording
==================

Store ten seconds of bursts from thirty units, and start the replay with two seconds from their middle. For a recording
of your own, use ``tb.load_spikes``.

:doc:`/episodes` explains how it works.
"""

import numpy as np
from matplotlib import pyplot

import tpam_brian as tb

rng = np.random.default_rng(0)
onsets, units = rng.uniform(0, 10, 300), rng.integers(30, size=300)
recording = tb.Spikes(np.tile(units, 3), np.concatenate([onsets, onsets + 0.006, onsets + 0.014]))

memory = tb.EpisodeMemory([recording], hidden=500)
network = tb.compile_network(memory, preset="biological")

# %%
# The piece goes in as spikes. Detector neurons recognise it and start the hidden neurons at that place. Those keep
# time, and drive an output neuron for each unit.

run = network.simulate(recording.between(4, 6), "7 s", dt="0.5 ms")
match = tb.spike_match(run.replay.spikes.between(6, 11), recording.between(6, 11), within="10 ms")
print(f"Replayed {run.replay}. After the cue, it matches the recording at {match:.2f}.")
assert run.replay.finished and match > 0.9

run.plot()
pyplot.show()
