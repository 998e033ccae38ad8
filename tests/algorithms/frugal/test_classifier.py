"""Expectation propagation, against rejection sampling from the prior."""

import numpy as np

from harmoo.algorithms.frugal.surrogates.classifier import classify, propagate
from harmoo.algorithms.frugal.surrogates.gp import matern


def latent(classifier, x, new):
    correlations = matern((new[:, None] - x) ** 2 / classifier.length**2)[0]
    variances = 1 - ((correlations @ classifier.L_inv.T) ** 2).sum(axis=1)
    return classifier.mean + correlations @ classifier.weights, np.sqrt(variances)


X, NEW = np.array([0.0, 0.3, 0.5, 0.7, 1.0]), np.array([0.1, 0.6, 0.9])


def propagated(chance):
    return propagate((X[:, None] - X) ** 2, X > 0.6, 0.5, chance)


def sampled(chance):
    both, rng = np.append(X, NEW), np.random.default_rng(0)
    K = matern((both[:, None] - both) ** 2 / 0.25)[0]
    draws = rng.multivariate_normal(np.full(len(both), propagated(0).mean), K, 200_000)
    labels = (draws[:, :5] > 0) | (rng.random((len(draws), 5)) < chance)
    kept = draws[(labels == (X > 0.6)).all(axis=1), 5:]
    return kept.mean(axis=0), kept.std(axis=0)


def test_the_latent_moments_are_those_of_the_draws_that_give_the_labels():
    np.testing.assert_allclose(latent(propagated(0), X, NEW), sampled(0), atol=0.04)


def test_a_chance_of_crashes_takes_the_means_most_of_the_way_to_those_of_such_draws():
    # That likelihood is not log-concave, and sites may not widen the posterior, so it is rough.
    without, own = (abs(latent(propagated(c), X, NEW)[0] - sampled(0.1)[0]).sum() for c in (0, 0.1))
    assert own < without / 2


def test_a_crash_among_points_that_work_closes_off_nothing_but_an_edge_does():
    x = np.linspace(0, 1, 41)
    failed = (x > 0.81) | np.isin(np.arange(41), [5, 17])
    found = classify((x[:, None] - x) ** 2, failed, 0.4)
    means, stds = latent(found, x, np.array([x[5] + 0.005, x[17] - 0.005, 0.9]))
    assert np.sign(means + stds).tolist() == [-1, -1, 1]
