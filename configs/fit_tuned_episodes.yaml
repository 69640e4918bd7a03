description: Refit the gains that `tuned` has for episodes, with `tpam tune`
experiment: replay
seed: 100
trials: 12
spiking: {preset: tuned, dt: 0.5 ms, duration: 2.4 s}
cue: {keep: 0.7}
sweep:
  episodes.count: [4, 12, 20]
tune:
  budget: 3600
  cues: 6
  step: 0.15
  parameters: [w_rec, w_ei, w_ie, w_cue, w_ci, load_gain, lead]
