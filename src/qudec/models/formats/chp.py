"""Read the circuits of sdim, and its .chp files, as data. sdim itself runs a detector as Python."""

import ast
import re
import warnings
from collections import Counter
from collections.abc import Iterable, Iterator, Mapping, Sequence
from pathlib import Path
from typing import Any, NamedTuple

from qudec.models.circuits.instructions import Record
from qudec.models.formats import limits
from qudec.models.formats.words import is_digits, quoted, read_count, statements
from qudec.support.files.access import StrPath

MOST_EXPRESSION_LENGTH = 100_000

_START = re.compile(r"^[^\S\n]*+#[^\S\n]*+$", re.MULTILINE)
_HEADER = re.compile(_START.pattern + r"\s*+d \d", re.MULTILINE | re.IGNORECASE)
_WORD = re.compile(r"""([^\s=]++)(?:=(?:"((?:[^"\\]|\\.)*+)"|'([^']*+)'|(\S*+)))?""")
_SDIM_NAMES = {
    "I": "I",
    "X": "X",
    "X_DAG": "X_INV",
    "Z": "Z",
    "Z_DAG": "Z_INV",
    "H": "H R DFT",
    "H_DAG": "H_INV R_INV DFT_INV H_DAG R_DAG DFT_DAG",
    "S": "P PHASE S",
    "S_DAG": "P_INV PHASE_INV S_INV",
    "CX": "CNOT SUM CX C",
    "CX_DAG": "CNOT_INV SUM_INV CX_INV C_INV",
    "CZ": "CZ",
    "CZ_DAG": "CZ_INV",
    "SWAP": "SWAP",
    "MUL": "MUL MULT MULTIPLY",
    "M": "M MEASURE COLLAPSE MZ",
    "MX": "M_X MEASURE_X MX",
    "R": "RESET MR MEASURE_RESET MEASURE_R",  # these record nothing in sdim
    "DEPOLARIZE1": "N1 NOISE1",
    "DEPOLARIZE2": "N2 NOISE2",
    "DETECTOR": "DETECTOR DETECT D",
    "OBSERVABLE_INCLUDE": "LOGICAL_OBSERVABLE LO LOGICALOBSERVABLE OBSERVABLE",
    "TICK": "TICK",
}
_OUR_NAMES = {theirs: ours for ours, names in _SDIM_NAMES.items() for theirs in names.split()}
_CHANNELS = {"d": "DEPOLARIZE1", "f": "X_ERROR", "p": "Z_ERROR"}
_DEFAULT_PROBABILITY = 0.01  # sdim's


class _Gate(NamedTuple):
    line: int
    name: str
    qudits: Sequence[int]
    options: Mapping[str, Any]


def is_chp(path: StrPath, text: str) -> bool:
    """By its header, or else by its name, unless the text starts as one of our circuits does."""
    is_named = Path(path).suffix.lower() == ".chp" and not text.lstrip().startswith("DIMENSION")
    return is_named or bool(_HEADER.search(text))


def chp_lines(text: str) -> Iterator[tuple[int, str]]:
    """Our instructions, each after the number of its line in the file."""
    if not (start := _START.search(text)):
        raise ValueError("a .chp has a line with only #, and then its dimension, such as d 3.")
    blank = "\n" * text.count("\n", 0, start.end())
    gates = [_gate(*each) for each in statements(blank + text[start.end() :])]
    dimension, declared = 2, 0
    if gates and gates[0].name == "D" and gates[0].qudits:
        header = gates.pop(0)
        options = {key.lower(): value for key, value in header.options.items()}
        dimension, declared = header.qudits[0], read_count(options.get("qudits", "0"), "qudits=")
    named = (max(qudit + 1, -qudit * (not declared)) for gate in gates for qudit in gate.qudits)
    return _lines(dimension, max(declared, max(named, default=1)), gates)


def sdim_lines(circuit: Any) -> Iterator[tuple[int, str]]:
    gates = []
    for number, step in enumerate(circuit.operations, 1):
        qudits = [index for index in (step.qudit_index, step.target_index) if index is not None]
        gates.append(_Gate(number, step.name, qudits, step.params or {}))
    return _lines(circuit.dimension, circuit.num_qudits, gates)


def _gate(number: int, line: str) -> _Gate:
    name, *words = _WORD.finditer(line) if _WORD.match(line) else [None]
    qudits, options = [], {}
    for word in words:
        assert word
        if word.lastindex and word.lastindex > 1:
            options[word[1]] = word[word.lastindex]
        elif is_digits(word[1].removeprefix("-")):
            qudits.append(int(word[1]))
    return _Gate(number, name[1].upper() if name else line, qudits, options)


def _lines(dimension: int, num_qudits: int, gates: Iterable[_Gate]) -> Iterator[tuple[int, str]]:
    d, made = limits.checked_dimension(dimension), Counter[str]()
    yield 0, f"DIMENSION {d}"
    for gate in gates:
        try:
            yield gate.line, _line(gate, d, num_qudits, made)
        except ValueError as error:
            raise ValueError(f"line {gate.line}: {error}") from None


def _line(gate: _Gate, d: int, num_qudits: int, made: Counter[str]) -> str:
    """One of our instructions. `made` counts those before it."""
    if not (name := _OUR_NAMES.get(gate.name)):
        raise ValueError(f"{quoted(gate.name)} is no gate of sdim.")
    options, arguments = gate.options, ""
    targets: Sequence[object] = [qudit + num_qudits * (qudit < 0) for qudit in gate.qudits]
    if name in ("DETECTOR", "OBSERVABLE_INCLUDE"):
        targets = _records(str(options.get("expr", "0")), d, made["M"] + made["MX"])
        arguments = str(made[name]) * (name != "DETECTOR")
    elif name == "MUL":
        arguments = str(options.get("a", options.get("scalar", "")))
    elif name == "DEPOLARIZE2" and str(chances := options.get("prob_dist", "None")) != "None":
        words = re.findall(r"[^\s,\[\]]+", chances) if isinstance(chances, str) else chances
        name, arguments = "PAULI_TABLE2", ",".join(map(str, words))
    elif name.startswith("DEPOLARIZE"):
        arguments = str(options.get("prob", _DEFAULT_PROBABILITY))
    if name == "DEPOLARIZE1":
        if (channel := options.get("noise_channel", options.get("channel", "d"))) not in _CHANNELS:
            raise ValueError(f"noise_channel must be d, f or p; got {quoted(str(channel))}.")
        name = _CHANNELS[channel]
    if not re.fullmatch(r"[^()#]*", arguments):
        raise ValueError(f"{gate.name} takes numbers; got {quoted(arguments)}.")
    made[name] += len(targets) if name in ("M", "MX") else 1
    return " ".join([f"{name}({arguments})", *map(str, targets)])


def _records(expression: str, d: int, recorded: int) -> list[Record]:
    """The terms of a sum. Its constant is left out, since detectors are 0 without noise."""
    limits.check_limit("characters in an expression", len(expression), MOST_EXPRESSION_LENGTH)
    try:
        with warnings.catch_warnings(action="ignore"):
            terms = _linear(ast.parse(expression.strip(), mode="eval").body, d, recorded)
    except (SyntaxError, TypeError, RecursionError, MemoryError):
        raise ValueError(
            f"{quoted(expression)} is no sum of records. Write up to 500 terms, such as "
            "rec[-1] - 2 * rec[-2]; qudec runs no Python from a file."
        ) from None
    return [Record(back, factor % d) for back, factor in terms.items() if back]


def _linear(node: ast.expr, d: int, recorded: int) -> Counter[int]:
    """The coefficients by how far back each record is, with the constant at 0."""
    match node:
        case ast.Constant(int(value)):
            return Counter({0: value % d})
        case ast.Subscript(ast.Name("rec"), ast.Constant() | ast.UnaryOp() as index):
            if not isinstance(place := ast.literal_eval(index), int):
                raise TypeError
            if place >= recorded:
                raise ValueError(f"rec[{place}] is not measured yet: there are {recorded} so far.")
            return Counter({recorded - place if place >= 0 else -place: 1})
        case ast.UnaryOp(ast.UAdd() | ast.USub() as sign, operand):
            return _times(_linear(operand, d, recorded), 1 - 2 * isinstance(sign, ast.USub), d)
        case ast.BinOp(left, ast.Mod(), ast.Constant(int(modulus))) if modulus and modulus % d == 0:
            return _linear(left, d, recorded)
        case ast.BinOp(left, ast.Add() | ast.Sub() | ast.Mult() as operator, right):
            first, second = _linear(left, d, recorded), _linear(right, d, recorded)
            if not isinstance(operator, ast.Mult):
                first.update(_times(second, 1 - 2 * isinstance(operator, ast.Sub), d))
                return first
            for constant, terms in ((first, second), (second, first)):
                if set(constant) == {0}:
                    return _times(terms, constant[0], d)
    raise TypeError


def _times(terms: Counter[int], factor: int, d: int) -> Counter[int]:
    return Counter({back: value * factor % d for back, value in terms.items()})
