description: Refit the values that `biological` takes for error-corrected weights, with `tpam tune`
experiment: pattern_recall
seed: 100
trials: 20
learning: corrected
spiking: {preset: biological, duration: 3 s, dt: 1 ms}
cases:
  half: {cue.keep: 0.5, sweep.memory.patterns: [100, 600, 700]}
  extra: {cue.extra: 1.0, memory.patterns: 400}
tune:
  budget: 25000
  cues: 10
  population: 12
  step: 0.07
  parameters:
    tau_m: [0.085 T, 0.15 T]
    tau_exc: [0.13 T, 0.35 T]
    tau_mi: [0.1 T, 0.16 T]
    tau_ei: [0.06 T, 0.16 T]
    tau_inh: [0.5 T, 1.3 T]
    refractory: [0.45 T, 0.8 T]
    bias_inh: [2 mV, 14 mV]
    w_rec: [1.9, 3.0]
    w_ei: [3, 8]
    lead:
    cue_delay:
    load_gain:
    balance:
    w_ie:
    w_cue:
    w_ci:
