description: Refit the `tuned` preset with `tpam tune`, over loads and kinds of cue
experiment: pattern_recall
seed: 100
trials: 40
spiking: {preset: tuned, duration: 4 s, dt: 0.5 ms}
cases:
  light: {cue.keep: 0.5, memory.patterns: 1}
  heavy: {memory.patterns: 600, sweep.seed: [100, 101, 102, 103]}  # four points, to give this load its weight
  middle: {memory.patterns: 400}
  half: {cue.keep: 0.5, memory.patterns: 450}
  extra: {cue.extra: 1.0, memory.patterns: 300}
  mix: {memory.patterns: 20, sweep.cue.mix: [[0.7], [0.7, 0.7]]}
  burst: {imperfections.stray_spikes: 2.0, memory.patterns: 100}
  switch: {cue.switch_at: 1.4 s, sweep.memory.patterns: [100, 400]}
tune:
  budget: 24000
  population: 20
  step: 0.1
  parameters:
    tau_m: [0.05 T, 0.5 T]
    tau_exc: [0.02 T, 1 T]
    tau_adapt: [0.1 T, 3 T]
    w_adapt:
    tau_mi: [0.75 T, 2 T]  # faster interneurons only spend more spikes
    tau_ei: [0.02 T, 3 T]
    tau_inh: [0.02 T, 3 T]
    lead:
    cue_delay:
    load_gain:
    balance:
    w_rec:
    w_ei:
    w_ie:
    w_cue: [30, 1000]  # a stronger cue outlasts the refractory period
    w_ci:
