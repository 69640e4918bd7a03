description: Refit the `bursting` preset with `tpam tune`
experiment: pattern_recall
seed: 100
trials: 12
spiking: {preset: bursting, dt: 1 ms, duration: 2.4 s}
cue: {keep: 0.5}
cases:
  heavy: {sweep.memory.patterns: [420, 520]}
  quarter: {cue.keep: 0.25, memory.patterns: 300, spiking.duration: 1.6 s}
tune:
  budget: 9000
  cues: 6
  population: 10
  step: 0.2
  parameters:
    w_rec: [4, 18]  # with more, bursts grow long, and other neurons in this circuit need a small step
    w_cue: [1, 10]
    w_ei: null
    w_ie: null
    saturation: [0.3, 1]
    w_spike: [15 mV, 50 mV]
    tau_w: null
    tau_m: [0.08 T, 0.4 T]
    tau_exc: [0.02 T, 0.3 T]
    tau_ei: [0.02 T, 0.3 T]
    tau_mi: [0.08 T, 0.4 T]
    tau_inh: null
    bias_inh: [2 mV, 14 mV]
    lead: null
    cue_delay: null
    load_gain: null
    balance: null
