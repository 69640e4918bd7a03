description: How recall depends on the time step
experiment: pattern_recall
trials: 40
cases:
  tuned: {spiking.preset: tuned, memory.patterns: 600}
  paper: {spiking.preset: paper, memory.patterns: 200}
  resonator: {spiking.preset: resonator, memory.patterns: 600, sweep.spiking.dt: [0.025 ms, 0.1 ms, 0.5 ms, 1 ms]}
sweep:
  spiking.dt: [0.025 ms, 0.1 ms, 0.5 ms, 1 ms, 2.5 ms]
