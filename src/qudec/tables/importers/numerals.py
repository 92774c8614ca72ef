"""Read numbers as people and spreadsheets write them, and refuse the ambiguous ones."""

import re
from decimal import Decimal

_NUMBER = re.compile(r"[+-]?(\d+\.?\d*|\.\d+)([eE][+-]?\d{1,3})?")
_GROUPED = re.compile(r"\+?[1-9]\d{0,2}(?P<mark>[.,'’_\s])\d{3}((?P=mark)\d{3})*([.,]0+)?")
_MOST = 10**15  # counts stay exact as floats


def parse_number(text: str) -> Decimal | None:
    """A number with a decimal point or comma; None for anything else."""
    text = text.replace(",", ".").replace("−", "-")
    return Decimal(text) if _NUMBER.fullmatch(text) else None


def parse_count(name: str, text: str, decimal_mark: str) -> int:
    """A whole number, in a table whose fractions use `decimal_mark`.

    >>> [parse_count("shots", text, ".") for text in ("1e4", "1000.0", "10 000", "10,000")]
    [10000, 1000, 10000, 10000]
    """
    digits = text
    if grouped := _GROUPED.fullmatch(text):
        mark = grouped["mark"]
        if mark == decimal_mark and text.count(mark) == 1:
            raise ValueError(
                f"{name} is {text!r}, where {mark!r} may group digits or start a fraction. "
                "Write the number with digits alone."
            )
        if all(len(group) >= 3 for group in text.split(mark)[1:]):
            digits = text.replace(mark, "")
    value = parse_number(digits)
    if value is None or not 0 <= value <= _MOST or value != int(value):
        raise ValueError(f"{name} is {_show(text)}, but must be a whole number from 0 to 1e15.")
    return int(value)


def parse_probability(name: str, text: str, in_percent: bool = False) -> float:
    """A fraction, or a percentage that is marked as one.

    >>> parse_probability("p", "0,084"), parse_probability("p", "8.4 %")
    (0.084, 0.084)
    """
    value = parse_number(text.removesuffix("%").strip())
    if value is None:
        raise ValueError(f"{name} is {_show(text)}, but must be a number.")
    if in_percent or text.endswith("%"):
        value /= 100
    if not 0 <= value <= 1:
        hint = f" If that is in percent, write {value / 100} or {value}%." if value > 1 else ""
        raise ValueError(f"{name} is {text!r}, but must lie between 0 and 1.{hint}")
    return float(f"{value:.12g}")  # 0.1 + 0.2 and 0.3 are one point


def _show(text: str) -> str:
    return repr(text[:40]) if text else "empty"
