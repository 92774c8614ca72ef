"""Read anyone's tables of counts as a points table. See docs/tables.md."""

from collections.abc import Iterable, Sequence
from typing import NamedTuple

import numpy as np
import pandas as pd
from scipy.special import chdtrc

from qudec.tables.importers.labels import split_by_labels
from qudec.tables.importers.reading import Reader
from qudec.tables.importers.roles import Keys
from qudec.tables.importers.sources import Source
from qudec.tables.importers.spreadsheet import plain_name
from qudec.tables.metadata import compact_json, with_labels
from qudec.tables.stored.columns import ESTIMATE_COLUMNS, FORMAT, POINT_COLUMNS, SERIES_COLUMNS
from qudec.tables.stored.frames import typed_frame

_POINT = ["series", "L", "p"]


class Imported(NamedTuple):
    """A points table, notes on what was skipped or guessed, and any rates by splitting.

    The table has two more columns. `conflict` is empty unless a series' rows disagree, and
    `rounds_key` names the label in `options`, if any, that holds the rounds.
    """

    points: pd.DataFrame
    notes: list[str]
    estimates: pd.DataFrame


def import_points(
    data: bytes, size_key: str | None = None, p_key: str | None = None, ignore: Iterable[str] = ()
) -> pd.DataFrame:
    r"""The points in the bytes of one file; see `import_tables`.

    >>> points = import_points(b"L;p;Shots;Failures\n8;0,1;1e3;20\n8;0,10;500;11\n")
    >>> points[["L", "p", "shots", "failures"]].values.tolist()
    [[8.0, 0.1, 1500.0, 31.0]]
    """
    return import_tables([Source("", data)], Keys(size_key, p_key), ignore).points


def import_tables(
    sources: Iterable[Source],
    keys: Keys,
    ignore: Iterable[str] = (),
    where: Iterable[tuple[str, str]] = (),
) -> Imported:
    """Read points.csv, shards, plain tables, sinter's CSV and PanQEC's JSON.

    Rows of one point are summed. Other columns and metadata keep curves apart and appear in
    `options`, unless they follow the size or p, or are named in `ignore`. `keys` names the
    columns, and `where` holds the pairs of a key and a value that select rows.
    """
    reader = Reader(keys, where)
    records = reader.read(sources)
    points = _points(pd.DataFrame(records), ignore) if records else []
    return Imported(
        typed_frame((*POINT_COLUMNS, "conflict", "rounds_key"), points),
        reader.notes,
        typed_frame(ESTIMATE_COLUMNS, reader.estimates),
    )


def _points(rows: pd.DataFrame, ignore: Iterable[str]) -> list[dict[str, object]]:
    """Sum the rows, whose columns are the fields of a `Record`, at each point of each series."""
    rows = _with_rounds_as_label(rows)
    labels = sorted(set().union(*rows["labels"]))
    ignored = {plain_name(key) for key in ignore}
    if unknown := ignored - {*map(plain_name, labels), "seed"}:
        raise ValueError(
            f"cannot ignore {', '.join(sorted(unknown))}: the labels that can be ignored are "
            f"{', '.join(labels) or 'none'}."
        )
    kept = [key for key in labels if plain_name(key) not in ignored]
    series = _apart_by_file(split_by_labels(rows, kept))
    _require_distinct_shots(series.dropna(subset="seed"))
    if not _has_curves(series).any():
        _suggest_ignoring(rows, kept)
    points = series.assign(
        **series.groupby(_POINT)[["shots", "failures", "discards"]].transform("sum"),
        conflict=_conflicts(series),
        rounds_key=series.groupby("series")["rounds_key"].transform("first"),
        format=FORMAT,
    )
    return points.drop_duplicates(_POINT).sort_values(_POINT).to_dict("records")  # type: ignore[return-value]


def _with_rounds_as_label(rows: pd.DataFrame) -> pd.DataFrame:
    """Scores of one device after 5 and after 10 rounds differ in nothing else, yet never add up."""
    scores = rows[rows["rounds_key"] == ""]
    series = scores.groupby(list(SERIES_COLUMNS), dropna=False).ngroup()
    by_point = scores["rounds"].fillna(0).groupby([series, scores["L"], scores["p"]])
    is_mixed = (by_point.transform("nunique") > 1).groupby(series).transform("any")
    is_named = is_mixed.reindex(rows.index, fill_value=False) & rows["rounds"].notna()
    labels = [
        labels | {"rounds": int(rounds)} if named else labels
        for labels, rounds, named in zip(rows["labels"], rows["rounds"], is_named, strict=True)
    ]
    return rows.assign(
        labels=pd.Series(labels), rounds_key=rows["rounds_key"].mask(is_named, "rounds")
    )


def _apart_by_file(rows: pd.DataFrame) -> pd.DataFrame:
    """Files of one experiment add up. Those whose counts disagree get a series each."""
    by_file = rows.assign(series=rows.groupby(["series", "file"]).ngroup())
    is_apart = (
        (rows.groupby("series")["file"].transform("nunique") > 1)
        & (_conflicts(rows) != "")
        & _has_curves(by_file).groupby(rows["series"]).transform("any")
    )
    options = [
        with_labels(options, {"file": file}) if apart else options
        for options, file, apart in zip(rows["options"], rows["file"], is_apart, strict=True)
    ]
    series = rows.groupby(["series", rows["file"].where(is_apart, "")], sort=False).ngroup()
    return rows.assign(series=series, options=options)


def _has_curves(rows: pd.DataFrame) -> pd.Series:
    """For each row, whether two sizes of its series have three values of p each."""
    is_curve = rows.groupby(["series", "L"])["p"].transform("nunique") >= 3
    return rows["L"].where(is_curve).groupby(rows["series"]).transform("nunique") >= 2


def _conflicts(rows: pd.DataFrame) -> pd.Series:
    """For each row, a note if repeats of its series' points fail a χ² test by far."""
    by_point = rows.groupby(_POINT)
    rate = by_point["failures"].transform("sum") / by_point["shots"].transform("sum")
    variance = rows["shots"] * rate * (1 - rate)
    tested = rows.assign(
        chi2=(rows["failures"] - rate * rows["shots"]) ** 2 / variance,
        repeats=by_point["shots"].transform("size") - 1,
    )
    notes = {}
    # The test holds only for counts that are large enough to be nearly normal.
    for number, series in tested[(variance >= 5) & (tested["repeats"] > 0)].groupby("series"):
        repeats = series.groupby(_POINT)["repeats"]
        dof, chi2 = np.minimum(repeats.size(), repeats.first()).sum(), series["chi2"].sum()
        if chi2 >= 2 * dof and chdtrc(dof, chi2) <= 1e-6:
            worst = series.iloc[series["chi2"].argmax()]
            notes[number] = (
                f"Rows of one point differ far beyond noise, as at L = {worst['L']}, "
                f"p = {worst['p']:g} ({_origin(worst)}). Give each experiment a label, and do not "
                "ignore it."
            )
    return rows["series"].map(lambda number: notes.get(number, ""))


def _suggest_ignoring(rows: pd.DataFrame, keys: Sequence[str]) -> None:
    """Name only labels that change from row to row, and only if the rows then agree."""
    serial = [
        key
        for key in keys
        if len({compact_json(labels.get(key)) for labels in rows["labels"]}) > len(rows) / 2
    ]
    pooled = split_by_labels(rows, [key for key in keys if key not in serial])
    if serial and _has_curves(pooled).any() and (_conflicts(pooled) == "").all():
        flags = " ".join(f"--ignore {key!r}" for key in serial)
        raise ValueError(
            f"nearly every row has its own {', '.join(serial)}, which leaves no two curves to "
            f"compare. If that does not mark different experiments, add {flags}."
        )


def _require_distinct_shots(shards: pd.DataFrame) -> None:
    """The shards of a point must be of one model, and hold no shot twice."""
    for _, point in shards[shards.duplicated(_POINT, keep=False)].groupby(_POINT):
        if len(models := point.drop_duplicates("model")) > 1:
            raise ValueError(
                f"{_origin(models.iloc[1])}: this shard is of another model than the one on "
                f"{_origin(models.iloc[0])}, at the same point. Leave one of their folders out."
            )
    ordered = shards.sort_values([*_POINT, "seed", "first_shot"])
    ends = ordered.assign(end=ordered["first_shot"] + ordered["shots"] + ordered["discards"])
    overlaps = ordered["first_shot"] < ends.groupby([*_POINT, "seed"])["end"].shift()
    for position in np.flatnonzero(overlaps)[:1]:
        earlier, later = ordered.iloc[position - 1], ordered.iloc[position]
        where = earlier["line"] if earlier["file"] == later["file"] else _origin(earlier)
        raise ValueError(
            f"{_origin(later)}: this shard repeats shots of the one on {where}. "
            "Leave one of them out."
        )


def _origin(row: pd.Series) -> str:
    return f"{row['file']}: {row['line']}" if row["file"] else str(row["line"])
