description: How recall depends on the time step
experiment: pattern_recall
trials: 40
spiking: {preset: tuned}
sweep:
  memory.patterns: [100, 500]
  spiking.dt: [0.025 ms, 0.1 ms, 0.25 ms, 0.5 ms, 1 ms]
