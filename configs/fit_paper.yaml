description: Refit the gains of the `paper` preset with `tpam tune`; its time constants stay the paper's
experiment: pattern_recall
seed: 100
trials: 40
spiking: {preset: paper, duration: 4 s, dt: 0.5 ms}
cases:
  clean: {sweep: {memory.patterns: [1, 100, 200, 300]}}
  half: {cue.keep: 0.5, sweep: {memory.patterns: [20, 200]}}
  extra: {cue.extra: 1.0, memory.patterns: 100}
  mix: {cue.mix: [0.7, 0.7], memory.patterns: 20}
tune:
  budget: 12000
  step: 0.2
  parameters: [w_rec, w_ei, w_ie, w_cue, w_ci, lead, cue_delay]
