"""Belief propagation and cluster growth, one message and one edge at a time."""

import numpy as np
from scipy.sparse import coo_array
from scipy.sparse.csgraph import connected_components

from plain.torus import STEPS, cross, syndrome


def neighbour(size, u, side):
    dx, dy = STEPS[side]
    return (u // size + dy) % size * size + (u + dx) % size


def edge_at(size, u, side):
    return cross(size, u % size, u // size, *STEPS[side])


def log_odds(size, priors, charges, schedule, on_sending=False):
    """log₂ of the odds against each value of each edge.

    `schedule` lists groups of plaquettes; those of one group send their messages at once.
    An edge's belief is taken at the end, or `on_sending`: as the plaquette that it leaves sends.
    """
    d = priors.shape[1]
    values = np.arange(d)
    sent = np.ones((size * size, 4, d))  # about the value of the edge on that side
    heard = sent.copy()
    for group in schedule:
        before = sent.copy()
        for u in group:
            for side in range(4):
                total = (values == 0).astype(float)  # of what leaves by the other sides
                for other in set(range(4)) - {side}:
                    edge, sign = edge_at(size, u, other)
                    weights = priors[edge] * before[neighbour(size, u, other), other ^ 1]
                    total = total[(values[:, None] - sign * values) % d] @ weights
                message = total[(charges[u] - edge_at(size, u, side)[1] * values) % d]
                sent[u, side] = message / message.sum()
                heard[u, side] = before[neighbour(size, u, side), side ^ 1]
    beliefs = np.array(priors, dtype=float)
    for u in range(size * size):
        for side in (1, 3):
            answer = heard[u, side] if on_sending else sent[neighbour(size, u, side), side ^ 1]
            beliefs[edge_at(size, u, side)[0]] *= sent[u, side] * answer
    return np.log2(beliefs.max(axis=1, keepdims=True) / beliefs)


def grow_clusters(size, likeliest, odds, charges):
    """The correction, from each edge's likeliest value and the log odds against the others."""
    d, steps = odds.shape[1], (odds * 256).astype(np.float32)
    costs = (steps * np.sqrt(steps)).astype(int)
    correction = likeliest.astype(int)
    left = (charges - syndrome(size, d, correction)) % d
    root_of, paid, tree = np.arange(size * size), np.zeros(len(odds), dtype=int), []
    neighbours = np.array([[neighbour(size, u, side) for side in range(4)] for u in root_of])
    edges, signs = np.array([[edge_at(size, u, side) for side in range(4)] for u in root_of]).T
    edges, signs = edges.T, signs.T

    def count(root):
        return (root_of == root).sum()

    def charge(root):
        return left[root_of == root].sum() % d

    while len(charged := np.flatnonzero(np.bincount(root_of, left) % d)):
        root = charged[np.bincount(root_of)[charged].argmin()]
        doubled, met_charge = 2 * count(root), False
        while not met_charge and count(root) < doubled:
            exits = np.nonzero((root_of[:, None] == root) & (root_of[neighbours] != root))
            values = (correction[edges[exits]] + signs[exits] * charge(root)) % d
            to_pay = costs[edges[exits], values] - paid[edges[exits]]
            paid[edges[exits]] += max(to_pay.min(), 0)
            u, side = np.transpose(exits)[to_pay.argmin()]
            tree.append((u, side))
            other = root_of[neighbours[u, side]]
            met_charge = charge(other) != 0
            root, other = (other, root) if count(other) > count(root) else (root, other)
            root_of[root_of == other] = root

    # Each edge of a tree carries the charge of all that lies behind it.
    ends = np.array([(u, neighbours[u, side]) for u, side in tree]).reshape(-1, 2).T
    for cut, (u, side) in enumerate(tree):
        graph = coo_array((np.ones(len(tree) - 1), np.delete(ends, cut, axis=1)), (len(left),) * 2)
        parts = connected_components(graph, directed=False)[1]
        correction[edges[u, side]] += signs[u, side] * left[parts == parts[u]].sum()
    return correction % d
