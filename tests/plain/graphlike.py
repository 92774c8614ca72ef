"""belief-cluster on pieces, written for reading: beliefs, growth and the gaps."""

from collections import defaultdict
from functools import reduce

import numpy as np
from scipy.sparse.csgraph import csgraph_from_dense, dijkstra

from qudec.decoders.belief_cluster.tuning import DAMPING


def convolve(a, b):
    return sum(weight * np.roll(b, value) for value, weight in enumerate(a))


def negated(distribution):
    return np.roll(distribution[::-1], 1)


def beliefs(pieces, detectors, sweeps):
    """For each (piece, detector), the distribution of the charge that the piece puts there."""
    d, nothing = pieces.dimension, np.eye(pieces.dimension)[0]
    members = [[u for u in row if u >= 0] for row in pieces.detectors.tolist()]
    faults = np.split(pieces.fault_pieces, pieces.fault_starts[1:-1])
    fired = pieces.probabilities / (2 if pieces.flips else 1)
    prior = fired / (1 - fired)
    odds = [{} for _ in members]  # that each of a piece's faults fired, given its other pieces
    for fault, own in enumerate(faults):
        for piece in own:
            odds[piece][fault] = prior[fault]
    # What each detector wants from each of its pieces.
    wanted = {(piece, u): np.full(d, 1 / d) for piece, row in enumerate(members) for u in row}

    def likelihoods(piece, u):
        """Of the other detectors, by the charge on u: if the piece is not hit, and if it is."""
        others = [wanted[piece, v] for v in members[piece] if v != u]
        missed = nothing * np.prod([other[0] for other in others])
        hit = negated(reduce(convolve, others)) if others else np.ones(d)
        return missed, (hit * (1 - nothing) if pieces.flips else hit / d ** max(len(others), 1))

    def sent(piece, u):
        missed, hit = likelihoods(piece, u)
        message = missed + sum(odds[piece].values()) * hit
        return message / message.sum()

    def heard(piece, fault):
        u = members[piece][0]
        missed, hit = (part @ wanted[piece, u] for part in likelihoods(piece, u))
        others = sum(odds[piece].values()) - odds[piece][fault]
        return (hit + others * (missed if pieces.flips else hit)) / (missed + others * hit)

    charges = detectors * pieces.scales % d
    for sweep in range(sweeps):
        for u in range(len(charges))[:: -1 if sweep % 2 else 1]:
            inbox = {piece: sent(piece, u) for piece, row in enumerate(members) if u in row}
            for piece in inbox:
                rest = reduce(convolve, [m for key, m in inbox.items() if key != piece], nothing)
                wanted[piece, u] = np.roll(negated(rest), charges[u]) + 2.0**-40
        news = [{piece: heard(piece, fault) for piece in own} for fault, own in enumerate(faults)]
        for fault, own in enumerate(news):
            for piece in own:
                rest = np.prod([ratio for key, ratio in own.items() if key != piece])
                kept = DAMPING * bool(pieces.flips or len(own) == 2)
                damped = kept * odds[piece][fault] + (1 - kept) * prior[fault] * rest
                odds[piece][fault] = min(damped, 2.0**10)
    return {tanner_edge: sent(*tanner_edge) * wanted[tanner_edge] for tanner_edge in wanted}


def crossing_cost(weight, is_spoke):
    steps = np.float32(weight >> int(is_spoke))
    return int(steps * np.sqrt(steps)) >> 3


def grow(graph, weights, detectors, likeliest):
    """The merging edges in order, and each edge's value. `weights` goes by edge and gain − 1."""
    d, values = graph.dimension, np.array(likeliest)
    ends = np.column_stack([graph.tails, graph.heads])
    left = defaultdict(int)  # in the order in which the nodes are met
    for u in np.flatnonzero(detectors):
        left[u] += detectors[u]
    for edge in np.flatnonzero(values):
        left[ends[edge, 0]] -= values[edge]
        left[ends[edge, 1]] += values[edge]
    left = {u: charge for u, charge in left.items() if u in ends and u != graph.boundary}
    root_of, paid, merged = np.arange(graph.boundary + 1), np.zeros(len(ends), dtype=int), []

    def count(root):
        return np.inf if root == graph.boundary else (root_of == root).sum()

    def charge(root):
        return sum(c for u, c in left.items() if root_of[u] == root) % d * (root != graph.boundary)

    def grow_one(root):
        doubled, met_charge = 2 * count(root), False
        while not met_charge and count(root) < doubled:
            inside = root_of[ends] == root
            edges, sides = np.nonzero(inside & ~inside[:, ::-1])
            gains = np.where(sides, d - charge(root), charge(root))
            costs = map(crossing_cost, weights[edges, gains - 1], graph.is_spoke[edges])
            to_pay = np.array(list(costs)) - paid[edges]
            paid[edges] += max(to_pay.min(), 0)
            edge, side = edges[to_pay.argmin()], sides[to_pay.argmin()]
            merged.append(int(edge))
            other = root_of[ends[edge, 1 - side]]
            met_charge = charge(other) != 0
            root, other = (other, root) if count(other) > count(root) else (root, other)
            root_of[root_of == other] = root

    for u in left:
        if count(root_of[u]) == 1 and charge(u):
            grow_one(u)
    while charged := [root for root in set(root_of[list(left)]) if charge(root)]:
        grow_one(min(charged, key=lambda root: (count(root), root)))

    tree = list(merged)
    while tree:
        degrees = np.bincount(ends[tree].ravel(), minlength=graph.boundary + 1)
        degrees[graph.boundary] = 0
        index, side = np.argwhere(degrees[ends[tree]] == 1)[0]
        edge = tree.pop(index)
        carried = left.get(ends[edge, side], 0)
        values[edge] += -carried if side else carried
        left[ends[edge, 1 - side]] = left.get(ends[edge, 1 - side], 0) + carried
    return merged, values % d


def gap(graph, lengths, merged):
    """The shortest closed walk that changes an observable: a path in d copies of the graph."""
    d, count, best = graph.dimension, graph.boundary + 1, np.inf
    lengths = np.where(np.isin(np.arange(len(lengths)), merged), 0, lengths)
    for effects in graph.effects[graph.labels].toarray().T:
        cover = np.full((d * count, d * count), np.inf)
        for copy in range(d):
            places = (copy * count + graph.tails, (copy + effects) % d * count + graph.heads)
            np.minimum.at(cover, places, lengths)
        cover = csgraph_from_dense(cover, null_value=np.inf)
        distances = dijkstra(cover, directed=False, indices=range(count))
        best = min(best, *(distances[:, copy * count :].diagonal().min() for copy in range(1, d)))
    return best


def observables_of(graph, values):
    return (np.array(values) @ graph.effects[graph.labels] % graph.dimension).tolist()


def rival_gap(paths, tables, order, values):
    """The least that a rival adds to a correction, over the simple paths that turn back once.

    `order` numbers the nodes of `paths`, whose source is 0 and whose target is 1.
    """
    d, exits = tables.dimension, defaultdict(list)
    for (tail, head), edge in zip(paths.ends.tolist(), paths.edges.tolist(), strict=True):
        exits[tail].append((head, edge, 1))
        exits[head].append((tail, edge, -1))

    def length(edge, gain):
        if edge < 0 or not values[edge]:
            return tables.rival_lengths[edge]
        return 0 if (values[edge] + gain) % d else -tables.own_lengths[edge]

    def onward(path, gain, changes, backward):
        if path[-1] == 1:
            return 0
        best = np.inf
        for node, edge, sign in exits[path[-1]]:
            back = order[node] < order[path[-1]]
            if node not in path and changes + (back != backward) <= 2 * tables.turns:
                rest = onward([*path, node], gain, changes + (back != backward), back)
                best = min(best, length(edge, sign * gain) + rest)
        return best

    return min(onward([0], gain, 0, False) for gain in range(1, d))
