description: Refit the gains that `biological` has for episodes, with `tpam tune`
experiment: replay
seed: 100
trials: 12
spiking: {preset: biological, dt: 0.5 ms, duration: 2.4 s}
cue: {keep: 0.7}
sweep:
  episodes.count: [4, 16, 32]
tune:
  budget: 3600
  cues: 6
  step: 0.15
  parameters: [w_rec, w_ie, w_cue, load_gain, balance]
