"""Read anyone's tables of counts as a points table. See docs/tables.md."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from typing import Any, NamedTuple

import pandas as pd
from scipy.special import chdtrc

from qudec.sampling.model_sources import TORIC_CODE_CAPACITY
from qudec.sampling.shards import shard_shots
from qudec.tables.columns import ESTIMATE_COLUMNS, FORMAT, POINT_COLUMNS, SERIES_COLUMNS
from qudec.tables.labels import Series, split_experiments
from qudec.tables.metadata import compact_json
from qudec.tables.reading import Reader
from qudec.tables.records import Record
from qudec.tables.roles import Keys
from qudec.tables.sources import Source
from qudec.tables.spreadsheet import plain_name
from qudec.tables.stored import typed_frame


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
    `options`, unless they follow the size or p, or are named in `ignore`.
    """
    reader = Reader(keys, where)
    records = _with_rounds_as_label(reader.read(sources))
    labels = sorted({key for record in records for key in record.labels})
    ignored = {plain_name(key) for key in ignore}
    if unknown := ignored - {*map(plain_name, labels), "seed"}:
        raise ValueError(
            f"cannot ignore {', '.join(sorted(unknown))}: the labels that can be ignored are "
            f"{', '.join(labels) or 'none'}."
        )
    kept = [key for key in labels if plain_name(key) not in ignored]
    experiments = list(_experiments(records, kept))
    for experiment in experiments:
        _require_one_model(experiment.records)
        _require_disjoint_shards(experiment.records)
    if not any(_has_curves(experiment.records) for experiment in experiments):
        _suggest_ignoring(records, kept)
    rows = [row for experiment in experiments for row in _point_rows(experiment)]
    points = typed_frame((*POINT_COLUMNS, "conflict", "rounds_key"), rows)
    return Imported(points, reader.notes, typed_frame(ESTIMATE_COLUMNS, reader.estimates))


def _with_rounds_as_label(records: list[Record]) -> list[Record]:
    """Scores of one device after 5 and after 10 rounds differ in nothing else, yet never add up."""
    rounds = defaultdict(set)
    for record in records:
        if not record.rounds_key:
            rounds[_series(record, {}), record.size, record.p].add(record.model.get("rounds"))
    mixed = {series for (series, *_), values in rounds.items() if len(values) > 1}
    return [
        replace(r, labels=r.labels | {"rounds": r.model["rounds"]}, rounds_key="rounds")
        if mixed and not r.rounds_key and "rounds" in r.model and _series(r, {}) in mixed
        else r
        for r in records
    ]


def _series(record: Record, labels: dict[str, Any]) -> tuple[object, ...]:
    options = dict(record.options)
    for key, value in labels.items():
        options[f"{key} (label)" if key in options else key] = value
    model = record.model
    method = record.study, record.decoder, record.dimension, compact_json(options)
    return *method, model.get("code", ""), model.get("noise", ""), model.get("noise_options", "{}")


def _experiments(records: Sequence[Record], keys: Sequence[str]) -> Iterator[Series]:
    groups = defaultdict(list)
    for record in records:
        groups[_series(record, {})].append(record)
    for members in groups.values():
        # Our own revisions are no numbers to follow a size, and are named only where they differ.
        is_own = all(record.place for record in members)
        revisions = [key for key in ("code", "revision") if is_own and key in keys]
        parts = defaultdict(list)
        for record in members:
            parts[tuple(str(record.labels.get(key)) for key in revisions)].append(record)
        others = [key for key in keys if key not in revisions]
        for part in parts.values():
            named = [key for key in revisions if len(parts) > 1 and key in part[0].labels]
            for experiment in split_experiments(part, others):
                experiment.labels.update({key: part[0].labels[key] for key in named})
                yield from _apart_by_file(experiment)


def _apart_by_file(experiment: Series) -> Iterator[Series]:
    """Files of one experiment add up. Those whose counts disagree get a row each."""
    files = defaultdict(list)
    for record in experiment.records:
        files[record.file].append(record)
    if len(files) > 1 and _conflict(experiment.records) and any(map(_has_curves, files.values())):
        for file, records in files.items():
            yield Series(experiment.labels | {"file": file}, records)
    else:
        yield experiment


def _point_rows(experiment: Series) -> Iterator[dict[str, object]]:
    series = zip(SERIES_COLUMNS, _series(experiment.records[0], experiment.labels), strict=True)
    shared = dict(series) | {"format": FORMAT, "conflict": _conflict(experiment.records)}
    shared["rounds_key"] = experiment.records[0].rounds_key
    for (size, p), records in sorted(_by_point(experiment.records).items()):
        counts = {name: sum(getattr(r, name) for r in records) for name in ("shots", "failures")}
        yield records[0].model | shared | {"L": size, "p": p} | counts


def _by_point(records: Sequence[Record]) -> dict[tuple[int, float], list[Record]]:
    points = defaultdict(list)
    for record in records:
        points[record.size, record.p].append(record)
    return points


def _conflict(records: Sequence[Record]) -> str:
    """A note if rows of one point differ far beyond noise, as two experiments' would."""
    misfits: list[tuple[float, Record]] = []
    dof = 0
    for repeats in _by_point(records).values():
        rate = sum(r.failures for r in repeats) / max(sum(r.shots for r in repeats), 1)
        telling = [r for r in repeats if r.shots * rate * (1 - rate) >= 5]
        if len(repeats) > 1 and telling:
            dof += min(len(telling), len(repeats) - 1)
            misfits += [
                ((r.failures - rate * r.shots) ** 2 / (r.shots * rate * (1 - rate)), r)
                for r in telling
            ]
    chi2 = sum(misfit for misfit, _ in misfits)
    if not dof or chi2 < 2 * dof or chdtrc(dof, chi2) > 1e-6:
        return ""
    _, worst = max(misfits, key=lambda entry: entry[0])
    return (
        f"Rows of one point differ far beyond noise, as at L = {worst.size}, p = {worst.p:g} "
        f"({_origin(worst)}). Give each experiment a label, and do not ignore it."
    )


def _suggest_ignoring(records: Sequence[Record], keys: Sequence[str]) -> None:
    """Name only labels that change from row to row, and only if the rows then agree."""
    serial = [
        key
        for key in keys
        if len({compact_json(record.labels.get(key)) for record in records}) > len(records) / 2
    ]
    others = [key for key in keys if key not in serial]
    pooled = [e.records for e in _experiments([replace(r, file="") for r in records], others)]
    if serial and any(map(_has_curves, pooled)) and not any(map(_conflict, pooled)):
        flags = " ".join(f"--ignore {key!r}" for key in serial)
        raise ValueError(
            f"nearly every row has its own {', '.join(serial)}, which leaves no two curves to "
            f"compare. If that does not mark different experiments, add {flags}."
        )


def _require_one_model(records: Sequence[Record]) -> None:
    for first, *others in _by_point([record for record in records if record.place]).values():
        for other in others:
            if first.place and other.place and first.place.model != other.place.model:
                raise ValueError(
                    f"{_origin(other)}: this shard is of another model than the one on "
                    f"{_origin(first)}, at the same point. Leave one of their folders out."
                )


def _require_disjoint_shards(records: Sequence[Record]) -> None:
    """Refuse a row whose shots an earlier one holds: counted twice, they shrink the interval."""
    taken: dict[tuple[int, float, str], list[tuple[range, Record]]] = defaultdict(list)
    for record in records:
        if record.place is None:
            continue
        seed, shard, first_shot, _ = record.place
        if shard:  # only the torus has several, and a file may run on into the next
            first_shot += shard * shard_shots(TORIC_CODE_CAPACITY, record.size)
        spans = taken[record.size, record.p, seed]
        own = range(first_shot, first_shot + record.shots)
        for span, other in spans:
            if own.start < span.stop and span.start < own.stop:
                where = other.line if other.file == record.file else _origin(other)
                raise ValueError(
                    f"{_origin(record)}: this shard repeats shots of the one on {where}. "
                    "Leave one of them out."
                )
        spans.append((own, record))


def _origin(record: Record) -> str:
    return f"{record.file}: {record.line}" if record.file else record.line


def _has_curves(records: Sequence[Record]) -> bool:
    """Whether two sizes have three values of p each."""
    lengths = Counter(size for size, _ in _by_point(records))
    return sum(length >= 3 for length in lengths.values()) >= 2
