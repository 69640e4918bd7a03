description: "Fig. 4: information in recalled pictures, for the three-stage memory and its baselines"
experiment: image_recall
trials: 60
images: {source: samples, count: 20, size: 12}
memory: {neurons: 500, active: 50}
readout: hebbian  # as in the paper and in the baselines, so that only indexing and clean-up differ
examples: true
sweep:
  reference.model: [tpam, sdm, hebbian]
  indexing: [ridge, pinv, hebbian]
  cue.noise: [0.05, 0.1, 0.2, 0.3, 0.45, 0.6, 0.8, 1.0]
