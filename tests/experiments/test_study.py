import numpy as np
import pandas as pd
import pytest

from experiments.fig6 import fitted_sine
from experiments.study import breaking_point


def test_the_breaking_point_is_the_first_crossing():
    trials = pd.DataFrame({"x": [10, 20, 30, 40], "similarity": [1, 0.95, 0.75, 1]})
    assert breaking_point(trials, "x") == pytest.approx(22.5)
    assert breaking_point(trials, "x", descending=True) == pytest.approx(36)
    assert breaking_point(trials[:2], "x") == np.inf


def test_the_share_of_a_sine_in_known_waves():
    cycles = np.arange(3000) / 1000
    assert fitted_sine(cycles, np.sin(2 * np.pi * cycles + 1))[2] == pytest.approx(1)
    assert fitted_sine(cycles, cycles % 1)[2] == pytest.approx(6 / np.pi**2, abs=1e-3)  # a sawtooth
