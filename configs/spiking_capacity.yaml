description: The paper's capacity protocol, in spikes and in the complex model
experiment: pattern_recall
trials: 20
memory: {neurons: 500, active: 25}
spiking: {preset: tuned, period: 200 ms, duration: 5 s}
sweep:
  memory.patterns: [50, 100, 200, 250, 300, 400]
check: {max_gap: 0.05}
