"""Read and write .qdem, the text format of sdim's detector error models.

A model with tables or heralds starts with `FORMAT 2`, which sdim does not read, and one whose
heralds are shared or may miss with `FORMAT 3`. Any other is written as sdim writes it: format 1.
"""

import re
from collections import Counter
from collections.abc import Iterator

import numpy as np

from qudec.models.codes.base import ABSENT, MAX_DIMENSION
from qudec.models.faults import Faults
from qudec.models.formats import limits
from qudec.models.formats.coordinates import NUMBERS, CoordinateList, written
from qudec.models.formats.fault_list import FaultList
from qudec.models.formats.qdem_tables import NamedTables, table_line
from qudec.models.formats.words import MAX_DIGITS, quoted, read_count, read_probability, statements

FORMAT = 3

KEEP_THE_CIRCUIT = "Give the circuit itself wherever a model is asked for."

# sdim has no q above 1. Under a name of its own, it cannot be mistaken for a percentage.
_STRONG = "STRONG_ERROR"

_HEADERS = {
    "FORMAT": (1, FORMAT),
    "DIMENSION": (2, MAX_DIMENSION),
    "DETECTORS": (0, limits.MAX_DETECTORS),
    "OBSERVABLES": (0, limits.MAX_OBSERVABLES),
}
_HEADER_OF = {"D": "DETECTORS", "L": "OBSERVABLES"}
_DIGITS = f"[0-9]{{1,{MAX_DIGITS}}}"
_FAULT = re.compile(rf"(ERROR|{_STRONG})\(([^)#]*+)\)([^#]*+)")
_ENTRY = re.compile(rf"([DL])({_DIGITS})=(-?{_DIGITS})")
_MARKS = re.compile(rf"(?:TABLE\s++(\S++)\s*+)?(?:HERALD\s++D({_DIGITS})\s*+)?")
_MISS = re.compile(rf"MISS\(([^)#]*+)\)\s*+D({_DIGITS})\s*+(?:#.*+)?")
_FIRST_MARK = re.compile(r"TABLE|HERALD|$")
_LABEL = re.compile(rf"(?:DETECTOR\s++(?=D)|LOGICAL_OBSERVABLE\s++(?=L))(.)({_DIGITS})(?![^\s#])")
_PLACE = re.compile(rf'\s++"\(({NUMBERS.pattern})\)"')


def is_qdem(first_statement: str) -> bool:
    """Whether a text that starts so is meant as a .qdem. No .dem has these words."""
    return first_statement[:16].upper().startswith(tuple(_HEADERS))


def read_qdem(text: str) -> Faults:
    """Read a model. Its faults remember their lines. A label such as "(1, 2)" gives coordinates."""
    headers: dict[str, int] = {}
    faults, tables, labels = FaultList(), NamedTables(), []
    misses: dict[int, float] = {}
    for number, line in statements(text):
        try:
            if "DIMENSION" not in headers and not line.startswith(("DIMENSION", "FORMAT")):
                raise ValueError(f"a .qdem starts with, say, DIMENSION 3; got {quoted(line)}.")
            if match := _FAULT.match(line):
                _add_fault(faults, number, match, headers, tables)
            elif line.startswith("TABLE"):
                _require_format_2(headers)
                tables.read_line(line, headers["DIMENSION"])
            elif line.startswith("MISS"):
                _add_miss(misses, line, headers)
            elif match := _LABEL.match(line):
                labels.append((number, match[1], match[2], _PLACE.match(line, match.end())))
            else:
                had_count = "DETECTORS" in headers
                _read_header(line, headers)
                if len(faults) and headers.get("DETECTORS") and not had_count:
                    raise ValueError("the DETECTORS line must come before the first error.")
        except ValueError as error:
            raise ValueError(f"line {number}: {error}") from None
    coordinates = CoordinateList()
    for number, letter, digits, place in labels:  # which may stand before the counts
        try:
            target = _read_target(letter, digits, headers)
            if place and letter == "D":
                coordinates.declare(target, place[1])
        except ValueError as error:
            raise ValueError(f"line {number}: {error}") from None
    if "DIMENSION" not in headers:
        raise ValueError("a .qdem needs a line such as DIMENSION 3.")
    counts = headers.get("DETECTORS", 0), headers.get("OBSERVABLES", 0)
    by_detector = np.bincount(list(misses), list(misses.values()), counts[0]) if misses else None
    model = faults.model(headers["DIMENSION"], *counts, "line", by_detector)
    model.coordinates = coordinates.table(model.num_detectors)
    return model


def qdem_lines(model: Faults) -> Iterator[str]:
    """The model's text, a line at a time."""
    model.require_exact("A .qdem", KEEP_THE_CIRCUIT)
    yield from [f"FORMAT {2 if model.has_plain_heralds else 3}\n"] * (not model.is_uniform)
    yield f"DIMENSION {model.dimension}\n"
    yield f"DETECTORS {model.num_detectors}\n"
    yield f"OBSERVABLES {model.num_observables}\n"
    detectors = model.num_detectors
    yield from (f'DETECTOR D{each} "{place}"\n' for each, place in written(model.coordinates))
    yield from (table_line(*each) for each in enumerate(model.tables))
    for herald in np.flatnonzero(model.misses):
        yield f"MISS({float(model.misses[herald])!r}) D{herald}\n"
    marks = zip(model.table_of.tolist(), model.heralds.tolist(), strict=True)
    for (probability, generators), (table, herald) in zip(model.faults(), marks, strict=True):
        spans = " | ".join(
            " ".join(
                f"D{target}={value}" if target < detectors else f"L{target - detectors}={value}"
                for target, value in sorted(generator.items())
            )
            for generator in generators
        )
        spans += f" TABLE T{table}" * (table != ABSENT) + f" HERALD D{herald}" * (herald != ABSENT)
        yield f"{_STRONG if probability > 1 else 'ERROR'}({float(probability)!r}) {spans}\n"


def _read_header(line: str, headers: dict[str, int]) -> None:
    name, *rest = line.partition("#")[0].split(maxsplit=1)
    if name not in _HEADERS:
        raise ValueError(
            f"cannot read {quoted(line)}. A .qdem has lines such as DIMENSION 3, DETECTORS 8, "
            'OBSERVABLES 1, DETECTOR D0 "label" and ERROR(0.01) D0=1 D1=2 | L0=1.'
        )
    if name in headers:
        raise ValueError(f"{name} is given twice. A file holds one model.")
    value, (low, high) = read_count("".join(rest).strip(), name), _HEADERS[name]
    if name == "FORMAT" and value > FORMAT:
        raise ValueError(
            f"this model has format {value}, but this qudec reads up to {FORMAT}. Upgrade qudec."
        )
    if not low <= value <= high:
        raise ValueError(f"{name} must be from {low} to the limit of {high:,}; got {value}.")
    headers[name] = value


def _require_format_2(headers: dict[str, int]) -> None:
    if headers.get("FORMAT", 1) < 2:
        raise ValueError("a model with tables or heralds must start with the line FORMAT 2.")


def _add_miss(misses: dict[int, float], line: str, headers: dict[str, int]) -> None:
    if headers.get("FORMAT", 1) < 3:
        raise ValueError("a model whose heralds may miss must start with the line FORMAT 3.")
    if not (match := _MISS.fullmatch(line)):
        raise ValueError(f"cannot read {quoted(line)}. Write a herald's chance as MISS(0.1) D5.")
    if (herald := _read_target("D", match[2], headers)) in misses:
        raise ValueError(f"D{herald} has a MISS already. Give each herald one.")
    misses[herald] = read_probability(match[1], 1.0)


def _add_fault(
    faults: FaultList,
    number: int,
    match: re.Match[str],
    headers: dict[str, int],
    tables: NamedTables,
) -> None:
    name, probability, rest = match.groups()
    end = next(_FIRST_MARK.finditer(rest)).start()
    table = herald = None
    if rest[end:]:
        _require_format_2(headers)
        if not (marks := _MARKS.fullmatch(rest, end)):
            raise ValueError(
                f"cannot read {quoted(rest[end:])}. An error may end in TABLE T0, in HERALD D5, or "
                "in both in that order."
            )
        table = tables[marks[1]] if marks[1] else None
        herald = _read_target("D", marks[2], headers) if marks[2] else None
    generators = _read_generators(rest[:end], headers)
    # The model itself checks how far a strong error may pass 1.
    q = read_probability(probability, 2.0 if name == _STRONG else 1.0)
    faults.add(number, q, generators, headers["DIMENSION"], table, herald)


def _read_generators(spans: str, headers: dict[str, int]) -> list[Counter[int]]:
    generators = []
    for span in spans.split("|"):
        generator: Counter[int] = Counter()
        for word in span.split():
            entry = _ENTRY.fullmatch(word)
            if not entry:
                raise ValueError(f"{quoted(word)} is no target and value, such as D5=2 or L0=1.")
            generator[_read_target(entry[1], entry[2], headers)] += int(entry[3])
        generators.append(generator)
    return generators


def _read_target(letter: str, digits: str, headers: dict[str, int]) -> int:
    name, index = _HEADER_OF[letter], int(digits)
    if name not in headers:
        raise ValueError(f"the {name} line must come before {letter}{index}.")
    if index >= headers[name]:
        raise ValueError(
            f"{letter}{index} is out of range: the model has {name} {headers[name]}, "
            "counted from 0."
        )
    return index if letter == "D" else headers.get("DETECTORS", 0) + index
