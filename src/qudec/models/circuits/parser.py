"""Read the text of a circuit. An error names its line."""

import difflib
import re
from collections.abc import Iterable
from dataclasses import dataclass, field

from qudec.models.circuits import stim_gates
from qudec.models.circuits.instructions import Block, Instruction, Record, Repeat
from qudec.models.circuits.language import ALIASES, FOR_QUBITS, QUBIT_ALIASES, SIGNATURES
from qudec.models.circuits.operands import read_arguments, read_targets
from qudec.models.formats import limits
from qudec.models.formats.words import quoted, read_count

_LINE = re.compile(
    r"\s*+([A-Za-z]\w*+)(?:\[([^\]]*+)\])?+\s*+(?:\(([^)#]*+)\))?+([^#]*+)(?:#.*+)?+", re.ASCII
)
_TRANSPORTING = ("CX", "CY", "CZ", "SQRT_XX", "SQRT_XX_DAG")
_ERRORS = ("E", "ELSE_CORRELATED_ERROR")


@dataclass
class _OpenBlock:
    count: int = 1
    tag: str = ""
    line: int = 0
    entries: list[Instruction | Repeat] = field(default_factory=list)
    measurements: int = 0  # in one turn
    size: int = 0  # its instructions and their targets, in one turn


def parse(lines: Iterable[tuple[int, str]]) -> tuple[int, Block]:
    """The dimension and the instructions, from numbered lines that are not blank or comments."""
    parser = _Parser()
    for number, line in lines:
        try:
            parser.read(number, line)
        except ValueError as error:
            raise ValueError(f"line {number}: {error}") from None
    if len(parser.blocks) > 1:
        raise ValueError(f"line {parser.blocks[-1].line}: this REPEAT has no closing }}.")
    return parser.dimension, tuple(parser.blocks[0].entries)


def _without_transport(name: str, arguments: str) -> str:
    """deltakit-stim gives a gate four chances that leakage passes between its qubits."""
    if any(read_arguments("SHIFT_COORDS", arguments, 2)):
        raise ValueError(
            f"these arguments of {name} let leakage spread or move to the other qudit, which qudec "
            "does not simulate. Leave them out, and add LEAKAGE after the gate."
        )
    return ""


class _Parser:
    def __init__(self) -> None:
        self.dimension = 2
        self.blocks = [_OpenBlock()]
        self._has_begun = False

    def read(self, number: int, line: str) -> None:
        is_first, self._has_begun = not self._has_begun, True
        if line.partition("#")[0].strip() == "}":
            return self._close()
        if not (match := _LINE.fullmatch(line)):
            raise ValueError(f"{quoted(line)} is no instruction, such as X_ERROR(0.01) 0 1.")
        name, tag, arguments, rest = match.groups("")
        name = ALIASES.get(name.upper(), name.upper())
        if name in _TRANSPORTING and arguments.count(",") == 3:
            arguments = _without_transport(name, arguments)
        if name == "DIMENSION":
            if not is_first:
                raise ValueError("DIMENSION must stand once, before all instructions.")
            self.dimension = limits.checked_dimension(read_count(rest.strip(), name))
        elif name == "REPEAT":
            self._open(number, tag, rest.strip())
        elif self.dimension == 2 and (common := stim_gates.rewritten(name, tag, arguments, rest)):
            for each in common.split("\n"):
                self.read(number, each)
        else:
            self._add(self._known(name), tag, arguments, rest, number)

    def _known(self, name: str) -> str:
        if name not in SIGNATURES:
            similar = difflib.get_close_matches(name[:40], [*SIGNATURES, *ALIASES], 1)
            advice = f"Did you mean {similar[0]}?" if similar else "docs/circuits.md lists them."
            needs_stim = self.dimension == 2 and not stim_gates.is_installed()
            advice += " stim's rarer gates need stim: pip install stim" * needs_stim
            raise ValueError(f"{quoted(name)} is no instruction at d = {self.dimension}. {advice}")
        if self.dimension > 2 and name in FOR_QUBITS:
            raise ValueError(f"{name} is for qubits. Above d = 2, write {FOR_QUBITS[name]}.")
        return QUBIT_ALIASES.get(name, name) if self.dimension == 2 else name

    def _add(self, name: str, tag: str, arguments: str, rest: str, number: int) -> None:
        block, signature = self.blocks[-1], SIGNATURES[name]
        values = read_arguments(name, arguments, self.dimension)
        targets = read_targets(name, rest, self.dimension)
        back = max((each.back for each in targets if isinstance(each, Record)), default=0)
        # A loop's first turn has the fewest records behind it.
        if back > (recorded := sum(each.measurements for each in self.blocks)):
            raise ValueError(
                f"rec[-{back}] lies before the first measurement: there are {recorded} so far."
            )
        last = block.entries[-1] if block.entries else None
        if name == _ERRORS[1] and not (isinstance(last, Instruction) and last.name in _ERRORS):
            raise ValueError(f"{name} must directly follow an E, or another {name}.")
        block.entries.append(Instruction(name, values, targets, tag, number))
        block.measurements += signature.is_recorded * len(targets) // signature.width
        block.size += 1 + len(targets)

    def _open(self, number: int, tag: str, rest: str) -> None:
        count = read_count(rest.removesuffix("{").strip(), "REPEAT")
        if not count or not rest.endswith("{"):
            raise ValueError(
                "a loop starts with a line such as REPEAT 5 {, and runs at least once."
            )
        limits.check_limit("levels of nesting", len(self.blocks), limits.MAX_NESTING)
        self.blocks.append(_OpenBlock(count, tag, number))

    def _close(self) -> None:
        if len(self.blocks) == 1:
            raise ValueError("this } closes no REPEAT.")
        loop, outer = self.blocks.pop(), self.blocks[-1]
        outer.entries.append(Repeat(loop.count, tuple(loop.entries), loop.tag, loop.line))
        outer.measurements += loop.count * loop.measurements
        outer.size += loop.count * (1 + loop.size)
        limits.check_limit("targets, once unrolled,", outer.size, limits.MAX_CIRCUIT_TARGETS)
