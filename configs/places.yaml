description: Place cells on a ring, at rest and in motion, with more and more maps in the same neurons
experiment: places
trials: 20
memory: {neurons: 500, active: 25}
cue: {keep: 0.5}
spiking: {preset: biological, period: 200 ms, duration: 5 s, dt: 0.5 ms}
sweep:
  memory.drift: [0, 0.005, -0.01]
  memory.maps: [1, 4, 8, 12, 24]
