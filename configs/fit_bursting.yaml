description: Refit the `bursting` preset with `tpam tune`
experiment: pattern_recall
seed: 100
trials: 12
spiking: {preset: bursting, dt: 0.5 ms, duration: 2.4 s}
cue: {keep: 0.5}
cases:
  heavy: {sweep.memory.patterns: [400, 460, 500]}
  quarter: {cue.keep: 0.25, memory.patterns: 300, spiking.duration: 2 s}
tune:
  budget: 9600
  cues: 6
  population: 10
  step: 0.25
  parameters: [w_rec, w_ei, w_ie, w_cue, tau_exc, tau_ei, tau_inh, lead, load_gain, balance, tau_w, w_spike]
