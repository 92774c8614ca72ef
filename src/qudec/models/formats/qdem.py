"""Read and write .qdem, the text format of sdim's detector error models."""

import re
from collections import Counter
from collections.abc import Iterator

from qudec.models.codes.base import MAX_DIMENSION
from qudec.models.faults import Faults
from qudec.models.formats import limits
from qudec.models.formats.fault_list import FaultList
from qudec.models.formats.words import MAX_DIGITS, quoted, read_count, read_probability, statements

# sdim has no q above 1. Under a name of its own, it cannot be mistaken for a percentage.
_STRONG = "STRONG_ERROR"

_HEADERS = {
    "DIMENSION": (2, MAX_DIMENSION),
    "DETECTORS": (0, limits.MAX_DETECTORS),
    "OBSERVABLES": (0, limits.MAX_OBSERVABLES),
}
_HEADER_OF = {"D": "DETECTORS", "L": "OBSERVABLES"}
_DIGITS = f"[0-9]{{1,{MAX_DIGITS}}}"
_FAULT = re.compile(rf"(ERROR|{_STRONG})\(([^)#]*+)\)([^#]*+)")
_ENTRY = re.compile(rf"([DL])({_DIGITS})=(-?{_DIGITS})")
_LABEL = re.compile(rf"(?:DETECTOR\s++(?=D)|LOGICAL_OBSERVABLE\s++(?=L))(.)({_DIGITS})(?![^\s#])")


def is_qdem(first_statement: str) -> bool:
    """Whether a text that starts so is meant as a .qdem. No .dem has these words."""
    return first_statement[:16].upper().startswith(tuple(_HEADERS))


def read_qdem(text: str) -> Faults:
    """Read a model. Its faults remember their lines; labels are skipped."""
    headers: dict[str, int] = {}
    faults, labels = FaultList(), []
    for number, line in statements(text):
        try:
            if "DIMENSION" not in headers and not line.startswith("DIMENSION"):
                raise ValueError(f"a .qdem starts with, say, DIMENSION 3; got {quoted(line)}.")
            if match := _FAULT.match(line):
                faults.add(number, *_read_fault(match, headers), headers["DIMENSION"])
            elif match := _LABEL.match(line):
                labels.append((number, match[1], match[2]))
            else:
                had_count = "DETECTORS" in headers
                _read_header(line, headers)
                if len(faults) and headers.get("DETECTORS") and not had_count:
                    raise ValueError("the DETECTORS line must come before the first error.")
        except ValueError as error:
            raise ValueError(f"line {number}: {error}") from None
    for number, letter, digits in labels:  # which may stand before the counts
        try:
            _read_target(letter, digits, headers)
        except ValueError as error:
            raise ValueError(f"line {number}: {error}") from None
    counts = headers.get("DETECTORS", 0), headers.get("OBSERVABLES", 0)
    return faults.model(headers["DIMENSION"], *counts, "line")


def qdem_lines(model: Faults) -> Iterator[str]:
    """The model's text, a line at a time."""
    yield f"DIMENSION {model.dimension}\n"
    yield f"DETECTORS {model.num_detectors}\n"
    yield f"OBSERVABLES {model.num_observables}\n"
    detectors = model.num_detectors
    for probability, generators in model.faults():
        spans = " | ".join(
            " ".join(
                f"D{target}={value}" if target < detectors else f"L{target - detectors}={value}"
                for target, value in sorted(generator.items())
            )
            for generator in generators
        )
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
    if not low <= value <= high:
        raise ValueError(f"{name} must be from {low} to the limit of {high:,}; got {value}.")
    headers[name] = value


def _read_fault(match: re.Match[str], headers: dict[str, int]) -> tuple[float, list[Counter[int]]]:
    name, probability, spans = match.groups()
    generators = []
    for span in filter(str.strip, spans.split("|")):
        generator: Counter[int] = Counter()
        for word in span.split():
            entry = _ENTRY.fullmatch(word)
            if not entry:
                raise ValueError(f"{quoted(word)} is no target and value, such as D5=2 or L0=1.")
            generator[_read_target(entry[1], entry[2], headers)] += int(entry[3])
        generators.append(generator)
    # The model itself checks how far a strong error may pass 1.
    return read_probability(probability, 2.0 if name == _STRONG else 1.0), generators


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
