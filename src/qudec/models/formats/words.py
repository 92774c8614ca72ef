"""What the text formats share: lines, numbers, and quoting them in a message."""

import re
from collections.abc import Iterator

# Python's own float() and int() would also take nan, 1_0 and the digits of other scripts.
DECIMAL = r"[+-]?+(?:[0-9]++\.?+[0-9]*+|\.[0-9]++)(?:[eE][+-]?+[0-9]++)?+"
MAX_DIGITS = 20

_DECIMAL = re.compile(DECIMAL)
_STATEMENT = re.compile(r"^[^\S\n]*+([^\s#].*+)", re.MULTILINE)
_QUOTED_LENGTH = 40


def statements(text: str, number: int = 1) -> Iterator[tuple[int, str]]:
    """The lines that are neither blank nor a comment, each after its number, from `number`."""
    counted = 0
    for match in _STATEMENT.finditer(text):
        number += text.count("\n", counted, match.start())
        counted = match.start()
        yield number, match[1]


def quoted(word: str) -> str:
    """Text from a file, made short and printable."""
    return repr(word[:_QUOTED_LENGTH]) + ("..." if len(word) > _QUOTED_LENGTH else "")


def is_digits(word: str) -> bool:
    return word.isdigit() and word.isascii() and len(word) <= MAX_DIGITS


def read_count(word: str, name: str) -> int:
    if not is_digits(word):
        raise ValueError(
            f"{name} takes one whole number of up to {MAX_DIGITS} digits; got {quoted(word)}."
        )
    return int(word)


def read_probability(word: str, highest: float = 1.0) -> float:
    if not _DECIMAL.fullmatch(word.strip()) or not 0 <= (value := float(word)) <= highest:
        raise ValueError(
            f"the probability must be a number from 0 to {highest:g}, such as 0.01 for 1%; "
            f"got {quoted(word)}."
        )
    return value
