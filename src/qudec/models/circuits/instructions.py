"""The parts of a circuit, and their text."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple


class Record(NamedTuple):
    """`coefficient*rec[-back]`: a multiple of an earlier measurement's outcome."""

    back: int
    coefficient: int = 1

    def __str__(self) -> str:
        factor = {1: "", -1: "-"}.get(self.coefficient, f"{self.coefficient}*")
        return f"{factor}rec[-{self.back}]"


class Pauli(NamedTuple):
    letter: str
    qudit: int
    power: int = 1

    def __str__(self) -> str:
        return f"{self.letter}{self.qudit}" + f"^{self.power}" * (self.power != 1)


class Product(NamedTuple):
    """Such as `X0*Z1^2`. A qubit's outcome is inverted by a leading `!`."""

    factors: tuple[Pauli, ...]
    is_inverted: bool = False

    def __str__(self) -> str:
        return "!" * self.is_inverted + "*".join(map(str, self.factors))


class Inverted(NamedTuple):
    """`!qudit`: a qubit whose outcome is inverted."""

    qudit: int

    def __str__(self) -> str:
        return f"!{self.qudit}"


Target = int | Record | Product | Inverted


@dataclass(frozen=True, slots=True)
class Instruction:
    name: str
    arguments: tuple[float, ...]
    targets: tuple[Target, ...]
    tag: str = ""
    line: int = field(default=0, compare=False)

    def __str__(self) -> str:
        arguments = f"({numbers_text(self.arguments)})" if self.arguments else ""
        return " ".join([_tagged(self.name, self.tag) + arguments, *map(str, self.targets)])


@dataclass(frozen=True, slots=True)
class Repeat:
    count: int
    body: "Block"
    tag: str = ""
    line: int = field(default=0, compare=False)


Block = tuple[Instruction | Repeat, ...]


def qudits_of(targets: Sequence[Target]) -> list[int]:
    """The qudits that the targets name, in order."""
    found: list[int] = []
    for target in targets:
        if isinstance(target, int):
            found.append(target)
        elif isinstance(target, Inverted):
            found.append(target.qudit)
        elif isinstance(target, Product):
            found += [factor.qudit for factor in target.factors]
    return found


def each_instruction(block: Block, repeats: int = 1) -> Iterator[tuple[Instruction, int]]:
    """Each instruction once, with how often it runs."""
    for entry in block:
        if isinstance(entry, Repeat):
            yield from each_instruction(entry.body, repeats * entry.count)
        else:
            yield entry, repeats


def block_lines(block: Block, indent: str = "") -> Iterator[str]:
    for entry in block:
        if isinstance(entry, Repeat):
            yield f"{indent}{_tagged('REPEAT', entry.tag)} {entry.count} {{"
            yield from block_lines(entry.body, indent + "    ")
            yield indent + "}"
        else:
            yield f"{indent}{entry}"


def numbers_text(numbers: Sequence[float]) -> str:
    """Text that reads back as the same numbers.

    >>> numbers_text([2.0, 0.1])
    '2, 0.1'
    """
    return ", ".join(repr(float(number)).removesuffix(".0") for number in numbers)


def _tagged(name: str, tag: str) -> str:
    return f"{name}[{tag}]" if tag else name
