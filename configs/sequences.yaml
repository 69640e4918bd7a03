description: Sequence memories as phasor networks, over the length and number of sequences
experiment: pattern_recall
trials: 20
memory: {neurons: 500, active: 24}
cue: {keep: 0.75}
reference: {model: sequence, max_steps: 50}
sweep:
  reference.bins: [3, 4, 6, 8]
  memory.patterns: [1, 10, 25, 50, 100, 200, 400, 800]
