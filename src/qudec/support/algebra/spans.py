"""Spans of sparse rows over Z_d, for composite d too."""

from collections.abc import Iterable
from math import gcd

Row = dict[int, int]  # a non-zero coefficient for each target


def scaled(row: Row, factor: int, d: int) -> Row:
    return {target: value * factor % d for target, value in row.items() if value * factor % d}


def added(row: Row, other: Row, factor: int, d: int) -> Row:
    """row + factor · other."""
    total = dict(row)
    for target, value in other.items():
        total[target] = (total.get(target, 0) + factor * value) % d
        if not total[target]:
            del total[target]
    return total


def echelon(rows: Iterable[Row], d: int) -> dict[int, Row]:
    """A basis with Howell's property, by each row's pivot: its least target.

    A pivot's coefficient c divides d, and each element of the span is the sum of 0 … d/c − 1 times
    each row, in exactly one way.

    >>> echelon([{0: 2, 1: 1}], 4)
    {0: {0: 2, 1: 1}, 1: {1: 2}}
    """
    basis: dict[int, Row] = {}
    pending = list(rows)[::-1]
    while pending:
        if row := remainder(pending.pop(), basis, d):
            pivot = min(row)
            held = basis.get(pivot, {})
            ours, theirs = row[pivot], held.get(pivot, d)
            common = gcd(ours, theirs)
            factor = pow(ours // common, -1, theirs // common)
            new = added(scaled(row, factor, d), held, (common - factor * ours) // theirs, d)
            basis[pivot] = new
            if held or common > 1:
                pending += [
                    added(row, new, -ours // common, d),
                    added(held, new, -theirs // common, d),
                ]
    return basis


def remainder(row: Row, basis: dict[int, Row], d: int) -> Row:
    """Cancel the row's least target for as long as the basis can. Empty if it is in the span."""
    while row:
        pivot = min(row)
        if pivot not in basis or row[pivot] % basis[pivot][pivot]:
            break
        row = added(row, basis[pivot], -row[pivot] // basis[pivot][pivot], d)
    return row


def howell_form(rows: Iterable[Row], d: int) -> list[Row]:
    """The one reduced echelon basis of the span, in the order of its pivots."""
    reduced: list[Row] = []
    for pivot, row in sorted(echelon(rows, d).items()):
        reduced = [added(above, row, -(above.get(pivot, 0) // row[pivot]), d) for above in reduced]
        reduced.append(row)
    return reduced


def multiples(row: Row, d: int) -> int:
    """How many multiples of an echelon row count."""
    return d // row[min(row)]
