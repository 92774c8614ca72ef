"""Which column of a table holds the size, p, the shots and their outcome."""

from typing import NamedTuple

import pandas as pd

from qudec.tables.importers.numerals import parse_number
from qudec.tables.importers.spreadsheet import plain_name

# Plain names of the columns, the preferred one first.
SIZE = ("l", "size", "latticesize", "distance")
P = ("p", "errorrate", "physicalerrorrate")
SHOTS = ("shots", "trials", "samples", "nrun", "nruns", "ntrials", "nshots", "numshots")
FAILURES = ("failures", "errors", "fails", "nfail", "nfails", "nerrors", "numerrors")
SUCCESSES = ("successes", "nsuccess")
RATES = ("ler", "logicalerrorrate", "logicalfailurerate", "failurerate", "rate", "pl", "pfail")
ROUNDS = ("rounds", "r", "nrounds", "numrounds", "cycles")
METADATA, CUSTOM_COUNTS = "jsonmetadata", "customcounts"


class Keys(NamedTuple):
    """The user's names for the columns or metadata keys; None for the usual ones.

    In place of a name, `p`, `shots` and `rounds` may be a number that holds for every row.
    """

    size: str | None = None
    p: str | None = None
    shots: str | None = None
    failures: str | None = None
    successes: str | None = None
    rounds: str | None = None
    rate: str | None = None

    def is_header(self, names: list[str]) -> bool:
        has_shots = is_constant(self.shots) or _column(self.shots, SHOTS, names)
        has_entropy = any(name.startswith("entropy") for name in names)
        return bool(has_shots and (has_entropy or _outcome(self, names)))


class Roles(NamedTuple):
    """Plain names of columns. In sinter's format, `size` and `p` are keys of the metadata."""

    shots: str
    outcome: str
    kind: str  # of the outcome: "failures", "successes", "rate" or "custom" counts
    size: str
    p: str


def is_constant(key: str | None) -> bool:
    return key is not None and parse_number(key.removesuffix("%")) is not None


def with_constants(cells: pd.DataFrame, keys: Keys) -> tuple[pd.DataFrame, Keys]:
    """Add a column for each number that stands in place of a key."""
    for name, usual in (("p", P), ("shots", SHOTS), ("rounds", ROUNDS)):
        value = getattr(keys, name)
        if not is_constant(value):
            continue
        if taken := [title for title in cells.columns if plain_name(title) in usual]:
            raise ValueError(
                f"--{name}-key gives the number {value}, but the table has the column "
                f"{taken[0]!r}. Leave the option out."
            )
        # A row of units has no number, and stays without one.
        column = [value if any(map(is_constant, row)) else "" for row in cells.to_numpy()]
        cells = cells.assign(**{name: column})
        keys = keys._replace(**{name: name})
    return cells, keys


def find_roles(titles: list[str], keys: Keys) -> Roles:
    """An error names every column that is missing, so that one more try is enough."""
    names = [plain_name(title) for title in titles]
    shots, outcome = _column(keys.shots, SHOTS, names), _outcome(keys, names)
    size, p = _column(keys.size, SIZE, names), _column(keys.p, P, names)
    if METADATA in names:
        size, p = keys.size or "d", keys.p or "p"
    if shots and outcome and size and p:
        return Roles(shots, *outcome, size, p)

    def lacks(what: str, key: str | None) -> str:
        return f"No column is named {key!r}." if key else f"No column is known to hold {what}."

    problems = [f"the columns are {', '.join(filter(None, titles))}."]
    if not size:
        hint = ": if d is the code's distance, add --size-key d" if "d" in names else ""
        problems.append(f"{lacks('the size', keys.size)} Name it with --size-key{hint}.")
    if not p:
        problems.append(
            f"{lacks('the error rate', keys.p)} Name it with --p-key, or give one value for "
            "every row, as in --p-key 0.001."
        )
    if not outcome:
        problems.append(
            f"{lacks('the failures', keys.failures or keys.successes or keys.rate)} Name it with "
            "--failures-key, or name a column of successes with --successes-key, or one of "
            "failure rates per shot with --rate-key."
        )
    if not shots:
        if outcome and outcome[1] == "rate":
            problems.append("The table has rates, but the counts behind them are missing.")
        problems.append(
            f"{lacks('the shots', keys.shots)} Name it with --shots-key, or give one number for "
            "every row, as in --shots 10000."
        )
    raise ValueError(" ".join(problems))


def _outcome(keys: Keys, names: list[str]) -> tuple[str, str] | None:
    """The column of the outcome and its kind. One that the user names is the only candidate."""
    kinds = (
        ("failures", keys.failures, FAILURES),
        ("successes", keys.successes, SUCCESSES),
        ("rate", keys.rate, RATES),
    )
    for kind, key, usual in [each for each in kinds if each[1]] or kinds:
        if column := _column(key, usual, names):
            return column, kind
    has_custom_counts = CUSTOM_COUNTS in names or METADATA in names[-1:]
    return (CUSTOM_COUNTS, "custom") if keys.failures and has_custom_counts else None


def _column(key: str | None, usual: tuple[str, ...], names: list[str]) -> str | None:
    return next((name for name in ([plain_name(key)] if key else usual) if name in names), None)
