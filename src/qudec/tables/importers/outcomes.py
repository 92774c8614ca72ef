"""Failures that a table gives indirectly: as a rate, or among sinter's custom counts."""

from collections.abc import Iterable
from decimal import Decimal

from qudec.tables.importers.numerals import parse_count, parse_number, parse_probability
from qudec.tables.metadata import json_object

_MASK = "obs_mistake_mask="


def failures_of_rate(text: str, shots: int, in_percent: bool) -> int:
    """The count behind a rate. One that no count rounds to is not a rate per shot.

    >>> failures_of_rate("0.0495", 10_000, False), failures_of_rate("33.3%", 3, False)
    (495, 1)
    """
    rate = parse_probability("the rate", text, in_percent)
    written = parse_number(text.removesuffix("%").strip()) or Decimal(1)
    last_digit = 10.0 ** int(written.as_tuple().exponent) / float(written) * rate
    failures = round(rate * shots)
    if abs(rate * shots - failures) > shots * (last_digit + 1e-6 * rate):
        raise ValueError(
            f"no number of failures in {shots} shots gives the rate {text}. Check the shots, and "
            "that the rates are per shot and not per round."
        )
    return failures


def custom_counts(cell: str) -> dict[str, int]:
    counts = json_object("custom_counts", cell) if cell else {}
    return {key: parse_count(key, str(count), ".") for key, count in counts.items()}


def counted_keys(key: str, cells: Iterable[str]) -> list[str]:
    """The custom counts among the `cells` that add up to the failures that `key` names.

    sinter counts each pattern of wrong observables apart, so one observable's failures lie in
    every pattern that marks it.

    >>> counted_keys(_MASK + "E_", [f'{{"{_MASK}{mask}": 1}}' for mask in ("E_", "_E", "EE")])
    ['obs_mistake_mask=EE', 'obs_mistake_mask=E_']
    """

    def includes(other: str) -> bool:
        if not (key.startswith(_MASK) and other.startswith(_MASK) and "E" in key):
            return other == key
        pairs = zip(key, other, strict=False)
        return len(other) == len(key) and all(a in ("_", b) for a, b in pairs)

    among = {name for cell in cells if cell.startswith("{") for name in custom_counts(cell)}
    found = sorted(filter(includes, among))
    if not found:
        raise ValueError(
            f"--failures-key names {key!r}, which is neither a column nor among the custom "
            f"counts: {', '.join(sorted(among)[:20]) or 'there are none'}."
        )
    return found


def failures_of_custom_counts(cell: str, keys: list[str], errors: str) -> int:
    """sinter leaves out a count of 0. So does a run that did not ask for the patterns."""
    counts = custom_counts(cell)
    has_masks = any(key.startswith(_MASK) for key in counts)
    if keys[0].startswith(_MASK) and parse_number(errors) and not has_masks:
        raise ValueError(
            "this row has errors, but its custom counts do not say of which observables. Leave "
            "it out, or collect it with --count_observable_error_combos."
        )
    return sum(counts.get(key, 0) for key in keys)
