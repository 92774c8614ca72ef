"""Thresholds, Λ and overheads as a `tabular` that needs no package, ready to \\input."""

import json
import math
import unicodedata
from collections.abc import Callable
from typing import Any

import pandas as pd

from qudec.support.files.access import StrPath, atomic_write
from qudec.tables.export.ranges import with_interval

Row = dict[Any, Any]

ROWS_PER_BLOCK = 36  # what one page of an article holds

_METHOD = ("decoder", "options")
_MODEL = ("code", "noise", "noise_options")
_HEADER = (
    r"Study & $d$ & $p_\mathrm{th}$ (\%) & 95\% interval & $\nu$ & $\mu$ & $\chi^2/\mathrm{dof}$"
)
_ESCAPES = {
    **{character: "\\" + character for character in "&%$#_{}"},
    **{character: f"${character}$" for character in "<>|"},
    **{character: f"{{{character}}}" for character in "[]*"},  # \\ would take them as its own
    "\\": r"\textbackslash{}",
    "~": r"\textasciitilde{}",
    "^": r"\textasciicircum{}",
    '"': "''",
}


def write_latex(thresholds: pd.DataFrame, path: StrPath) -> None:
    """Write the thresholds, in several blocks if they are longer than a page."""
    comment = (
        "A dash: the data do not determine mu. A dagger: a poor fit, widened. A double dagger: "
        "the crossing may not have settled."
    )
    _write(path, comment, _HEADER, thresholds, _threshold_cells)


def write_suppression_latex(factors: pd.DataFrame, path: StrPath) -> None:
    """Write the rows that have a Λ."""
    header = r"Study & $d$ & $p$ (\%) & $\Lambda$ & 95\% interval & Sizes $L$"
    comment = "A dagger: the sizes follow no one exponential. A star: a rate found by splitting."
    _write(path, comment, header, factors[factors["lambda"].notna()], _suppression_cells)


def write_overhead_latex(overhead: pd.DataFrame, path: StrPath) -> None:
    """Write the qudits that each d needs, and its break-even with qubits."""
    header = r"Study & $d$ & $p$ (\%) & Memory & Per logical qudit & Per logical bit & Break-even"
    targets = ", ".join(f"{target:g}" for target in overhead["target"].unique())
    comment = f"Qudits for a failure rate of {targets}, with 95% intervals. Italics: extrapolated."
    _write(path, comment, header, overhead, _overhead_cells, is_wide=True)


def _write(
    path: StrPath,
    comment: str,
    header: str,
    table: pd.DataFrame,
    cells: Callable[[Row], list[str]],
    *,
    is_wide: bool = False,
) -> None:
    """A table that `is_wide` loses the column of the study, if it has only one."""
    varies = table.groupby("study")[[*_METHOD, *_MODEL]].nunique() > 1
    lines = []
    for row in table.to_dict("records"):
        named = [
            name
            for group in (_METHOD, _MODEL)
            if not row["study"] or varies.loc[row["study"]][list(group)].any()
            for name in group
        ]
        lines.append(" & ".join([*_label(row, named), *cells(row)]) + r" \\")
    columns = "lr" + "c" * (header.count("&") - 1)
    if is_wide and len(names := {line.partition(" & ")[0] for line in lines}) == 1:
        comment += f" Study: {names.pop()}."
        header, *lines = (line.partition(" & ")[2] for line in [header, *lines])
        columns = columns[1:]
    head = [
        rf"{{\small\noindent\begin{{tabular}}{{@{{}}{columns}@{{}}}}",
        *(r"\hline", header + r" \\", r"\hline"),
    ]
    blocks = [
        "\n".join([*head, *lines[start : start + ROWS_PER_BLOCK], r"\hline", r"\end{tabular}}", ""])
        for start in range(0, max(len(lines), 1), ROWS_PER_BLOCK)
    ]
    with atomic_write(path) as stream:
        stream.write(f"% {comment}\n" + "\n".join(blocks))


def escape(text: str) -> str:
    r"""Text that pdfLaTeX prints as it stands. Letters that it lacks become their code points.

    >>> print(escape("50% of a_b"))
    50\% of a\_b
    """
    return "".join(map(_escape_character, " ".join(unicodedata.normalize("NFC", text).split())))


def _escape_character(character: str) -> str:
    if " " <= character <= "~" or ("À" <= character <= "ÿ" and character not in "ÐðÞþ"):
        return _ESCAPES.get(character, character)
    return f"(U+{ord(character):04X})"


def _label(row: Row, named: list[str]) -> list[str]:
    """A row's study with the `named` columns, and its d."""
    words = [row["study"]]
    for name in named:
        if name.endswith("options"):
            words += [f"{key}={value}" for key, value in json.loads(row[name]).items()]
        else:
            words.append(row[name])
    if row["reading"] not in ("", "per shot"):
        words.append(f"({row['reading']})")
    return [escape(" ".join(words)), "" if pd.isna(row["d"]) else str(int(row["d"]))]


def _threshold_cells(row: Row) -> list[str]:
    if row["status"] != "ok":
        return [_across(5, row["status"])]
    value, interval = _rounded(*(100 * row[name] for name in ("threshold", "low", "high")))
    poor = r"$^\dagger$" if row["quality"] == "poor" else ""
    unsettled = r"$^\ddagger$" if pd.notna(row.get("size_to_add")) else ""
    return [
        value,
        interval,
        _with_error(row["nu"], row["nu_error"]),
        _with_error(row["mu"], row["mu_error"]) if row["mu_determined"] == "yes" else "--",
        f"{row['chi2_dof']:.2f}" + poor + unsettled,
    ]


def _suppression_cells(row: Row) -> list[str]:
    value, interval = _rounded(row["lambda"], row["low"], row["high"])
    estimated = row["estimated_sizes"].split()
    sizes = [escape(size) + ("$^*$" if size in estimated else "") for size in row["sizes"].split()]
    mark = "" if row["status"] == "ok" else r"$^\dagger$"
    return [f"{100 * row['p']:.4g}", value + mark, interval, ", ".join(sizes)]


def _overhead_cells(row: Row) -> list[str]:
    counts = [_across(2, row["status"])]
    if row["status"] == "ok":
        counts = [with_interval(row, name, "--") for name in ("per_qudit", "per_bit")]
        if row["reach"] != "measured":
            counts = [rf"\textit{{{cell}}}" for cell in counts]
    margin = with_interval(row, "break_even", "--", digits=2)
    return [f"{100 * row['p']:.4g}", escape(row["memories"]), *counts, margin]


def _across(columns: int, text: str) -> str:
    return rf"\multicolumn{{{columns}}}{{c}}{{{escape(text)}}}"


def _rounded(value: float, low: float, high: float) -> tuple[str, str]:
    """Rounding outwards never makes the interval look smaller than it is."""
    digits = _decimals(high - low)
    scale = 10**digits
    low, high = math.floor(low * scale + 1e-6) / scale, math.ceil(high * scale - 1e-6) / scale
    return f"{value:.{digits}f}", f"{low:.{digits}f}--{high:.{digits}f}"


def _decimals(error: float) -> int:
    """Enough to show two digits of the error."""
    return max(1 - math.floor(math.log10(error)), 1) if error > 0 else 2


def _with_error(value: float, error: float) -> str:
    digits = _decimals(error)
    return rf"${value:.{digits}f} \pm {error:.{digits}f}$"
