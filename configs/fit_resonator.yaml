description: Refit the `resonator` preset with `tpam tune`
experiment: pattern_recall
seed: 100
trials: 40
spiking: {preset: resonator, duration: 5 s, dt: 0.5 ms}
cases:
  clean: {sweep: {memory.patterns: [1, 600, 700]}}
  half: {cue.keep: 0.5, sweep: {memory.patterns: [20, 500]}}
  extra: {cue.extra: 1.0, memory.patterns: 300}
  mix: {cue.mix: [0.7, 0.7], memory.patterns: 20}
  switch: {cue.switch_at: 1.4 s, memory.patterns: 100}
tune:
  budget: 12000
  step: 0.2
  parameters:
    # Under these two bounds the cue's ringing is over long before decoding. Without them, a fit keeps it going.
    tau_m: [0.3 T, 2.5 T]
    w_cue: [1, 15]
    tau_count: [0.3 T, 5 T]
    count_delay: [0.1 T, 2 T]
    w_rec:
    w_count:
