description: "Fig. 2: the complex model's recall from a partial cue and from a superposition, under the proportional threshold"
experiment: pattern_recall
trials: 200
memory: {neurons: 400, active: 40, patterns: 100}
reference: {threshold: proportional, theta: 0.45}
examples: true
cases:
  partial: {cue.keep: 0.5}
  superposition: {cue.mix: [0.7, 0.7]}
