"""NEST under the same load: our synapses, carrying our run's spikes, onto as many integrate-and-fire neurons.

NEST's neurons hold their voltage while refractory and do not adapt, so a closed loop would fire otherwise than
ours. Replaying the spikes keeps the load equal. Inhibition gets a delay of 1 ms, which lets NEST work in longer slices.
"""

import os
import time

import numpy as np


def nest_seconds(network, run) -> float | None:
    """The time of NEST's simulation alone, without building its network, or None if it is not installed."""
    os.environ["PYNEST_QUIET"] = "1"
    try:
        import nest
    except ImportError:
        return None
    nest.ResetKernel()
    nest.verbosity = nest.VerbosityLevel.ERROR
    nest.resolution, nest.local_num_threads = run.dt * 1e3, 1
    p, period_ms = network.parameters, network.period * 1e3
    taus = {"tau_m": p.tau_m * period_ms, "tau_syn_ex": p.tau_exc * period_ms, "tau_syn_in": p.tau_inh * period_ms}
    neurons = nest.Create("iaf_psc_exp", run.state.size + p.n_inh, {"V_th": 1e9, **taus})

    def replayed(population):
        """A sender for each neuron that fires. The synapses of the others cost nothing in either simulator."""
        indices, times = run.spikes[population]
        firing = np.unique(indices)
        trains = [{"spike_times": np.round((times[indices == i] + run.dt) * 1e3, 6)} for i in firing]
        senders = nest.Create("parrot_neuron", firing.size)
        nest.Connect(nest.Create("spike_generator", firing.size, trains), senders, "one_to_one")
        return firing, senders

    firing, senders = replayed("excitatory")
    synapses = network.circuit.parts["recurrent"]
    used = np.isin(synapses.pre, firing)
    pre = np.array(senders.tolist())[firing.searchsorted(synapses.pre[used])]
    values = {"weight": synapses.weight[used].astype(float), "delay": synapses.delay[used].astype(float) * 1e3}
    nest.Connect(pre, np.array(neurons.tolist())[synapses.post[used]], "one_to_one", values)
    nest.Connect(senders, neurons[-p.n_inh :])
    nest.Connect(replayed("inhibitory")[1], neurons[: -p.n_inh], syn_spec={"weight": -1.0})

    started = time.perf_counter()
    nest.Simulate(run.duration * 1e3)
    return time.perf_counter() - started
