description: How each preset recalls from a quarter of a pattern, and from a pattern among wrong neurons
experiment: pattern_recall
trials: 40
memory: {neurons: 500, active: 25, patterns: 100}
reference: {max_steps: 50}
spiking: {preset: tuned}
sweep:
  spiking.preset: [biological, tuned, paper, resonator]
cases:
  quarter: {cue.keep: 0.25}
  extra: {cue.extra: 3.0}
