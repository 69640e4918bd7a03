"""Neuron models. Every module here has a `Parameters` class and `PRESETS`, and is found by its name."""
