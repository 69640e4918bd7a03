"""
The constraints of a chip
=========================

Neuromorphic hardware has few bits for a weight and few steps for a delay. Which of the two can a memory spare?

:doc:`/robustness` adds noise, mismatch and damage.
"""

import numpy as np
from matplotlib import pyplot

import tpam_brian as tb

patterns = tb.random_patterns(count=200, neurons=500, active=25, seed=0)
memory = tb.TPAM(patterns)
cues = [tb.make_cue(patterns[number], keep=0.5, seed=number) for number in range(10)]


def recall_on(**chip):
    network = tb.compile_network(memory, preset="tuned", imperfections=chip)
    states = [run.state for run in network.simulate_many(cues, "2 s")]
    return tb.similarity(states, patterns[:10]).mean()


bits, steps = [1, 2, 4, 8], [2, 3, 4, 8, 16]
similarity = np.array([[recall_on(weight_bits=b, delay_steps=s) for s in steps] for b in bits])

# %%
# One bit a weight is enough, given four steps a cycle. No number of bits makes up for two steps: the memory is in the
# delays.

assert similarity[0, 2] > 0.9 and similarity[-1, 0] < 0.8

figure, ax = pyplot.subplots(figsize=(5.5, 3.5), layout="constrained")
ax.imshow(similarity, cmap="Blues", vmin=0, vmax=1, origin="lower", aspect="auto")
for (row, column), value in np.ndenumerate(similarity):
    ax.text(column, row, f"{value:.2f}", ha="center", va="center", color="white" if value > 0.6 else "black")
ax.set_xticks(range(len(steps)), steps)
ax.set_yticks(range(len(bits)), bits)
ax.set(xlabel="delay steps a cycle", ylabel="bits a weight", title="mean similarity of ten recalls")
pyplot.show()
