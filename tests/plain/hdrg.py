"""HDRG and its initialization step, level by level."""

from itertools import permutations

import numpy as np

from plain.torus import cross


def levels(last_radius):
    return [(r, s) for r in range(1, last_radius + 1) for s in range(r + 1)]


def ring(r, s):
    offsets = {(i * a, j * b) for a, b in [(r, s), (s, r)] for i in (-1, 1) for j in (-1, 1)}
    return sorted(offsets, key=lambda offset: offset[::-1])


def decode(size, d, charges):
    """Return the neutral clusters, and the class: None if it depends on the choice of links."""
    # Each cluster lies on the unrolled plane, placed by the links that joined it.
    place = {u: np.array([u % size, u // size]) for u in np.flatnonzero(charges).tolist()}
    cluster = {u: {u} for u in place}
    neutral, winds = set(), False
    for level in levels(size // 2):
        before, offsets = dict(cluster), ring(*level)
        offsets = offsets[len(offsets) // 2 :]  # the other half gives the same links, reversed
        for u in before:
            for dx, dy in offsets:
                v = (u // size + dy) % size * size + (u + dx) % size
                if v not in before or before[v] is before[u]:
                    continue
                shift = place[u] + (dx, dy) - place[v]
                if cluster[u] is cluster[v]:
                    winds |= shift.any()
                    continue
                for member in cluster[v]:
                    place[member] = place[member] + shift
                cluster |= dict.fromkeys(joined := cluster[u] | cluster[v], joined)
        for members in {id(members): members for members in cluster.values()}.values():
            if sum(int(charges[u]) for u in members) % d == 0:
                neutral.add(frozenset(members))
                for u in members:
                    del cluster[u]
    # Bringing each charge to the first copy of the lattice undoes its turns round the torus.
    carried = sum((-int(charges[u]) * (at // size) for u, at in place.items()), np.zeros(2, int))
    return neutral, None if winds else (carried % d).tolist()


def monotone_paths(dx, dy):
    """The orders of steps to (dx, dy), earliest steps along x first."""
    steps = [(int(np.sign(dx)), 0)] * abs(dx) + [(0, int(np.sign(dy)))] * abs(dy)
    return sorted(set(permutations(steps)), key=lambda path: [abs(step[1]) for step in path])


def initialize(size, d, charges, depth):
    """Return the charges that I(depth) leaves, and its correction."""
    charges, correction = charges.astype(int), np.zeros(2 * size * size, dtype=int)
    for level in [level for level in levels(size - 1) if level <= depth]:
        paths = [path for offset in ring(*level) for path in monotone_paths(*offset)]
        walks = [np.cumsum([(0, 0), *path], axis=0) for path in paths]
        for u in range(size * size):
            start = np.array([u % size, u // size])
            for path, walk in zip(paths, walks, strict=True):
                places = (start + walk) % size
                on_path = places[:, 1] * size + places[:, 0]
                if charges[on_path].any() and charges[on_path].sum() % d == 0:
                    for at, step, flow in zip(
                        places, path, charges[on_path].cumsum(), strict=False
                    ):
                        edge, sign = cross(size, *at, *step)
                        correction[edge] += sign * flow
                    charges[on_path] = 0
                    break
    return charges, correction % d
