"""Sort rows into series by their labels, of which some only follow the size or p.

A label is any other column or key of a row. A law gives a numeric label at each size or p:
rounds = 3L is one law, and its rows are one series although their rounds differ.
"""

import json
import re
from collections import defaultdict
from collections.abc import Hashable, Iterator, Sequence
from typing import Any, NamedTuple

import pandas as pd

from qudec.tables.importers.records import Record
from qudec.tables.importers.roles import ROUNDS
from qudec.tables.importers.spreadsheet import plain_name
from qudec.tables.metadata import with_labels
from qudec.tables.stored.columns import SERIES_COLUMNS

MOST_LABELS = 200
# Names that can only describe the lattice.
_EXTENTS = re.compile(
    "|".join(ROUNDS) + r"|[qnkwh]|l[xyz]?|d[xz]|(n|num)?(data)?(qu[bd]its|detectors)"
    r"|width|height|depth|length|diam(eter)?|distance|size"
)
_NUMBER = re.compile(r"(\d+(?:\.\d+)?(?:[eE]-?\d+)?)")
_SIZE, _P = 0, 1
_MOST_LAWS = 6


class _Column(NamedTuple):
    """A label's value in each row, or one number that its text holds."""

    key: str
    values: list[Hashable]


def split_by_labels(rows: pd.DataFrame, keys: Sequence[str]) -> pd.DataFrame:
    """Split by each label in `keys`, except where it follows the size, p or the point.

    Returns the rows in the order of a new column, `series`. Their `options` gain the labels that
    describe that series.
    """
    found: list[list[Record]] = []
    for _, method in rows.groupby(list(SERIES_COLUMNS), sort=False, dropna=False):
        # Our own revisions are no numbers to follow a size, and are named only where they differ.
        is_own = method["seed"].notna().all()
        revisions = [key for key in ("code", "revision") if is_own and key in keys]
        parts = defaultdict(list)
        for record in map(Record._make, method.itertuples(index=False)):
            parts[tuple(str(record.labels.get(key)) for key in revisions)].append(record)
        for part in parts.values():
            first = part[0]
            named = {k: first.labels[k] for k in revisions if len(parts) > 1 and k in first.labels}
            for members, labels in _series(part, [key for key in keys if key not in revisions]):
                options = with_labels(first.options, labels | named)
                found.append([record._replace(options=options) for record in members])
    numbered = [(*record, number) for number, members in enumerate(found) for record in members]
    return pd.DataFrame(numbered, columns=[*Record._fields, "series"])


def _series(
    records: list[Record], keys: Sequence[str]
) -> Iterator[tuple[list[Record], dict[str, Any]]]:
    """The records of each series, and the labels that set it apart."""
    points = [(record.L, record.p) for record in records]
    columns = [column for key in keys for column in _columns(records, key)]
    if len(columns) > MOST_LABELS:
        raise ValueError(f"the rows differ in over {MOST_LABELS} labels. Remove some columns.")
    names = set()
    splits = _split(list(range(len(records))), columns, points, frozenset())
    for number, (rows, deciding) in enumerate(splits, start=1):
        members = [records[row] for row in rows]
        labels: dict[str, Any] = {}
        for key in keys:
            values = [record.labels.get(key) for record in members]
            if all(value == values[0] for value in values):
                labels |= {key: values[0]} if key in members[0].labels else {}
            elif key in deciding:
                labels[key] = _describe(members, key)
        if json.dumps(labels) in names:
            labels["series"] = number
        names.add(json.dumps(labels))
        yield members, labels


def _columns(records: Sequence[Record], key: str) -> Iterator[_Column]:
    """Text such as "toric 4x4, bias 10" is its wording and, apart, each of its numbers."""
    values = [record.labels.get(key) for record in records]
    cells = [value if _is_number(value) else json.dumps(value) for value in values]
    if len(set(cells)) == 1:
        return
    if all(map(_is_number, cells)):
        yield _Column(key, list(cells))
        return
    parts = [_NUMBER.split(str(cell)) for cell in cells]
    wordings = [tuple(part[::2]) for part in parts]
    if 2 * len(set(wordings)) > len(set(cells)):  # the digits are part of names, as in a hash
        yield _Column(key, list(map(str, cells)))
        return
    yield _Column(key, list(wordings))
    for index in range(1, max(map(len, parts)), 2):
        yield _Column(key, [float(part[index]) if index < len(part) else None for part in parts])


def _split(
    rows: list[int],
    columns: list[_Column],
    points: list[tuple[int, float]],
    deciding: frozenset[str],
) -> Iterator[tuple[list[int], frozenset[str]]]:
    """A label may follow the size only once another has set the experiments apart."""
    here = [points[row] for row in rows]
    varying = []
    for column in columns:
        values = [column.values[row] for row in rows]
        if len(set(values)) > 1 and not _follows(column.key, values, here):
            varying.append((column, values))
    if not varying:
        yield rows, deciding
        return
    chosen, values = min(varying, key=lambda entry: len(set(entry[1])))
    groups = defaultdict(list)
    for row, law in zip(rows, _laws(chosen.key, values, here), strict=True):
        groups[law].append(row)
    others = [column for column, _ in varying if column is not chosen]
    for group in groups.values():
        yield from _split(group, others, points, deciding | {chosen.key})


def _follows(key: str, values: list[Hashable], points: list[tuple[int, float]]) -> bool:
    """Whether the size, p or the point fixes the value.

    Two experiments on different sizes do that too, but leave few values for many sizes.
    """
    distinct = len(set(values))
    lengths = [len({point[axis] for point in points}) for axis in (_SIZE, _P)]
    if all(map(_is_number, values)):
        for axis, length in enumerate(lengths):
            pairs = {(point[axis], value) for point, value in zip(points, values, strict=True)}
            if len(pairs) == length:
                is_extent = axis == _SIZE and _is_extent(key)
                return is_extent or distinct == length or distinct > max(length / 2, 2)
    has_one_value_per_point = len(set(zip(points, values, strict=True))) == len(set(points))
    return has_one_value_per_point and distinct > max(lengths)


def _laws(key: str, values: list[Any], points: list[tuple[int, float]]) -> list[Hashable]:
    """Name each row's law, so that rounds = L and rounds = 3L are two experiments, not six."""
    if not all(map(_is_number, values)):
        return values

    def pairs(axis: int) -> list[tuple[float, float]]:
        return [(point[axis], value) for point, value in zip(points, values, strict=True)]

    def values_at_each(axis: int) -> float:
        return len(set(pairs(axis))) / len({point[axis] for point in points})

    axis = _SIZE if _is_extent(key) else min((_SIZE, _P), key=values_at_each)
    left = set(pairs(axis))
    constants = _by_law(left, proportional=False)
    recurring = sum(len(group) for group in constants if len(group) > 1)
    if values_at_each(axis) > _MOST_LAWS or (recurring > len(left) / 2 and not _is_extent(key)):
        return values
    laws: dict[tuple[float, float], Hashable] = {}
    while left:  # take the law that explains the most; failing one, pair the values by their rank
        best = max(_by_law(left, proportional=False) + _by_law(left, proportional=True), key=len)
        positions = {position for position, _ in left}
        may_rank = _is_extent(key) or 3 * recurring <= len(left)
        if len(best) < len(positions) and may_rank and (ranks := _ranks(left)):
            laws |= {pair: ("rank", rank) for pair, rank in ranks.items()}
            break
        laws |= dict.fromkeys(best, len(laws))
        left -= set(best)
    return [laws[pair] for pair in pairs(axis)]


def _by_law(pairs: set[tuple[float, float]], proportional: bool) -> list[list[tuple[float, float]]]:
    groups = defaultdict(list)
    for position, value in sorted(pairs):
        law = f"{value / position:.9g}" if proportional and position else value
        groups[law].append((position, value))
    return list(groups.values())


def _ranks(pairs: set[tuple[float, float]]) -> dict[tuple[float, float], int]:
    """Each value's place among those of its position, if all positions have as many."""
    groups = defaultdict(list)
    for pair in sorted(pairs):
        groups[pair[0]].append(pair)
    if len(set(map(len, groups.values()))) > 1:
        return {}
    return {pair: rank for group in groups.values() for rank, pair in enumerate(group)}


def _describe(records: list[Record], key: str) -> str:
    """A label that varies within its experiment: "3L", "0.5p", or its first values."""
    records = sorted(records, key=lambda record: (record.L, record.p))
    values: list[Any] = [record.labels.get(key) for record in records]
    if all(map(_is_number, values)):
        for letter, axis in (("L", [r.L for r in records]), ("p", [r.p for r in records])):
            ratios = {f"{v / x:.6g}" for v, x in zip(values, axis, strict=True) if x}
            if len(ratios) == 1:
                return letter if ratios == {"1"} else ratios.pop() + letter
    return ", ".join([*list(dict.fromkeys(map(str, values)))[:3], "..."])


def _is_extent(key: str) -> bool:
    return bool(_EXTENTS.fullmatch(plain_name(key.rpartition(".")[2])))


def _is_number(value: Any) -> bool:
    return type(value) in (int, float) and abs(value) < 1e300
