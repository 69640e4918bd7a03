"""
Pictures from a damaged cue
===========================

Store photographs, and get one back in spikes from a copy that is half missing, noisy or painted over.

:doc:`/own-data` does the same with your pictures.
"""

import numpy as np
from matplotlib import pyplot

import tpam_brian as tb

pictures = tb.sample_pictures(count=41, size=32)
memory = tb.DataMemory(pictures[:40])
network = tb.compile_network(memory, preset="biological")

# %%
# NaN marks what is missing. The last cue was never stored.

cues = pictures[[0, 1, 2, 40]].copy()
cues[0, :, 16:] = np.nan
cues[1] += np.random.default_rng(0).normal(0, 0.3, cues[1].shape)
cues[2, 8:24, 8:24] = 1

answers = [run.readout for run in network.simulate_many(cues, "2 s")]
for answer in answers:
    print(answer)
assert [answer.row for answer in answers if answer.known] == [0, 1, 2]

# %%
# The network always ends on some item, so read ``known`` first. The lower pictures are read from spikes.

recalled = np.reshape([answer.data for answer in answers], cues.shape)
assert tb.correlation(recalled[:3].reshape(3, -1), memory.data[:3]).min() > 0.9

figure, ax = pyplot.subplots(figsize=(7, 3.7), layout="constrained")
verdicts = ["known" if answer.known else "not known" for answer in answers]
tb.plots.plot_pictures([np.nan_to_num(cues, nan=0.8), recalled], verdicts, ["cue", "recalled"], ax)
pyplot.show()
