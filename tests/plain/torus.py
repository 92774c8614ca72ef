"""The lattice, edge by edge."""

import numpy as np

STEPS = [(-1, 0), (1, 0), (0, -1), (0, 1)]


def cross(size, x, y, dx, dy):
    """The edge of one step from (x, y), and +1 if the step follows the edge's direction."""
    sign = dx + dy
    if sign < 0:
        x, y = x + dx, y + dy
    return (size * size if dy else 0) + y % size * size + x % size, sign


def syndrome(size, d, error):
    charges = np.zeros(size * size, dtype=int)
    for y in range(size):
        for x in range(size):
            for step in STEPS:
                edge, sign = cross(size, x, y, *step)
                charges[y * size + x] += sign * int(error[edge])
    return charges % d


def logical_class(size, d, error):
    along_x = sum(int(error[cross(size, size - 1, y, 1, 0)[0]]) for y in range(size))
    along_y = sum(int(error[cross(size, x, size - 1, 0, 1)[0]]) for x in range(size))
    return [along_x % d, along_y % d]


def percolates(size, charges):
    """Walk each cluster on the unrolled plane: it winds if a plaquette turns up in two places."""
    found_at = {}
    for start in np.flatnonzero(charges):
        if start in found_at:
            continue
        found_at[start] = (start % size, start // size)
        stack = [start]
        while stack:
            x, y = found_at[stack.pop()]
            for dx, dy in STEPS:
                u = (y + dy) % size * size + (x + dx) % size
                if charges[u] and u not in found_at:
                    found_at[u] = (x + dx, y + dy)
                    stack.append(u)
                elif charges[u] and found_at[u] != (x + dx, y + dy):
                    return True
    return False
