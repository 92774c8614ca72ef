from itertools import combinations, product

import numpy as np
import pytest

from qudec.models.registry import CODES

every_code = pytest.mark.parametrize("name", ["toric", "planar", "rotated"])


def rank(matrix, prime):
    rows, found = matrix.toarray() % prime, 0
    while rows.any():
        row, column = np.argwhere(rows)[0]
        unit = rows[row] * pow(int(rows[row, column]), -1, prime)
        rows, found = (rows - np.outer(rows[:, column], unit)) % prime, found + 1
    return found


def has_logical_error(checks, logicals, weight, d):
    checks, logicals = checks.toarray(), logicals.toarray()
    values = np.array(list(product(range(1, d), repeat=weight))).T
    supports = np.array(list(combinations(range(checks.shape[1]), weight)))
    unseen = ~(checks[:, supports] @ values % d).any(axis=0)
    return (unseen & (logicals[:, supports] @ values % d).any(axis=0)).any()


@every_code
@pytest.mark.parametrize("size", [2, 3, 4, 7])
@pytest.mark.parametrize("d", [2, 3, 6, 7919])
def test_operators_commute_except_for_each_logical_pair(name, size, d):
    code = CODES[name](size, d)
    assert code.z_checks.shape == (code.num_z_checks, code.num_qudits)
    assert code.x_checks.shape == (code.num_x_checks, code.num_qudits)
    pairs = [(code.z_checks, code.x_checks), (code.z_checks, code.x_logicals)]
    for z, x in [*pairs, (code.z_logicals, code.x_checks)]:
        assert not ((z @ x.T).toarray() % d).any()
    assert ((code.z_logicals @ code.x_logicals.T).toarray() == np.eye(code.num_logical)).all()


@pytest.mark.parametrize(
    ("name", "qudits", "logical"),
    [("toric", [32, 50], 2), ("planar", [25, 41], 1), ("rotated", [16, 25], 1)],
)
@pytest.mark.parametrize("d", [2, 3, 7])
def test_a_code_has_the_stated_qudits(name, qudits, logical, d):
    for size, count in zip((4, 5), qudits, strict=True):
        code = CODES[name](size, d)
        free = code.num_qudits - rank(code.z_checks, d) - rank(code.x_checks, d)
        assert (code.num_qudits, code.num_logical, free) == (count, logical, logical)


@every_code
@pytest.mark.parametrize(("size", "d"), [(2, 5), (3, 3), (3, 4), (3, 6), (4, 2), (4, 3)])
def test_the_distance_is_the_size(name, size, d):
    code = CODES[name](size, d)
    for checks, logicals in (code.z_checks, code.z_logicals), (code.x_checks, code.x_logicals):
        found = [has_logical_error(checks, logicals, weight, d) for weight in range(1, size + 1)]
        assert found == [False] * (size - 1) + [True]
