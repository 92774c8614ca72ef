"""What the cells of a table of counts mean: ours, a plain one, or sinter's."""

import re
from dataclasses import dataclass
from typing import Any, NamedTuple

from qudec.sampling.shard_files import FORMAT as SHARD_FORMAT
from qudec.sampling.shard_files import checksum
from qudec.support.csvfile import restore_text
from qudec.tables.columns import FORMAT, FORMAT_1_CELLS, MODEL_RESULTS, SCORE_RESULTS, check_format
from qudec.tables.metadata import compact_json, json_object, leaves, lift, take
from qudec.tables.numerals import parse_count, parse_number, parse_probability
from qudec.tables.outcomes import (
    counted_keys,
    custom_counts,
    failures_of_custom_counts,
    failures_of_rate,
)
from qudec.tables.roles import (
    FAILURES,
    METADATA,
    RATES,
    ROUNDS,
    Keys,
    find_roles,
)
from qudec.tables.spreadsheet import Sheet, plain_name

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


class Place(NamedTuple):
    """Where a row's shots lie in its point's random streams."""

    seed: str
    shard: int
    first_shot: int
    model: str = ""  # the digest of a user's model


@dataclass(frozen=True)
class Record:
    """One row's counts. `labels` holds whatever else says which curves it belongs to.

    `model` holds the cells of a points table that describe the code and the noise.
    """

    size: int
    p: float
    shots: int
    failures: int
    study: str
    decoder: str
    dimension: int | None
    options: dict[str, Any]
    labels: dict[str, Any]
    place: Place | None
    model: dict[str, Any]
    file: str
    line: str
    rounds_key: str = ""  # the label that holds the rounds


class Layout:
    """Which column, or which key of sinter's metadata, holds what."""

    def __init__(self, sheet: Sheet, keys: Keys) -> None:
        self._titles, self._keys = sheet.titles, keys
        self._names = [plain_name(title) for title in sheet.titles]
        for name in filter(None, self._names):
            if self._names.count(name) > 1:
                raise ValueError(f"two columns are named {name!r}. Rename or remove one.")
        self._shots, (self._outcome, self._kind), self._size, self._p = find_roles(
            sheet.titles, keys
        )
        self._is_sinter = METADATA in self._names
        self._decimal_mark, self._in_percent = ".", False
        if not self._is_sinter:
            column = self._names.index(self._p)
            self._in_percent = "%" in self._titles[column]
            if any("," in cells[column] for _, cells in sheet.rows):
                self._decimal_mark = ","
        roles = [self._shots, self._outcome, *([] if self._is_sinter else [self._size, self._p])]
        if self._size == self._p or len(set(roles)) < len(roles):
            raise ValueError("the size, p, the shots and the failures need a column each.")
        self._roles = [self._names.index(name) for name in roles]
        self._spare = self._spare_counts(sheet)
        if set(self._names) >= _SCORE_RESULTS:
            self._spare |= _SCORE_RESULTS | set(map(plain_name, MODEL_RESULTS))
        self._spare |= {*RATES, *(FAILURES if self._kind == "custom" else ())}
        self._custom_keys: list[str] = []
        if self._kind == "custom":
            cells = [cells[self._roles[1]] for _, cells in sheet.rows]
            present = {key for cell in cells if cell.startswith("{") for key in custom_counts(cell)}
            self._custom_keys = counted_keys(keys.failures or "", present)

    @property
    def notes(self) -> list[str]:
        """How the failures were found, where no column counts them."""
        if self._kind == "rate":
            return [
                f"took {self._titles[self._roles[1]]} as a rate per shot, to count the failures."
            ]
        if len(self._custom_keys) > 1:
            return [f"the failures are the sum of {', '.join(self._custom_keys)}."]
        return []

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
            names_a_point = cells[self._names.index("jsonmetadata")].startswith("{")
        else:
            names_a_point = all(_NUMERAL.match(cells[column]) for column in self._roles[2:])
        if not names_a_point:
            return says_so or adds_up(self._roles[0])
        return not self._is_sinter and all(map(adds_up, self._roles[:3]))

    def fields(self, cells: list[str]) -> dict[str, Any]:
        """Everything that a row can be selected by."""
        found: dict[str, Any] = dict(zip(self._titles, map(restore_text, cells), strict=True))
        for name, cell in zip(self._names, cells, strict=True):
            if name in ("jsonmetadata", "options", "noiseoptions") and cell.startswith("{"):
                found = json_object(name, cell) | found
        for nested in [value for value in found.values() if isinstance(value, dict)]:
            found = nested | found
        return dict(leaves(found)) | found

    def record(self, cells: list[str], file: str, line: str) -> Record:
        """Interpret one row."""
        row = dict(zip(self._names, cells, strict=True))
        is_sealed = row.keys() >= _SHARD_COLUMNS and _DIGEST.fullmatch(row["checksum"])
        if is_sealed and row["checksum"] != checksum(row):
            raise ValueError(
                "this shard fails its checksum: it was edited or cut short. Leave it out, or "
                "remove the column `checksum` if the edit is meant."
            )
        shots, failures = self._counts(row)
        decoder = restore_text(row.pop("decoder", ""))
        read = self._read_metadata if self._is_sinter else self._read_columns
        size_text, p, series, labels = read(row, shots)
        size = self._count("the size", size_text)
        if size == 0:
            raise ValueError("the size is 0, but must be at least 1.")
        for name, title in zip(self._names, self._titles, strict=True):
            if row.get(name) and name not in self._spare and not _NOT_A_LABEL.fullmatch(name):
                _add_label(labels, title, _label_value(row[name]))
        rounds_key, rounds = self._rounds(labels, size, series["model"].get("rounds"))
        series["model"] |= {"rounds": rounds} if rounds else {}
        series |= {"file": file, "line": line, "rounds_key": rounds_key}
        return Record(size, p, shots, failures, decoder=decoder, labels=labels, **series)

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

    def _counts(self, row: dict[str, str]) -> tuple[int, int]:
        word = "successes" if self._kind == "successes" else "failures"
        shots = self._count("shots", row.pop(self._shots))
        discards = self._count("discards", row.pop("discards", "") or "0")
        cell = row.pop(self._outcome)
        if self._kind == "rate":
            in_percent = "%" in self._titles[self._names.index(self._outcome)]
            outcome = failures_of_rate(cell, max(shots - discards, 0), in_percent)
        elif self._kind == "custom":
            outcome = failures_of_custom_counts(cell, self._custom_keys, row.get("errors", ""))
        else:
            outcome = self._count(word, cell)
        if outcome > shots - discards:
            less = f" less {discards} discards" if discards else ""
            raise ValueError(f"{outcome} {word} are more than the {shots} shots{less}.")
        shots -= discards
        return shots, shots - outcome if self._kind == "successes" else outcome

    def _read_metadata(
        self, row: dict[str, str], shots: int
    ) -> tuple[str, float, dict[str, Any], dict[str, Any]]:
        metadata = json_object("json_metadata", row.pop("jsonmetadata"))
        labels = {key: _tidy(value) for key, value in metadata.items()}
        size_text = take(labels, self._size, "--size-key")
        if self._p not in labels and self._p in row:
            labels[self._p] = row.pop(self._p)
        p = parse_probability(self._p, take(labels, self._p, "--p-key"))
        study = labels.pop("study") if isinstance(labels.get("study"), str) else ""
        dimension = labels.pop("dimension") if type(labels.get("dimension")) is int else None
        seed, model, options, place = labels.pop("seed", None), {}, {}, None
        if isinstance(labels.get("options"), dict):
            options = labels.pop("options")
            if dimension:
                model = self._own_model(labels)
                labels.pop("L", None)
                place = None if seed is None else Place(str(seed), 0, 0)
                if labels.pop("shots", shots) != shots:
                    raise ValueError(
                        f"this row has {shots} shots, but qudec wrote {metadata['shots']}: it was "
                        "combined with a copy of itself. Use the file as qudec wrote it."
                    )
        series = {"study": study, "dimension": dimension, "options": options}
        return size_text, p, series | {"model": model, "place": place}, labels

    def _read_columns(
        self, row: dict[str, str], _: int
    ) -> tuple[str, float, dict[str, Any], dict[str, Any]]:
        size_text = row.pop(self._size)
        p = parse_probability("p", row.pop(self._p), self._in_percent)
        study = restore_text(row.pop("study", ""))
        dimension = self._count("d", text) if (text := row.pop("d", "")) else None
        labels, model, place = {}, {}, None
        if row.keys() >= _SHARD_COLUMNS:
            del row["checksum"]
            shard, first_shot = (self._count(key, row.pop(key)) for key in ("shard", "firstshot"))
            place = Place(row["seed"], shard, first_shot, row.pop("model", ""))
            if "code" in row:  # in a shard, the decoder's revision
                labels["code"] = row.pop("code")
            if "codename" in row:
                row["code"] = row.pop("codename")
        if "options" in row and "format" in row:
            check_format(
                self._count("format", row.pop("format")), SHARD_FORMAT if place else FORMAT
            )
            names = [key for key in _MODEL if plain_name(key) in row]
            model = self._own_model({key: restore_text(row.pop(plain_name(key))) for key in names})
        is_json = row.get("options", "").startswith("{")
        options = json_object("options", row.pop("options")) if is_json else {}
        series = {"study": study, "dimension": dimension, "options": options}
        return size_text, p, series | {"model": model, "place": place}, labels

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

    def _spare_counts(self, sheet: Sheet) -> set[str]:
        """Columns that hold the shots less the outcome throughout, whatever their titles."""
        spare = set(range(len(self._names))) - set(self._roles)
        checked = 0
        for _, cells in sheet.rows:
            shots, outcome = (parse_number(cells[column]) for column in self._roles[:2])
            if spare and shots is not None and outcome is not None:
                spare = {index for index in spare if parse_number(cells[index]) == shots - outcome}
                checked += 1
        return {self._names[index] for index in spare} if checked > 1 else set()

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
