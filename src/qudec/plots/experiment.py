"""The code and noise that a row of a table was simulated with."""

import json
from collections.abc import Iterable
from typing import Any, NamedTuple, Self

import pandas as pd

from qudec.models.registry import NOISES

COLUMNS = ("code", "noise", "noise_options")
P_LABEL = "Error rate p (%)"


class ExperimentKey(NamedTuple):
    """Rows of two experiments never share a series. Other people's tables may leave it blank."""

    code: str = ""
    noise: str = ""
    noise_options: str = "{}"

    @classmethod
    def of(cls, row: Any) -> Self:
        code, noise, options = (cell_text(row.get(column)) for column in COLUMNS)
        return cls(code, noise, options or "{}")

    @property
    def family(self) -> "ExperimentKey":
        """The code and noise without the options: what one figure compares."""
        return ExperimentKey(self.code, self.noise)

    @property
    def title(self) -> str:
        """In words.

        >>> ExperimentKey("some", "other", '{"rounds":"2L"}').title
        'some code, other noise, rounds=2L'
        >>> ExperimentKey("mine:build", "custom").title
        'model mine:build'
        """
        if "{L}" in self.code:
            parts = [f"circuits {self.code}"]
        elif self.noise == "measured":
            parts = ["measured shots"]
        elif ":" in self.code:
            parts = [f"model {self.code}"]
        elif "(" in self.code:
            name, _, options = self.code.removesuffix(")").partition("(")
            parts = [f"{name} code ({options.replace(',', ', ')})", f"{self.noise} noise"]
        else:
            parts = [self.code and f"{self.code} code", self.noise and f"{self.noise} noise"]
        return ", ".join([*filter(None, parts), *option_words(self.noise_options)])

    @property
    def p_label(self) -> str:
        """What p means, for an axis in percent."""
        return "Step time over $T_1$, p (%)" if self.noise == "decoherence" else P_LABEL

    def rows(self, table: pd.DataFrame) -> pd.DataFrame:
        """The rows of a table that belong to this experiment."""
        return table[(table[list(COLUMNS)] == list(self)).all(axis="columns")]

    def hashing_bound(self, d: int) -> float | None:
        """The hashing bound threshold, if this noise has one."""
        noise = NOISES.get(self.noise)
        return noise.hashing_threshold(d) if noise else None


def cell_text(value: Any) -> str:
    """A table's cell as text; empty where the cell is blank."""
    return "" if pd.isna(value) else str(value)


def option_words(options: str, among: Iterable[str] | None = None) -> list[str]:
    """The options that are set; given `among`, only those on which these others disagree.

    >>> option_words('{"a":1,"b":2,"c":null}'), option_words('{"a":1,"b":2}', ['{"a":1}'])
    (['a=1', 'b=2'], ['b=2'])
    """
    others = None if among is None else [json.loads(text) for text in among]
    return [
        f"{key}={value}"
        for key, value in json.loads(options).items()
        if value is not None and (others is None or any(o.get(key) != value for o in others))
    ]
