import numpy as np
import pytest

from tpam_brian.reference.imperfections import Imperfections, damaged_weights


def damage(memory, seed=0, **flaws):
    return damaged_weights(memory.sparse_weights, Imperfections(**flaws), seed).toarray()


def test_each_imperfection_has_its_stated_size(memory):
    clean = memory.weights
    present = clean != 0
    assert np.count_nonzero(damage(memory, lost_synapses=0.3)) / present.sum() == pytest.approx(0.7, abs=0.01)
    assert np.abs(damage(memory, weight_noise=0.2)[present] / clean[present]).std() == pytest.approx(0.2, rel=0.02)
    jitter = np.angle(damage(memory, delay_jitter=0.05)[present] / clean[present]) / (2 * np.pi)
    assert jitter.std() == pytest.approx(0.05, rel=0.02)
    dead = damage(memory, dead_neurons=0.2)
    assert np.count_nonzero(~dead.any(axis=0) & ~dead.any(axis=1)) in range(100, 100 + (~present.any(0)).sum() + 1)
    assert np.array_equal(memory.weights, clean)


def test_rounding(memory):
    assert np.unique(np.abs(damage(memory, weight_bits=2)).round(9)).size == 4
    rounded = damage(memory, delay_steps=8)
    np.testing.assert_allclose(np.exp(8j * np.angle(rounded[rounded != 0])), 1, atol=1e-9)


def test_the_seed_decides(memory):
    assert np.array_equal(damage(memory, 1, weight_noise=0.2), damage(memory, 1, weight_noise=0.2))
    assert not np.array_equal(damage(memory, 1, weight_noise=0.2), damage(memory, 2, weight_noise=0.2))
