"""How a measurement and its interval become a verdict."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from enum import Enum, StrEnum

from qudec.support.intervals import Interval

ABOUT = 0.05  # "about x" means within 5% of x
NEEDS = "Needs"  # opens the note on a claim that no study bears on


class Ruling(StrEnum):
    REPRODUCED = "reproduced"
    DIFFERS = "differs"
    UNDECIDED = "undecided"  # a study bears on the claim, but lacks a fit or the precision
    NOT_RUN = "not run"


class Relation(Enum):
    BELOW = "below"
    UNRESOLVED = "unresolved"
    ABOVE = "above"


@dataclass(frozen=True)
class Judgement:
    """What a run has to say about one claim."""

    verdict: Ruling
    measured: str = ""
    note: str = ""

    @classmethod
    def lacking(cls, need: str) -> "Judgement":
        """The judgement of a run without the data."""
        return cls(Ruling.NOT_RUN, note=f"{NEEDS} {need}.")


def agrees(estimate: Interval, value: float, tolerance: float, resolution: float) -> Ruling:
    """Compare with a value that the paper gives to ± tolerance.

    Any value fits a wide enough interval, so agreement counts only within ± resolution.

    >>> agrees(Interval(0.5, 0.08, 79.0), 0.46, 0.12, 0.25).value
    'undecided'
    """
    if estimate.high < value - tolerance or estimate.low > value + tolerance:
        return Ruling.DIFFERS
    narrow = (estimate.high - estimate.low) / 2 <= resolution
    return Ruling.REPRODUCED if narrow else Ruling.UNDECIDED


def is_about(estimate: Interval, value: float, share: float = ABOUT) -> Ruling:
    """Compare with a round figure. The estimate itself, not just its interval, must be near."""
    margin = share * value
    verdict = agrees(estimate, value, margin, margin)
    if verdict is Ruling.REPRODUCED and abs(estimate.value - value) > margin:
        return Ruling.UNDECIDED
    return verdict


def offset(estimate: Interval, value: float) -> str:
    """A sentence for a figure that lies outside the interval, however near it is."""
    if estimate.low <= value <= estimate.high:
        return ""
    ratio = estimate.value / value
    return f" The interval excludes the paper's figure; the estimate is {ratio:.3f} times it."


def order(first: Interval, second: Interval) -> Relation:
    """Where `first` lies from `second`, their facing error bars added in quadrature."""
    gap = second.value - first.value
    if gap > math.hypot(first.high - first.value, second.value - second.low):
        return Relation.BELOW
    if -gap > math.hypot(first.value - first.low, second.high - second.value):
        return Relation.ABOVE
    return Relation.UNRESOLVED


def stays_below(orders: Sequence[Relation]) -> Ruling:
    """One pair the wrong way round refutes; otherwise one resolved pair confirms."""
    if Relation.ABOVE in orders:
        return Ruling.DIFFERS
    return Ruling.REPRODUCED if Relation.BELOW in orders else Ruling.UNDECIDED


def tally(orders: Sequence[Relation]) -> str:
    """The comparisons, counted by outcome."""
    return ", ".join(f"{orders.count(outcome)} {outcome.value}" for outcome in Relation)


def show(estimate: Interval, digits: int = 2, unit: str = "") -> str:
    """An estimate with its interval.

    >>> show(Interval(0.0842, 0.0831, 0.0853), unit="%")
    '8.42% (8.31 to 8.53)'
    """
    value, low, high = (f"{x * (100 if unit == '%' else 1):.{digits}f}" for x in estimate)
    return f"{value}{unit} ({low} to {high})"
