description: Information capacity under the paper's proportional threshold, over theta
experiment: pattern_recall
trials: 20
cue: {phase_noise: 0.1}
reference: {threshold: proportional}
sweep:
  reference.theta: [0.4, 0.5, 0.6, 0.7, 0.8, 0.9, 0.95]
  memory.patterns: [25, 100, 200, 300, 400, 500, 600, 700, 800]
