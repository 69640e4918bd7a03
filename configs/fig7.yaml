description: "Fig. 7G: spiking capacity over the complex, Hopfield and phasor curves (A to F: image_recall)"
experiment: pattern_recall
trials: 40
memory: {neurons: 500, active: 25}
sweep:
  memory.patterns: [50, 100, 200, 250, 300, 400, 500, 600, 700, 800]
cases:
  paper: {spiking.preset: paper}
  tuned: {spiking.preset: tuned}
  resonator: {spiking.preset: resonator}
  half cue: {spiking.preset: tuned, cue.keep: 0.5, sweep.memory.patterns: [100, 300, 400, 500]}
  fixed threshold:
    trials: 20
    reference: {threshold: constant, max_steps: 50}
    sweep.reference.theta: [0.35, 0.4, 0.45, 0.5, 0.6, 0.7]
  Hopfield: {trials: 20, reference.model: hopfield, sweep.memory.patterns: [10, 50, 65, 80, 100, 130, 200, 400, 800]}
  phasor: {trials: 20, reference.model: phasor, sweep.memory.patterns: [10, 15, 20, 25, 30, 50, 100, 400, 800]}
