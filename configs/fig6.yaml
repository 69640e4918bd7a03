description: "Fig. 6: one spike's current, and a recalled pattern's, with the paper's time constants"
experiment: pattern_recall
trials: 9
spiking: {preset: paper, duration: 2 s}
examples: true
cases:
  # The cue is the one spike. It drives the interneurons far into their linear range, and these gains balance the
  # charge of its excitation: w_cue tau_exc = w_ie tau_inh w_ci tau_ei / (2 tau_mi).
  one spike:
    trials: 1
    memory: {neurons: 1, active: 1, patterns: 1}
    spiking:
      record: {neurons: [0]}
      parameters: {w_cue: 0.5, cue_delay: 0 T, w_ci: 40, w_ie: 0.0025, bias_inh: 0.25}
  recall:
    memory: {neurons: 500, active: 25, patterns: 100}
