"""The weights belong to the features, and the network computes what was trained."""

import warnings

import numpy as np
import pytest
from scipy.special import expit

import training
from nx_align import align
from nx_align.core.runtime.threads import Threads
from nx_align.core.uncertainty.network import BATCH, fitted
from simulator import FAMILIES, simulated
from training_data import Examples, examples, probe, simulated_search

REFIT = "a feature has changed; run python benchmarks/confidence.py fit"


def test_the_weights_were_fitted_to_these_features():
    network, sample = fitted(), examples(*simulated_search((1, 0)))
    assert sample.names == network.names.tolist(), REFIT
    # Rounding differs between machines, and sends a search another way at times.
    changes = np.abs(probe() - network.probe) / (
        network.highest - network.lowest + 1e-3
    )
    assert network.names[changes.max(axis=0) > 0.03].tolist() == [], REFIT


def forward(layers, inputs):
    """Return each member's logits, in plain loops."""
    logits = []
    for member in zip(*layers, strict=True):
        values = inputs
        for k, layer in enumerate(member):
            values = np.c_[np.maximum(values, 0) if k else values, np.ones(len(values))]
            values = values @ layer.T
        logits.append(values)
    return np.array(logits)


def test_the_network_is_the_mean_of_its_members_within_the_range_of_training():
    network, rng = fitted(), np.random.default_rng(0)
    span, split = network.highest - network.lowest, len(network.names) - 20
    X = network.lowest + span * rng.uniform(-0.2, 1.2, (BATCH + 5, len(span)))
    X[:, split:] = X[0, split:]
    layers = network.first, network.second, network.third
    logits = forward(layers, X.clip(network.lowest, network.highest))
    found = network(list(X.T[:split]), X[0, split:].tolist(), Threads(1))
    assert pytest.approx(expit(logits.mean(axis=0)), abs=1e-3) == found.T


def test_the_gradients_are_those_of_the_cross_entropy():
    rng = np.random.default_rng(0)
    layers = [rng.normal(size=(1, m, n + 1)) for n, m in ((4, 5), (5, 4), (4, 3))]
    inputs, targets = rng.normal(0, 0.3, (1, 9, 4)), rng.random((1, 9, 3))
    weights, contenders = rng.integers(2, size=(1, 9, 3)), 1 + rng.random((1, 9, 1))
    slopes = training._gradients(layers, inputs, targets, weights, contenders)
    steps = [rng.normal(size=layer.shape) for layer in layers]

    def loss(t):
        z = forward([a + t * b for a, b in zip(layers, steps, strict=True)], inputs[0])
        first, others = np.split(expit(z), [1], axis=2)
        p = np.dstack([first / contenders, others * (1 - first * weights[..., :1])])
        surprise = -targets * np.log(p) - (1 - targets) * np.log1p(-p)
        return np.sum(weights * surprise) / training.BATCH

    expected = (loss(1e-6) - loss(-1e-6)) / 2e-6
    assert sum(map(np.vdot, slopes, steps)) == pytest.approx(expected, rel=1e-5)


def test_training_learns_a_known_probability_and_repeats(monkeypatch):
    monkeypatch.setattr(training, "STEPS", 700)
    rng, problems = np.random.default_rng(0), []
    for whole in rng.normal(5, 1, (200, 1)):
        x = rng.normal(100, 10, (50, 1))
        right, ones = (
            rng.random((50, 1)) < expit((x - 100) / 5 + whole - 5),
            np.ones((50, 3)),
        )
        absent = ~right & (rng.random((50, 2)) < [0.2, 0.7])
        problems.append(
            Examples(["x", "w"], x, whole, np.c_[right, absent], ones, ones[:, :1])
        )
    first, again = (training.trained(problems, np.zeros(1)) for _ in range(2))
    assert np.array_equal(first.first, again.first)
    found = first([np.array([90, 100, 110])], [5], Threads(1))
    assert found[0] == pytest.approx(expit([-2, 0, 2]), abs=0.06)
    assert found[1:, 0] == pytest.approx([0.2, 0.7], abs=0.06)


@pytest.mark.parametrize("family", sorted(FAMILIES.keys() - {"large", "huge"}))
def test_a_simulated_problem_repeats_and_has_a_one_to_one_truth(family):
    fixed = FAMILIES[family] | {"size": 30}
    pair, again = (simulated(np.random.default_rng(1), **fixed) for _ in range(2))
    assert (pair.truth, list(pair.G2.edges)) == (again.truth, list(again.G2.edges))
    assert len(set(pair.truth.values()) & set(pair.G2)) == len(pair.truth)
    assert bool(pair.truth) == (family != "unrelated") or family == "any"


@pytest.mark.slow
def test_the_probabilities_hold_on_problems_that_were_not_fitted():
    pairs, nodes = [], []
    for number in range(120):
        rng = np.random.default_rng([9, number])
        pair = simulated(rng, size=rng.integers(10, 90))
        with warnings.catch_warnings(action="ignore", category=UserWarning):
            found = align(pair.G1, pair.G2, **pair.keywords, seed=0)
        free = found.keys() - pair.seeds.keys()
        pairs += [(found.confidence[u], pair.truth.get(u) == found[u]) for u in free]
        nodes += [(p, u not in pair.truth) for u, p in found.no_partner.items()]
    for rows, precision, error in (pairs, 0.95, 0.4), (nodes, 0.9, 0.5):
        stated, happened = np.transpose(rows)
        assert happened[stated >= 0.9].mean() > precision
        assert happened[stated <= 0.1].mean() < 0.1
        assert np.mean((stated - happened) ** 2) < error * happened.var()
