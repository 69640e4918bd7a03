description: Refit the `biological` preset with `tpam tune`, inside the ranges that keep it biological
experiment: pattern_recall
seed: 100
trials: 40
spiking: {preset: biological, dt: 1 ms}
cases:
  heavy: {memory.patterns: 550, spiking.duration: 4 s, sweep.seed: [100, 101]}  # two points, to give it its weight
  half: {cue.keep: 0.5, memory.patterns: 500, spiking.duration: 3 s}
  extra: {cue.extra: 3.0, spiking.duration: 3 s, sweep.memory.patterns: [400, 440]}
  equal mix: {cue: {mix: [1, 1], any_of_mix: true}, spiking.duration: 3 s, sweep.memory.patterns: [15, 350]}
  small: {cue.keep: 0.5, memory: {neurons: 100, active: 10, patterns: 20}, spiking.duration: 2 s}
tune:
  budget: 50000
  cues: 10
  population: 12
  step: 0.07
  parameters:
    # These bounds keep the membranes in 10 to 30 ms, a synapse's potential near 3 mV, and the interneurons slow.
    tau_m: [0.085 T, 0.15 T]
    tau_exc: [0.13 T, 0.2 T]
    tau_mi: [0.1 T, 0.15 T]
    tau_ei: [0.08 T, 0.16 T]
    tau_inh: [0.5 T, 1.25 T]
    refractory: [0.45 T, 0.75 T]
    bias_inh: [2 mV, 14 mV]
    w_rec: [2.5, 3.0]
    w_ei: [3, 6]
    lead:
    cue_delay:
    load_gain:
    balance:
    w_ie:
    w_cue:
    w_ci:
