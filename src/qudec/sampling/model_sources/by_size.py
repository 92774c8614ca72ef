"""A study's `rounds` or `qudits`: a whole number at each size."""

import re
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Self

from qudec.support.checks import whole_number

_MOST = 10**15
_TERM = re.compile(r"([+-])(?:(\d{1,15})|(?:(\d{1,15})\*?)?L(?:\^([1-4]))?)(?=[+-]|$)", re.ASCII)
_SPELLINGS = {"**": "^", "²": "^2", "³": "^3", "L*L": "L^2", "−": "-"}


@dataclass(frozen=True)
class BySize:
    """A polynomial in L, or a table by size.

    >>> BySize.create("qudits", "2*L**2 - 1").at(3), BySize.create("rounds", {3: 25}).at(3)
    (17, 25)
    """

    key: str
    rule: str | tuple[tuple[int, int], ...]

    @classmethod
    def create(cls, key: str, given: int | str | Mapping[int | str, int]) -> Self:
        if isinstance(given, Mapping):
            return cls(key, tuple(sorted((int(size), int(n)) for size, n in given.items())))
        text = "".join(str(int(given) if isinstance(given, float) else given).split())
        for spelling, plain in _SPELLINGS.items():
            text = text.replace(spelling, plain)
        if _TERM.sub("", _signed(text)):
            raise ValueError(
                f"{key} must be a whole number, a sum such as L, 3L or 2L^2 - 1, or a list with "
                f"a number for each size; got {given!r}."
            )
        return cls(key, text)

    def as_config(self) -> str | dict[str, int]:
        return self.rule if isinstance(self.rule, str) else {str(s): n for s, n in self.rule}

    def at(self, size: int) -> int:
        if isinstance(self.rule, str):
            value = sum(
                int(sign + (constant or factor or "1")) * size ** int(power or not constant)
                for sign, constant, factor, power in _TERM.findall(_signed(self.rule))
            )
        elif (value := dict(self.rule).get(size, 0)) == 0:
            raise ValueError(f"{self.key} has no number for L = {size}. Add one.")
        return whole_number(f"{self.key} at L = {size}", value, 1, _MOST)


def _signed(text: str) -> str:
    return text if text.startswith(("+", "-")) else f"+{text}"
