"""A decoder of your own: fuse the closest two charges until none is left."""

import numpy as np

import qudec


class Greedy(qudec.Decoder):
    def __init__(self, code, noise, norm=1):
        super().__init__(code, noise)
        self.norm = norm  # an option: `options: {norm: 2}` in the config

    def decode(self, syndrome):
        size, d = self.code.size, self.code.dimension
        y, x = np.divmod(np.flatnonzero(syndrome), size)
        charge = [int(value) for value in syndrome if value]
        first, second = np.triu_indices(len(charge), 1)
        # The shorter way round the torus from the first charge of each pair to the second.
        dx, dy = ((at[second] - at[first] + size // 2) % size - size // 2 for at in (x, y))
        distance = np.linalg.norm([dx, dy], ord=self.norm, axis=0)

        right, down = correction = np.zeros((2, size, size), dtype=int)
        for pair in np.argsort(distance, kind="stable"):
            a, b = first[pair], second[pair]
            if charge[a] and charge[b]:
                carry(right[y[a], :], x[a], dx[pair], charge[a])
                carry(down[:, x[b]], y[a], dy[pair], charge[a])
                charge[a], charge[b] = 0, (charge[a] + charge[b]) % d
        return correction.ravel() % d


def carry(edges, start, steps, charge):
    """Let a charge flow along one row or column of edges, forwards or backwards."""
    crossed = np.arange(min(start, start + steps), max(start, start + steps)) % len(edges)
    edges[crossed] += np.sign(steps) * charge
