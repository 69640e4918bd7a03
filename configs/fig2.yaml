description: "Fig. 2: the complex model's recall from a partial cue and from a superposition"
experiment: pattern_recall
trials: 60
memory: {neurons: 400, active: 40, patterns: 100}
examples: true
cases:
  partial: {cue.keep: 0.5}
  superposition: {cue.mix: [0.7, 0.7]}
sweep:
  reference.threshold: [top_k, geometric, proportional]
