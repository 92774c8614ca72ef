"""What the cells of a table of counts mean: ours, a plain one, or sinter's."""

import re
from typing import Any, NamedTuple

import pandas as pd

from qudec.sampling.model_sources import TORIC_CODE_CAPACITY
from qudec.sampling.store.shard_files import FORMAT as SHARD_FORMAT
from qudec.sampling.store.shard_files import checksum
from qudec.sampling.store.shards import shard_shots
from qudec.support.files.csvfile import restore_text
from qudec.tables.importers.numerals import parse_count, parse_number, parse_probability
from qudec.tables.importers.outcomes import (
    counted_keys,
    failures_of_custom_counts,
    failures_of_rate,
)
from qudec.tables.importers.roles import FAILURES, METADATA, RATES, ROUNDS, Keys, find_roles
from qudec.tables.importers.spreadsheet import plain_name
from qudec.tables.metadata import compact_json, json_object, leaves, lift, take
from qudec.tables.stored.columns import (
    FORMAT,
    FORMAT_1_CELLS,
    MODEL_RESULTS,
    SCORE_RESULTS,
    check_format,
)

_MODEL = ("code", "noise", "noise_options", "rounds", "observables", "qudits")
_SHARD_COLUMNS = {"seed", "shard", "firstshot", "checksum"}
_SCORE_RESULTS = {plain_name(column) for column in SCORE_RESULTS}
_DIGEST = re.compile("[0-9a-f]{12}")
_NUMERAL = re.compile(r"[+-]?[.,]?\d")
_TOTAL = re.compile("(grand)?totals?|sum(me)?|all")

# Columns that describe a row's outcome or its run, and so tell no curves apart.
_NOT_A_LABEL = re.compile(
    r"(cpu|wall|run)?(seconds|time)|date|timestamp|seed|shard|batch|run|id|index|unnamed\d*"
    r"|notes?|comments?|remarks?|n?success(es)?"
    r"|((logical)?(failure|fail|success)|logicalerror|)rate"
    r"|p(l|fail|succ|est|se)|std(err|dev)?|sigma|strongid|customcounts|"
)


class Record(NamedTuple):
    """One row's cells of a points table. `labels` holds whatever else tells its curves apart."""

    L: int
    p: float
    shots: int
    failures: int
    decoder: str
    labels: dict[str, Any]
    file: str
    line: str
    study: str = ""
    d: int | None = None
    options: str = "{}"
    code: str = ""
    noise: str = ""
    noise_options: str = "{}"
    rounds: int | None = None
    observables: int | None = None
    qudits: int | None = None
    rounds_key: str = ""  # the label that holds the rounds
    seed: str | None = None  # only rows that qudec sampled have a seed and a first shot
    first_shot: int = 0
    discards: int = 0  # beside the `shots`, which were kept
    model: str = ""  # the digest of a user's model


class Layout:
    """Which column, or which key of sinter's metadata, holds what.

    `notes` says how the failures were found, where no column counts them.
    """

    def __init__(self, cells: pd.DataFrame, keys: Keys) -> None:
        titles, self._keys = list(cells.columns), keys
        self._names = [plain_name(title) for title in titles]
        for name in filter(None, self._names):
            if self._names.count(name) > 1:
                raise ValueError(f"two columns are named {name!r}. Rename or remove one.")
        self._titles = dict(zip(self._names, titles, strict=True))
        columns = dict(zip(self._names, cells.to_numpy().T, strict=True))
        self._shots, self._outcome, self._kind, self._size, self._p = find_roles(titles, keys)
        self._is_sinter = METADATA in columns
        self._is_points = columns.keys() >= {"study", "options", "format"}  # as a run writes them
        roles = [self._shots, self._outcome, *([] if self._is_sinter else [self._size, self._p])]
        if self._size == self._p or len(set(roles)) < len(roles):
            raise ValueError("the size, p, the shots and the failures need a column each.")
        self._roles = [self._names.index(name) for name in roles]
        self._in_percent = not self._is_sinter and "%" in self._titles[self._p]
        self._decimal_mark = (
            "," if not self._is_sinter and "," in "".join(columns[self._p]) else "."
        )
        self._not_labels = {*RATES, *self._complements(columns)}
        if columns.keys() >= _SCORE_RESULTS:
            self._not_labels |= _SCORE_RESULTS | set(map(plain_name, MODEL_RESULTS))
        self.notes = []
        if self._kind == "rate":
            title = self._titles[self._outcome]
            self.notes.append(f"took {title} as a rate per shot, to count the failures.")
        elif self._kind == "custom":
            self._not_labels.update(FAILURES)
            self._custom_keys = counted_keys(keys.failures or "", columns[self._outcome])
            if len(self._custom_keys) > 1:
                self.notes.append(f"the failures are the sum of {', '.join(self._custom_keys)}.")

    def take_units(self, cells: list[str]) -> bool:
        """Whether the row holds units in place of numbers. A unit of p then applies."""
        if any(_NUMERAL.match(cells[column]) for column in self._roles):
            return False
        unit = "" if self._is_sinter else cells[self._names.index(self._p)]
        if re.search(r"‰|[02-9]|pp[mb]|mille", unit.lower()):
            raise ValueError(f"p has the unit {unit!r}. Give p as a fraction or in percent.")
        self._in_percent |= bool(re.search("%|per ?cent|pct", unit.lower()))
        return True

    def is_total(self, cells: list[str], above: list[list[str]]) -> bool:
        """Whether a last row is a total: by its word, by naming no point, or by its sums."""

        def adds_up(column: int) -> bool:
            try:
                *parts, total = (self._count("", row[column]) for row in [*above, cells])
            except ValueError:
                return False
            return len(parts) > 1 and total == sum(parts)

        says_so = any(_TOTAL.fullmatch(plain_name(cell)) for cell in cells)
        if self._is_sinter:
            names_a_point = cells[self._names.index(METADATA)].startswith("{")
        else:
            names_a_point = all(_NUMERAL.match(cells[column]) for column in self._roles[2:])
        if not names_a_point:
            return says_so or adds_up(self._roles[0])
        return not self._is_sinter and all(map(adds_up, self._roles[:3]))

    def record(self, cells: list[str], file: str, line: str) -> Record:
        """Interpret one row. Each step takes its cells out, and those that remain are labels."""
        row = dict(zip(self._names, cells, strict=True))
        has_checksum = row.keys() >= _SHARD_COLUMNS and _DIGEST.fullmatch(row["checksum"])
        if has_checksum and row["checksum"] != checksum(row):
            raise ValueError(
                "this shard fails its checksum: it was edited or cut short. Leave it out, or "
                "remove the column `checksum` if the edit is meant."
            )
        shots, failures, discards = self._counts(row)
        decoder = restore_text(row.pop("decoder", ""))
        if self._is_sinter:
            fields = self._read_metadata(row, shots + discards)
        else:
            fields = self._read_columns(row)
        if fields["L"] == 0:
            raise ValueError("the size is 0, but must be at least 1.")
        for name, cell in row.items():
            if cell and name not in self._not_labels and not _NOT_A_LABEL.fullmatch(name):
                _add_label(fields["labels"], self._titles[name], _label_value(cell))
        key, rounds = self._rounds(fields["labels"], fields["L"], fields.get("rounds"))
        fields |= {"rounds": rounds, "rounds_key": key} if rounds else {}
        fields |= {"shots": shots, "failures": failures, "discards": discards}
        return Record(decoder=decoder, file=file, line=line, **fields)

    def _rounds(self, labels: dict[str, Any], size: int, own: int | None) -> tuple[str, int | None]:
        """The label that gives the rounds, if any, and their number."""
        key = self._keys.rounds
        if own and (not key or key in ROUNDS):
            return "", own
        for name in [plain_name(key)] if key else ROUNDS:
            if path := lift(labels, lambda label, name=name: plain_name(label) == name):  # type: ignore[misc]
                number = parse_number(str(labels[path]))
                if number is not None and 0 < number < 1e15 and number == int(number):
                    return path, int(number)
                if key:
                    raise ValueError(f"{path} is {labels[path]!r}, which is no number of rounds.")
        if not key:
            return "", None
        multiple = re.fullmatch(r"([1-9]\d{0,5})?\s*\*?\s*(\D.*)", key)
        if multiple and plain_name(multiple[2]) in (plain_name(self._size), "l"):
            return "", int(multiple[1] or 1) * size
        raise ValueError(
            f"--rounds-key names {key!r}, but the keys that could give the rounds are "
            f"{', '.join([self._size, *dict(leaves(labels))])}. It also takes a multiple of the "
            f"size, such as 3{self._size}, or a number."
        )

    def _counts(self, row: dict[str, str]) -> tuple[int, int, int]:
        """The kept shots, their failures, and the discards."""
        word = "successes" if self._kind == "successes" else "failures"
        shots = self._count("shots", row.pop(self._shots))
        discards = self._count("discards", row.pop("discards", "") or "0")
        shots += discards * self._is_points  # whose shots are the kept ones already
        cell = row.pop(self._outcome)
        if self._kind == "rate":
            in_percent = "%" in self._titles[self._outcome]
            outcome = failures_of_rate(cell, max(shots - discards, 0), in_percent)
        elif self._kind == "custom":
            outcome = failures_of_custom_counts(cell, self._custom_keys, row.get("errors", ""))
        else:
            outcome = self._count(word, cell)
        if outcome > shots - discards:
            less = f" less {discards} discards" if discards else ""
            raise ValueError(f"{outcome} {word} are more than the {shots} shots{less}.")
        shots -= discards
        return shots, shots - outcome if self._kind == "successes" else outcome, discards

    def _read_metadata(self, row: dict[str, str], shots: int) -> dict[str, Any]:
        """The fields of a `Record` that sinter's metadata holds."""
        metadata = json_object("json_metadata", row.pop(METADATA))
        labels = {key: _tidy(value) for key, value in metadata.items()}
        if self._p not in labels and self._p in row:
            labels[self._p] = row.pop(self._p)
        fields: dict[str, Any] = {
            "L": self._count("the size", take(labels, self._size, "--size-key")),
            "p": parse_probability(self._p, take(labels, self._p, "--p-key")),
            "study": labels.pop("study") if isinstance(labels.get("study"), str) else "",
            "d": labels.pop("dimension") if type(labels.get("dimension")) is int else None,
            "labels": labels,
        }
        seed = labels.pop("seed", None)
        if isinstance(labels.get("options"), dict):
            fields["options"] = compact_json(labels.pop("options"))
            if fields["d"]:  # qudec wrote this row
                fields |= self._own_model(labels) | {"seed": None if seed is None else str(seed)}
                labels.pop("L", None)
                if labels.pop("shots", shots) != shots:
                    raise ValueError(
                        f"this row has {shots} shots, but qudec wrote {metadata['shots']}: it was "
                        "combined with a copy of itself. Use the file as qudec wrote it."
                    )
        return fields

    def _read_columns(self, row: dict[str, str]) -> dict[str, Any]:
        """The fields of a `Record` that the columns of a plain table, or of ours, hold."""
        fields: dict[str, Any] = {
            "p": parse_probability("p", row.pop(self._p), self._in_percent),
            "L": self._count("the size", row.pop(self._size)),
            "study": restore_text(row.pop("study", "")),
            "d": self._count("d", text) if (text := row.pop("d", "")) else None,
            "labels": {},
        }
        if is_shard := row.keys() >= _SHARD_COLUMNS:
            del row["checksum"]
            shard, first_shot = (self._count(key, row.pop(key)) for key in ("shard", "firstshot"))
            if shard:  # only the torus has several, and a file may run on into the next
                first_shot += shard * shard_shots(TORIC_CODE_CAPACITY, fields["L"])
            fields |= {"seed": row["seed"], "first_shot": first_shot, "model": row.pop("model", "")}
            if "code" in row:  # in a shard, the decoder's revision
                fields["labels"]["code"] = row.pop("code")
            if "codename" in row:
                row["code"] = row.pop("codename")
        if "options" in row and "format" in row:
            latest = SHARD_FORMAT if is_shard else FORMAT
            check_format(self._count("format", row.pop("format")), latest)
            names = [key for key in _MODEL if plain_name(key) in row]
            fields |= self._own_model(
                {key: restore_text(row.pop(plain_name(key))) for key in names}
            )
        if row.get("options", "").startswith("{"):
            fields["options"] = compact_json(json_object("options", row.pop("options")))
        return fields

    def _own_model(self, cells: dict[str, Any]) -> dict[str, Any]:
        """Take the code and the noise out of a row that qudec wrote."""
        taken = {key: cells.pop(key) for key in _MODEL if key in cells}
        if "noise" not in taken:
            taken = FORMAT_1_CELLS | taken
        options = taken.get("noise_options") or {}
        if isinstance(options, str):
            options = json_object("noise_options", options)
        model: dict[str, Any] = {key: str(taken.get(key, "")) for key in _MODEL[:2]}
        model["noise_options"] = compact_json(options)
        return model | {
            key: self._count(key, str(taken[key])) for key in _MODEL[3:] if taken.get(key)
        }

    def _complements(self, columns: dict[str, Any]) -> set[str]:
        """Columns that hold the shots less the outcome throughout, whatever their titles."""
        pairs = zip(
            *(map(parse_number, columns[name]) for name in (self._shots, self._outcome)),
            strict=True,
        )
        rest = {row: a - b for row, (a, b) in enumerate(pairs) if a is not None and b is not None}
        return {
            name
            for name, cells in columns.items()
            if len(rest) > 1 and all(parse_number(cells[row]) == rest[row] for row in rest)
        }

    def _count(self, name: str, text: str) -> int:
        return parse_count(name, text, self._decimal_mark)


def _add_label(labels: dict[str, Any], title: str, value: object) -> None:
    if labels.setdefault(title, value) != value:
        raise ValueError(
            f"{title} is {value!r} in its column but {labels[title]!r} in the metadata."
        )


def _label_value(text: str) -> object:
    """0.1 and 0,10 are one label."""
    number = parse_number(text)
    return restore_text(text) if number is None or abs(number) > 1e15 else _tidy(float(number))


def _tidy(value: Any) -> Any:
    """3.0 and 3 are one label."""
    return int(value) if isinstance(value, float) and value.is_integer() else value
