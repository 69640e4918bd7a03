"""
Inside your own Brian2 model
============================

``to_brian`` gives the memory as live Brian2 objects. Here it drives five neurons of our own, each of which listens for
one pattern.

:doc:`/brian2` lists the objects and their variables.
"""

import brian2 as b2
import numpy as np
from matplotlib import pyplot

import tpam_brian as tb

b2.prefs.codegen.target = "numpy"  # for so short a run, quicker than compiling
patterns = tb.random_patterns(count=100, neurons=500, active=25, seed=0)
network = tb.compile_network(tb.TPAM(patterns), preset="biological", period="200 ms")
cue = tb.make_cue(patterns[1], keep=0.5, seed=0)
parts = network.to_brian(cue, dt="0.5 ms", later_cues=[("1.4 s", patterns[3])])

# %%
# A listener's delays undo its pattern's phases, so that the pattern's spikes reach it all at once.

listeners = b2.NeuronGroup(
    5, "dv/dt = -v / (20*ms) : 1", threshold="v > 1", reset="v = 0", method="exact", clock=parts.excitatory.clock
)
listener, neuron = np.nonzero(patterns[:5])
synapses = b2.Synapses(parts.excitatory, listeners, on_pre="v += 0.1", clock=listeners.clock)
synapses.connect(i=neuron, j=listener)
synapses.delay = (-np.angle(patterns[listener, neuron]) / (2 * np.pi) % 1) * 200 * b2.ms
heard = b2.SpikeMonitor(listeners)

b2.Network(parts, listeners, synapses, heard).run(3.4 * b2.second)

print("Before the second cue, the listeners that fire are", np.unique(heard.i[heard.t < 1.4 * b2.second]))
print("In the last half second, they are", np.unique(heard.i[heard.t > 2.9 * b2.second]))
assert set(heard.i[heard.t < 1.4 * b2.second]) == {1} and set(heard.i[heard.t > 2.9 * b2.second]) == {3}

figure, (above, below) = pyplot.subplots(2, sharex=True, height_ratios=[3, 1], figsize=(7, 4), layout="constrained")
tb.plots.plot_raster(parts.spikes.i, parts.spikes.t_, patterns[3], above, by_phase=True)
above.set(xlabel="", title="The second cue switches to pattern 3, the target")
tb.plots.plot_raster(heard.i, heard.t_, ax=below).set(ylabel="listener", ylim=(-0.5, 4.5), yticks=range(5))
pyplot.show()
