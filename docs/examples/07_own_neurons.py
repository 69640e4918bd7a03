"""
Izhikevich and Hodgkin-Huxley neurons
=====================================

Write two well-known neurons as equations, fit the circuit to each, and recall one of 200 patterns from half of it.

:doc:`/neurons` explains the keys, which are those of ``tb.Neuron``.
"""

import tempfile
from pathlib import Path

import numpy as np
from matplotlib import pyplot

import tpam_brian as tb

# A regular-spiking cell, from Izhikevich, "Dynamical Systems in Neuroscience" (2007).
izhikevich = {
    "equations": """
        dv/dt = (k * (v + 60*mV) * (v + 40*mV) - u + synaptic) / (100*pF) : volt
        du/dt = a * (b * (v + 60*mV) - u) : amp
        synaptic = 14*nS * (g_exc * (0*mV - v) + g_inh * (-80*mV - v)) : amp""",
    "threshold": "v > 35*mV",
    "reset": "v = -50*mV; u += d",
    "constants": {"k": "0.7 nS/mV", "a": "30 Hz", "b": "-2 nS", "d": "100 pA"},
    "start": {"v": "-60 mV"},
}

# Traub and Miles's channels, as multiples of the leak. Each spike also opens a slow potassium conductance.
hodgkin_huxley = {
    "equations": """
        dv/dt = (-65*mV - v + channels + g_exc * (0*mV - v) + g_inh * (-80*mV - v)) / (20*ms) : volt
        channels = 2000 * m**3 * h * (50*mV - v) + (600 * n**4 + g_slow) * (-90*mV - v) : volt
        x = v / mV + 63 : 1 (constant over dt)
        dm/dt = (1.28 / exprel((13 - x) / 4) * (1 - m) - 1.4 / exprel((x - 40) / 5) * m) / ms : 1
        dh/dt = (0.128 * exp((17 - x) / 18) * (1 - h) - 4 / (1 + exp((40 - x) / 5)) * h) / ms : 1
        dn/dt = (0.16 / exprel((15 - x) / 5) * (1 - n) - 0.5 * exp((10 - x) / 40) * n) / ms : 1
        dg_slow/dt = -g_slow / (80*ms) : 1""",
    "threshold": "v > -20*mV",
    "refractory": "v > -20*mV",
    "reset": "g_slow += 1.5",
    "start": {"h": 1},
    "method": "exponential_euler",
}

# %%
# A fit starts from the preset ``bursting``, and may change a neuron's constants too. Hodgkin-Huxley neurons need small
# time steps, so they get a short fit. Neither fit sees the patterns that are recalled below.

fits = {
    "Izhikevich": (izhikevich, "0.5 ms", {"budget": 1200, "parameters": ["w_rec", "w_ie", "lead", "a", "d"]}),
    "Hodgkin-Huxley": (hodgkin_huxley, "0.1 ms", {"budget": 48, "population": 4, "parameters": ["w_rec", "w_ie"]}),
}
patterns = tb.random_patterns(count=200, neurons=500, active=25, seed=0)
cues = [tb.make_cue(pattern, keep=0.5, seed=0) for pattern in patterns[:6]]
figure, axes = pyplot.subplots(2, 2, sharex=True, figsize=(8, 4.5), layout="constrained")

for (name, (neuron, dt, tune)), (raster, trace) in zip(fits.items(), axes.T, strict=True):
    spiking = {"preset": "bursting", "neuron": neuron, "dt": dt, "duration": "1.6 s"}
    config = {"experiment": "pattern_recall", "trials": 4, "memory.patterns": 200, "cue.keep": 0.5}
    with tempfile.TemporaryDirectory() as folder:
        fit = tb.tune_config(config | {"spiking": spiking, "tune": tune}, Path(folder, "fitted.yaml"))
        network = tb.compile_network(tb.TPAM(patterns), preset=Path(folder, "fitted.yaml"))

    left_out = np.flatnonzero(patterns[0] - cues[0])[0]
    runs = network.simulate_many(cues, "1.6 s", dt=dt, record=[left_out], progress=False)
    similarity = tb.similarity([run.state for run in runs], patterns[:6]).mean()
    print(f"{name}: {fit}, and {similarity:.3f} on other patterns")
    assert similarity > 0.95

    tb.plots.plot_raster(runs[0].spike_indices, runs[0].spike_times, patterns[0], raster).set(title=name, xlabel="")
    voltage = 1000 * runs[0].traces["v"][0]
    trace.plot(np.arange(voltage.size) * runs[0].dt, voltage, linewidth=0.7)
    trace.set(xlabel="time (s)", ylabel="an uncued neuron (mV)")
pyplot.show()
