"""The code and noise that a row of a table was simulated with."""

import json
from collections.abc import Iterable, Sequence
from typing import Any, NamedTuple, Self

import pandas as pd

from qudec.models.registry import NOISES, hashing_bound, is_memory, noise_options
from qudec.sampling.post_selection import SELECTION_KEYS
from qudec.support.files.fingerprint import digest

COLUMNS = ("code", "noise", "noise_options")
P_LABEL = "Error rate p (%)"
_CODES = {"xzzx": "XZZX", "css": "CSS"}
_NOISES = {"biased": "Z-biased", "pauli": "Pauli"}
_EXPERIMENTS = {"transversal-sum": "transversal SUM", "stability": "stability experiment"}
_STEP_TIME = "Step time over T₁"  # the p of decoherence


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
        >>> ExperimentKey("xzzx", "biased", '{"bias":"inf","erasure":0.98}').title
        'XZZX code, Z-biased noise, bias ∞, 98% erasures'
        >>> ExperimentKey("mine:build", "custom").title
        'model mine:build'
        """
        noise = self.noise and f"{_NOISES.get(self.noise, self.noise)} noise"
        if "{L}" in self.code:
            parts = [f"circuits {self.code}"]
        elif self.noise == "measured":
            parts = ["measured shots"]
        elif ":" in self.code:
            parts = [f"model {self.code}"]
        elif "(" in self.code:
            name, _, options = self.code.removesuffix(")").partition("(")
            parts = [f"{_CODES.get(name, name)} code ({options.replace(',', ', ')})", noise]
        else:
            parts = [self.code and f"{_CODES.get(self.code, self.code)} code", noise]
        return ", ".join([*filter(None, parts), *self.noise_words()])

    def noise_words(self, among: Iterable["ExperimentKey"] | None = None) -> list[str]:
        """The noise's options; given `among`, those on which it differs, defaults included.

        >>> z, x = (ExperimentKey("", "circuit", cell) for cell in ("{}", '{"basis":"x"}'))
        >>> z.noise_words(), z.noise_words([z, x]), x.noise_words()
        ([], ['Z memory'], ['X memory'])
        """
        options = json.loads(self.noise_options)
        if among is not None:
            others = [json.loads(other.noise_options) for other in among]
            defaults = noise_options(self.noise) if self.noise in NOISES else {}
            options = {
                key: options.get(key, defaults.get(key))
                for key in sorted({key for other in others for key in other})
                if any(other.get(key) != options.get(key) for other in others)
            }
        kind = "memory" if self.is_memory else "basis"
        return [
            f"{str(value).upper()} {kind}" if key == "basis" else _option_words(key, value)
            for key, value in options.items()
            if value is not None
        ]

    @property
    def is_memory(self) -> bool:
        return is_memory(self.noise, json.loads(self.noise_options))

    @property
    def sweep_place(self) -> tuple[float, ...]:
        """The bias and the erasure as numbers, to sort by: as text, 100 comes before 3."""
        options = json.loads(self.noise_options)
        return tuple(float(options.get(key, 0)) for key in ("bias", "erasure"))

    @property
    def p_label(self) -> str:
        """What p means, for an axis in percent."""
        return f"{_STEP_TIME}, p (%)" if self.noise == "decoherence" else P_LABEL

    @property
    def threshold_label(self) -> str:
        return f"{_STEP_TIME} at threshold (%)" if self.noise == "decoherence" else "Threshold (%)"

    def rows(self, table: pd.DataFrame) -> pd.DataFrame:
        """The rows of a table that belong to this experiment."""
        return table[(table[list(COLUMNS)] == list(self)).all(axis="columns")]

    def hashing_bound(self, d: int) -> float | None:
        """That of this very channel, if it has one at this d."""
        try:
            code = self.code.partition("(")[0]
            return hashing_bound(self.noise, json.loads(self.noise_options), d, code)
        except ValueError:  # a table of chances is made for one d
            return None


def _option_words(key: str, value: Any) -> str:
    if key == "table":
        return f"table {digest(json.dumps(value))[:6]}"
    if key == "experiment":
        return _EXPERIMENTS.get(str(value), str(value))
    if key == "bias" and value == "inf":
        return "bias ∞"
    if isinstance(value, int | float):
        words = {
            "bias": f"bias {value:g}",
            "erasure": f"{100 * value:g}% erasures",
            "dephasing_ratio": f"T₁/Tφ = {value:g}",
        }
        return words.get(key, f"{key}={value}")
    return f"{key}={value}"


def cell_text(value: Any) -> str:
    """A table's cell as text; empty where the cell is blank."""
    return "" if pd.isna(value) else str(value)


def option_words(options: str, among: Iterable[str] | None = None) -> list[str]:
    """The options that are set; given `among`, only those on which these others disagree.

    Post-selection is always named, since it changes what a rate means.

    >>> option_words('{"a":1,"b":2,"c":null}'), option_words('{"a":1,"b":2}', ['{"a":1}'])
    (['a=1', 'b=2'], ['b=2'])
    """
    others = None if among is None else [json.loads(text) for text in among]
    return [
        f"{key}={value}"
        for key, value in json.loads(options).items()
        if value is not None
        and (others is None or key in SELECTION_KEYS or any(o.get(key) != value for o in others))
    ]


def shared_options(cells: Sequence[str]) -> str:
    """The options on which all the cells agree, as a cell of the same kind."""
    first, *others = map(json.loads, cells)
    return json.dumps({k: v for k, v in first.items() if all(o.get(k) == v for o in others)})
