description: Refit the `tuned` preset with `tpam tune`, over loads and kinds of cue
experiment: pattern_recall
seed: 100
trials: 20
spiking: {preset: tuned, duration: 4 s, dt: 0.5 ms}
cases:
  clean: {sweep: {memory.patterns: [1, 100, 500, 600]}}
  half: {cue.keep: 0.5, sweep: {memory.patterns: [20, 400]}}
  extra: {cue.extra: 1.0, memory.patterns: 300}
  mix: {cue.mix: [0.7, 0.7], memory.patterns: 20}
  switch: {cue.switch_at: 1.4 s, memory.patterns: 100}
  burst: {imperfections.stray_spikes: 1.0, memory.patterns: 100}
tune:
  budget: 24000
  population: 14
  step: 0.25
  parameters:
    tau_m: [0.05 T, 0.5 T]
    tau_exc: [0.02 T, 1 T]
    tau_mi: [0.02 T, 1 T]
    tau_ei: [0.02 T, 1 T]
    tau_inh: [0.02 T, 3 T]
    refractory: [0.5 T, 0.8 T]
    lead: [0.002 T, 0.2 T]
    cue_delay: [0.002 T, 0.5 T]
    balance: [0.01, 30]
    w_rec:
    w_ei:
    w_ie:
    w_cue:
    w_ci:
