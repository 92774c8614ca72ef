"""SDRG by the paper's literal sums over the five edges of a cell, in logarithms."""

from itertools import product

import numpy as np
from scipy.special import logsumexp


def class_distributions(size, prior, charges, rounds=5):
    """The probabilities of the class along x and along y: shape (2, d)."""
    along = across = np.broadcast_to(np.log(prior), (size, size, len(prior)))
    charges = charges.reshape(size, size).astype(int)
    while charges.size > 1:
        along, across, charges = coarsen(along, across, charges, rounds)
        along, across, charges = across.swapaxes(0, 1), along.swapaxes(0, 1), charges.T
    return np.exp([along[0, 0], across[0, 0]])


def coarsen(along, across, charges, rounds):
    d = along.shape[-1]
    a, b = charges[1::2], charges[0::2]
    p1, p2, p4, p5 = across[1::2], along[1::2], across[0::2], along[0::2]
    p3 = np.roll(p2, 1, axis=1)
    # All d⁴ errors of a cell that give a's charge; edges point as qudec's do.
    e1, e2, e3, e5 = np.array(list(product(range(d), repeat=4))).T
    e4 = (e1 + e2 - e3 - a[..., None]) % d
    unshared = p1[..., e1] + np.take_along_axis(p4, e4, axis=-1) + p5[..., e5]

    def marginal(on_edge2, on_edge3, values):
        weights = unshared + on_edge2[..., e2] + on_edge3[..., e3]
        sums = logsumexp(weights[..., np.argsort(values)].reshape(*a.shape, d, -1), axis=-1)
        return sums - logsumexp(sums, axis=-1, keepdims=True)

    q2 = q3 = np.zeros_like(p2)
    for _ in range(rounds):
        about2, about3 = marginal(p2, q3, e2), marginal(q2, p3, e3)
        q2, q3 = np.roll(about3, -1, axis=1), np.roll(about2, 1, axis=1)
    return marginal(q2, q3, (e2 + e5) % d), marginal(q2, q3, e1), (a + b) % d
