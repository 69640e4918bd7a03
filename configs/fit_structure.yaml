description: Refit the gains of `tuned` at M = 600 alone, to compare changes to the circuit's structure
experiment: pattern_recall
seed: 200
trials: 200
memory: {patterns: 600}
spiking: {preset: tuned, dt: 0.5 ms}
tune: {budget: 1440, step: 0.1, parameters: [w_rec, w_ie, lead]}
