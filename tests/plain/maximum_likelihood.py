"""The exact probability of each logical class, for tiny lattices."""

from itertools import product

import numpy as np


def class_probabilities(size, prior, error):
    """Shape (d, d): for each class, the sum over all errors with the syndrome of `error`.

    Those are `error`, plus two straight loops, plus a loop of any charge round each vertex.
    The vertices are summed row by row, as a product of matrices.
    """
    d = len(prior)
    rows = np.array(list(product(range(d), repeat=size)))  # the loops' charges along one row
    differences = np.ravel_multi_index((rows[:, None] - rows[None]).T % d, [d] * size)  # as rows
    weights = np.zeros((d, d))
    for loop_x, loop_y in product(range(d), repeat=2):
        along_x, along_y = np.array(error).reshape(2, size, size)
        along_x[0, :] += loop_x
        along_y[:, 0] += loop_y
        total = np.eye(len(rows))
        for y in range(size):
            between = prior[(along_x[y] + rows) % d].prod(axis=-1)[differences]
            within = prior[(along_y[y] - rows + np.roll(rows, 1, axis=1)) % d].prod(axis=-1)
            total = total @ (between * within)
        weights[along_x[:, -1].sum() % d, along_y[-1].sum() % d] = total.trace()
    return weights / weights.sum()
