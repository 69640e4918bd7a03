"""The paper's formulation of our network: a state variable per synapse, summed at every step.

It is written from the supplement's equations and the circuit's parameters, so it also checks the lumped model.
"""

import brian2 as b2
import numpy as np

_EXCITATORY = """
dv/dt = (g_exc + g_cue - gain * g_inh - g_adapt - v) / tau_m : 1
dg_adapt/dt = (w_adapt * v - g_adapt) / tau_adapt : 1
g_exc : 1
g_cue : 1
g_inh : 1
gain : 1 (constant)
"""
_INHIBITORY = """
dv/dt = (g_exc + g_cue + bias - v) / tau_mi : 1
g_exc : 1
g_cue : 1
bias : 1 (constant)
"""


def per_synapse_network(memory, network, cue, dt: float):
    """A Brian2 network and its monitor of excitatory spikes, for random phases, no rise time and a unit cue."""
    p, period, size, active = network.parameters, network.period * b2.second, memory.neurons, memory.active
    clock = b2.Clock(dt * b2.second, name="per_synapse_clock")
    times = {name: value * period for name, value in p if name.startswith("tau_")}
    common = {"clock": clock, "namespace": times | {"w_adapt": p.w_adapt}, "method": "euler"}
    spiking = {"threshold": "v > 1", "reset": "v = -1", **common}
    refractory = round(p.refractory * network.period / dt) * clock.dt
    excitatory = b2.NeuronGroup(size, _EXCITATORY, refractory=refractory, name="e", **spiking)
    mean_weight = np.abs(memory.weights).mean(axis=1)
    excitatory.gain = 1 + p.load_gain * mean_weight.mean() + p.balance * (mean_weight - mean_weight.mean())
    inhibitory = b2.NeuronGroup(p.n_inh, _INHIBITORY, name="i_", **spiking)
    inhibitory.bias = np.linspace(0, p.bias_inh, p.n_inh)
    cued = np.flatnonzero(cue)
    cue_steps = np.rint(np.angle(cue[cued]) / (2 * np.pi) % 1 * network.period / dt)
    source = b2.SpikeGeneratorGroup(cued.size, np.arange(cued.size), cue_steps * clock.dt, clock=clock, name="c")

    def connect(pre, post, current, tau, weight, delay=0 * b2.second, **pairs):
        model = f"ds/dt = -s / {tau} : 1 (clock-driven)\n{current}_post = w * s : 1 (summed)\nw : 1 (constant)"
        synapses = b2.Synapses(pre, post, model, on_pre="s += 1", name=f"{pre.name}_to_{post.name}", **common)
        synapses.connect(**pairs)
        synapses.w, synapses.delay = weight, delay
        return synapses

    pre, post = np.nonzero(memory.weights.T)  # Brian2's own order; by target, each addition would wait for the last
    weights = memory.weights[post, pre]
    delays = ((np.angle(weights) / (2 * np.pi) - p.lead + 0.5) % 1 + 0.5) * period
    connections = [
        connect(excitatory, excitatory, "g_exc", "tau_exc", p.w_rec * np.abs(weights) / active, delays, i=pre, j=post),
        connect(excitatory, inhibitory, "g_exc", "tau_ei", p.w_ei / active),
        connect(inhibitory, excitatory, "g_inh", "tau_inh", p.w_ie / p.n_inh),
        connect(source, excitatory, "g_cue", "tau_exc", p.w_cue, p.cue_delay * period, i=np.arange(cued.size), j=cued),
        connect(source, inhibitory, "g_cue", "tau_ei", p.w_ci / active),
    ]
    monitor = b2.SpikeMonitor(excitatory, name="e_spikes")
    return b2.Network(excitatory, inhibitory, source, *connections, monitor), monitor
