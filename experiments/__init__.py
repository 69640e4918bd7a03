"""One script per figure of the paper, on the public API alone. Run one as `python -m experiments.fig2`."""
