description: Half a cue to one area recalls its partner in another, at rising loads
experiment: association
trials: 20
memory: {neurons: 500, active: 25}
areas: {count: 2}
cue: {keep: 0.5}
spiking: {preset: biological, period: 200 ms, duration: 5 s}
sweep:
  memory.patterns: [100, 200, 300, 400]
check: {max_gap: 0.05}
