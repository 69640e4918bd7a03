"""What one trial of an experiment does: make a memory and a cue, run the models, and score them."""
