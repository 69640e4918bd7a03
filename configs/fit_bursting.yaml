description: Refit the circuit of the `bursting` preset with `tpam tune`; its neuron stays as it is
experiment: pattern_recall
seed: 100
trials: 12
spiking: {preset: bursting, dt: 0.5 ms, duration: 2.4 s}
cue: {keep: 0.5}
cases:
  heavy: {sweep.memory.patterns: [400, 500, 520]}
  quarter: {cue.keep: 0.25, memory.patterns: 300, spiking.duration: 2 s}
tune:
  budget: 4800
  cues: 6
  population: 10
  step: 0.2
  parameters: [w_rec, w_ei, w_ie, w_cue, tau_exc, tau_ei, tau_inh, lead, load_gain, balance, saturation]
