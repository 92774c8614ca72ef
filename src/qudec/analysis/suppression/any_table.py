"""Λ from anyone's table of counts, in one call."""

import os
from collections.abc import Iterable, Mapping

import pandas as pd

from qudec.analysis.fit.table import fit_thresholds
from qudec.analysis.suppression.table import TARGET_RATE, fit_suppression
from qudec.support.files.access import StrPath
from qudec.tables.importers.importing import import_tables
from qudec.tables.importers.roles import Keys
from qudec.tables.importers.sources import Source, find_sources

NO_SHARED_P = "Λ needs two sizes of one series at one p, and no p has them."


def fit_lambda(
    table: StrPath | Iterable[StrPath] | pd.DataFrame,
    *,
    target: float = TARGET_RATE,
    where: Mapping[str, object] | None = None,
    ignore: Iterable[str] = (),
    **keys: str | float,
) -> pd.DataFrame:
    """The rows of suppression.csv, as `qudec fit --lambda` prints them.

    Args:
        table: A DataFrame, or any files or folders that `qudec fit` reads.
        target: The failure rate per round for which the size is extrapolated.
        where: Keeps only the rows in which each of these columns has the given value.
        ignore: Columns that do not tell one series from another.
        **keys: `size`, `p`, `shots`, `failures`, `successes`, `rate` and `rounds`. Each names a
            column, as `--size-key` and its like do.

    Returns:
        One row for each series and each p that two sizes share.

    >>> counts = pd.DataFrame({"d": [3, 5, 7], "shots": 10**6, "lost": [1600, 400, 100]})
    >>> fit_lambda(counts, size="d", failures="lost", p=0.001)["lambda"].round(1).tolist()
    [4.0]
    """
    if unknown := sorted(keys.keys() - Keys._fields):
        raise TypeError(f"fit_lambda has no key {unknown[0]!r}; it has {', '.join(Keys._fields)}.")
    if isinstance(table, pd.DataFrame):
        sources: Iterable[Source] = [Source("", table.to_csv(index=False).encode())]
    else:
        paths = [table] if isinstance(table, str | os.PathLike) else table
        sources = find_sources([os.fspath(path) for path in paths])
    named = Keys(**{name: str(key) for name, key in keys.items()})
    conditions = [(key, str(value)) for key, value in (where or {}).items()]
    found = import_tables(
        sources, named, [ignore] if isinstance(ignore, str) else ignore, conditions
    )
    factors = fit_suppression(found.points, fit_thresholds(found.points), found.estimates, target)
    if factors.empty:
        raise ValueError(NO_SHARED_P)
    return factors
