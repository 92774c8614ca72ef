"""Bivariate bicycle codes, at a prime d."""

import re

import numpy as np

from qudec.models.codes.base import MAX_DIMENSION
from qudec.models.codes.css import MAX_QUDITS, CSSCode
from qudec.models.codes.schedule import NO_GATES, Gates, Layer
from qudec.support.algebra.ragged import Integers
from qudec.support.checks import whole_number

MAX_POLYNOMIAL_LENGTH = 1000
# The term of H_X and of H_Z in each layer, after Bravyi et al., arXiv:2308.07915.
_X_TERMS, _Z_TERMS = (None, 1, 4, 3, 5, 0, 2), (3, 5, 0, 1, 2, 4, None)
_POWER = r"([xy])(?:(?:\^|\*\*)(-?[0-9]{1,9}))?"
_TERM = re.compile(rf"([+-])([0-9]{{1,9}})?((?:\*?{_POWER})*)")

Terms = dict[tuple[int, int], int]  # the powers of x and y, and their coefficient


class BicycleCode(CSSCode):
    """H_X = [A | B] and H_Z = [Bᵀ | −Aᵀ], for polynomials in shifts with x^l = y^m = 1.

    Args:
        l, m: The periods of x and y. The code has 2·l·m qudits.
        a, b: The polynomials A and B, as text.
        dimension: d, a prime.
        distance: The code's distance, if you know it.

    >>> BicycleCode(l=6, m=6, a="x^3+y+y^2", b="y^3+x+x^2", dimension=3)
    <BicycleCode: [[72, 8]] at d = 3>
    """

    name = "bicycle"
    _qudits: tuple[Integers, Integers]  # of each X check and of each Z check, term by term

    def __init__(
        self,
        l: int,  # noqa: E741
        m: int,
        a: str,
        b: str,
        dimension: int,
        distance: int | None = None,
    ) -> None:
        periods = whole_number("l", l, 1, MAX_QUDITS), whole_number("m", m, 1, MAX_QUDITS)
        d, half = whole_number("dimension", dimension, 2, MAX_DIMENSION), periods[0] * periods[1]
        if 2 * half > MAX_QUDITS:
            raise ValueError(f"2·l·m may be at most {MAX_QUDITS:,}; got {2 * half:,}.")
        left, right = _terms("a", a, periods, d), _terms("b", b, periods, d)
        x_qudits = np.hstack([_shifted(left, periods, 1), half + _shifted(right, periods, 1)])
        z_qudits = np.hstack([_shifted(right, periods, -1), half + _shifted(left, periods, -1)])
        x, z = np.zeros((2, half, 2 * half), dtype=np.int16)
        np.put_along_axis(x, x_qudits, [[*left.values(), *right.values()]], axis=1)
        np.put_along_axis(z, z_qudits, [[*right.values(), *(-c for c in left.values())]], axis=1)
        vars(self).update(l=periods[0], m=periods[1], a=a, b=b, _qudits=(x_qudits, z_qudits))
        vars(self).update(_has_seven_layers=len(left) == len(right) == 3)
        super().__init__(x, z, d, distance)

    _has_seven_layers: bool

    def __eq__(self, other: object) -> bool:
        """The order of the terms sets the schedule."""
        is_equal = super().__eq__(other) and isinstance(other, BicycleCode)
        return is_equal and np.array_equal(self._qudits, getattr(other, "_qudits", ()))

    __hash__ = CSSCode.__hash__

    @property
    def schedule(self) -> list[Layer]:
        """Seven layers if each polynomial has three terms, and else an edge colouring."""
        if not self._has_seven_layers:
            return super().schedule

        def gates(qudits: Integers, term: int | None) -> Gates:
            return NO_GATES if term is None else Gates(np.arange(len(qudits)), qudits[:, term])

        return [
            Layer(*map(gates, self._qudits, own)) for own in zip(_X_TERMS, _Z_TERMS, strict=True)
        ]


def _shifted(terms: Terms, periods: tuple[int, int], sign: int) -> Integers:
    """For each place i·m + j, where each term moves it."""
    i, j = np.divmod(np.arange(periods[0] * periods[1])[:, None], periods[1])
    along_x, along_y = sign * np.array(list(terms)).T
    return np.asarray((i + along_x) % periods[0] * periods[1] + (j + along_y) % periods[1])


def _terms(name: str, polynomial: object, periods: tuple[int, int], d: int) -> Terms:
    """In the order in which they are written.

    >>> _terms("a", "2*x^3*y - 1 + x y^-1", (4, 3), 5)
    {(3, 1): 2, (0, 0): 4, (1, 2): 1}
    """
    text = "".join(str(polynomial).split())
    text = "+" * (not text.startswith(("+", "-"))) + text
    found = list(_TERM.finditer(text[:MAX_POLYNOMIAL_LENGTH]))
    if "".join(term[0] for term in found) != text or not all(term[2] or term[3] for term in found):
        raise ValueError(
            f"{name} must be a polynomial in x and y of up to {MAX_POLYNOMIAL_LENGTH} characters, "
            f"such as '1 + 2*x^3*y + y^2'; got {str(polynomial)[:60]!r}."
        )
    terms: Terms = {}
    for term in found:
        powers = {"x": 0, "y": 0}
        for letter, power in re.findall(_POWER, term[3]):
            powers[letter] += int(power or 1)
        place = powers["x"] % periods[0], powers["y"] % periods[1]
        terms[place] = (terms.get(place, 0) + int(term[1] + (term[2] or "1"))) % d
    if not any(terms.values()):
        raise ValueError(f"{name} is 0 at dimension {d}: its terms cancel.")
    return {place: coefficient for place, coefficient in terms.items() if coefficient}
