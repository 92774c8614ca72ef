"""The tables of chances in a .qdem of format 2, such as `TABLE T0 0,1=0.75 2,1=0.25`."""

import re

import numpy as np

from qudec.models.fault_tables import (
    Table,
    checked_table,
    require_room_for_tables,
    require_table_size,
    support,
)
from qudec.models.formats.words import is_digits, quoted, read_probability

_NAME = re.compile(r"T[0-9]{1,20}")


def table_line(number: int, table: Table) -> str:
    """Each combination that can occur, as its generators' values and its chance."""
    combinations, chances = (each.tolist() for each in support(table))
    entries = (
        f"{','.join(map(str, own))}={p!r}" for own, p in zip(combinations, chances, strict=True)
    )
    return f"TABLE T{number} {' '.join(entries)}\n"


class NamedTables:
    """The tables that a text has defined so far."""

    def __init__(self) -> None:
        self._by_name: dict[str, Table] = {}
        self._entries = 0

    def __getitem__(self, name: str) -> Table:
        if name not in self._by_name:
            raise ValueError(f"no earlier line defines the table {quoted(name)}.")
        return self._by_name[name]

    def read_line(self, line: str, dimension: int) -> None:
        _, name, *words = [*line.partition("#")[0].split(), ""]
        if not _NAME.fullmatch(name) or len(words) < 2:
            raise ValueError("a table needs a name and its chances, as in TABLE T0 1=0.75 2=0.25.")
        if name in self._by_name:
            raise ValueError(f"the table {name} is given twice.")
        generators = words[0].count(",") + 1
        require_table_size(dimension, generators)
        self._entries += dimension**generators
        require_room_for_tables(self._entries)
        table, seen = np.zeros((dimension,) * generators), set()
        for word in words[:-1]:
            values, equals, chance = word.partition("=")
            combination = tuple(int(v) if is_digits(v) else dimension for v in values.split(","))
            if not equals or len(combination) != generators or max(combination) >= dimension:
                raise ValueError(
                    f"{quoted(word)} is no entry of this table. One has {generators} values from 0 "
                    f"to {dimension - 1}, and a chance, as in {','.join('1' * generators)}=0.25."
                )
            if combination in seen:
                raise ValueError(f"the combination {values} is given twice.")
            seen.add(combination)
            table[combination] = read_probability(chance)
        self._by_name[name] = checked_table(table, dimension)
