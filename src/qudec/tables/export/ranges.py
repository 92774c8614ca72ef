"""A value of a table with its interval, in words."""

import math
from collections.abc import Mapping
from typing import Any


def with_interval(row: Mapping[Any, Any], name: str, to: str = " to ", digits: int = 0) -> str:
    """From the columns `name`, `name_low` and `name_high`, any of which may be empty.

    >>> with_interval({"n": 1249.0, "n_low": 881.0, "n_high": 1681.0}, "n")
    '1,249 (881 to 1,681)'
    >>> with_interval({"n": math.nan, "n_low": 2.5, "n_high": math.nan}, "n", digits=1)
    'at least 2.5'
    """
    numbers = (row[name + end] for end in ("", "_low", "_high"))
    value, low, high = ("" if math.isnan(x) else f"{x:,.{digits}f}" for x in numbers)
    ends = f"at least {low}" if low else f"at most {high}" if high else ""
    if low and high:
        ends = f"{low}{to}{high}"
    return f"{value} ({ends})" if value and ends else value or ends
