description: "Supplementary figure: capacity of discrete phasor and sparse ternary memories"
experiment: pattern_recall
trials: 20
memory: {neurons: 500}
cue: {phase_noise: 0.1}
cases:
  discrete:
    reference.model: discrete_phasor
    sweep:
      reference.bins: [2, 4, 6, 8, 12]
      memory.patterns: [5, 10, 15, 20, 25, 30, 40, 50, 60, 70, 85, 100, 130]
  continuous:
    reference.model: phasor
    sweep.memory.patterns: [5, 10, 15, 20, 25, 30, 40, 60, 130]
  ternary:
    reference: {model: ternary, threshold: proportional, theta: 0.5, max_steps: 100}
    sweep:
      memory.active: [350, 200, 100, 50, 25]
      memory.patterns: [5, 10, 15, 22, 32, 46, 70, 100, 150, 220, 320, 460, 700]
