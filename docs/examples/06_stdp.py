"""
Learning by STDP
================

Start with blank synapses, make the neurons fire each pattern for a few cycles, and let spike timing do the rest. Each
pair of neurons has eight synapses with fixed delays, and learning only changes their strengths.
"""

import numpy as np
from matplotlib import pyplot

import tpam_brian as tb

patterns = tb.random_patterns(count=30, neurons=500, active=25, seed=0)
plastic = tb.PlasticMemory(neurons=500, active=25, taps=8, seed=0)
plastic.teach(patterns)
print(plastic)

# %%
# The synapses that grew are those whose spikes arrived just before their target fired. Together they amount to a
# complex weight, whose phase is the one that the paper computes.

computed = tb.TPAM(patterns).weights
agreement = tb.similarity(plastic.weights.ravel(), computed.ravel())
print(f"Similarity of learned and computed weights: {agreement:.2f}")
assert agreement > 0.9

figure, (one, every) = pyplot.subplots(1, 2, figsize=(7, 3), layout="constrained")
sender, target = np.flatnonzero(patterns[0])[:2]
one.stem(*plastic.synapses(target, sender), basefmt=" ")
one.set(title=f"from neuron {sender} to {target}", xlabel="delay (cycles)", ylabel="learned strength")
strong = np.abs(computed) > 0.9
every.plot(np.angle(computed[strong]), np.angle(plastic.weights[strong]), ".", markersize=1)
every.set(title="pairs that fired together", xlabel="computed phase (rad)", ylabel="learned phase (rad)")
pyplot.show()

# %%
# Those same synapses recall a pattern from half of it.

network = tb.compile_network(plastic, preset="biological")
run = network.simulate(tb.make_cue(patterns[0], keep=0.5, seed=0), "2 s")
print(run)
assert tb.similarity(run.state, patterns[0]) > 0.9

run.plot(patterns)
pyplot.show()
