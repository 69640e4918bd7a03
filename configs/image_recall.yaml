description: Store pictures, cue with a noisy mix of three, and read the strongest from the spikes
experiment: image_recall
trials: 40
images: {source: samples, size: 12}
memory: {neurons: 500, active: 25}
indexing: ridge
cue: {noise: 0.1, mix: [0.7, 0.7]}
spiking: {preset: tuned}
