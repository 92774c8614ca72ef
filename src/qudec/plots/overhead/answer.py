"""What the rows of overhead.csv for one decoder, code and noise say, in sentences."""

import pandas as pd

from qudec.analysis.overhead.table import MEASURED, family
from qudec.plots.common.selection import Row, group_by
from qudec.tables.export.ranges import with_interval


def each_family(overhead: pd.DataFrame) -> list[pd.DataFrame]:
    """The rows that compare dimensions with one another."""
    rows = overhead.to_dict("records")
    members = group_by(range(len(rows)), lambda index: family(rows[index]))
    return [overhead.iloc[indexes] for indexes in members.values()]


def comparable(rows: pd.DataFrame) -> pd.DataFrame:
    """One memory fails less often than two, so rows that count different ones never compete."""
    ranked = rows[rows["status"] == "ok"].groupby("memories")["d"].agg(["nunique", "size"])
    best: str = max(ranked.index, key=lambda name: tuple(ranked.loc[name]))
    return rows[rows["memories"] == best]


def shown_p(rows: pd.DataFrame) -> float:
    """The lowest p at which the most dimensions have an overhead."""
    counts = rows[rows["status"] == "ok"]["p"].value_counts()
    return float(counts[counts == counts.max()].index.min())


def answer(rows: pd.DataFrame) -> str:
    """Which d needs the fewest qudits per logical bit at `shown_p`, if the data can tell."""
    rows = comparable(rows)
    p = shown_p(rows)
    here = rows[rows["p"] == p].to_dict("records")
    start = (
        f"At p = {100 * p:.4g}% and a failure rate of {here[0]['target']:g} {here[0]['reading']}"
    )
    known = [row for row in here if row["status"] == "ok"]
    priced = sorted((row for row in known if row["per_bit"] > 0), key=lambda row: row["per_bit"])
    if len(priced) < 2:
        sentences = [f"{start}, {_need(known[0])}."]
    else:
        best, *others = priced
        rivals = [row for row in others if row["per_bit_low"] <= best["per_bit_high"]]
        costs = _listed([f"{with_interval(row, 'per_bit')} at d = {_d(row)}" for row in priced])
        verdict = f"d = {_d(best)} needs the fewest qudits"
        if rivals:
            tied = _listed([f"d = {_d(row)}" for row in [best, *rivals]])
            verdict = f"the data cannot tell which of {tied} needs the fewest qudits"
        sentences = [f"{start}, {verdict}. The qudits per logical bit are {costs}."]
    if largest := [row["largest_size"] for row in known if row["reach"] != MEASURED]:
        share = "This is" if len(largest) == len(known) else "Part of this is"
        sizes = " or ".join(f"{size:.0f}" for size in sorted(set(largest)))
        sentences.append(f"{share} extrapolated from sizes up to L = {sizes}.")
    for row in here:
        if row["status"] != "ok":
            sentences.append(f"There is no overhead for d = {_d(row)} at this p: {row['status']}.")
    margins = [
        f"{words} at d = {_d(row)}"
        for row in here
        if (words := with_interval(row, "break_even", digits=1))
    ]
    if margins:
        sentences.append(
            f"The break-even, as the qudits' p over that of these qubits, is {_listed(margins)}."
        )
    return " ".join(sentences)


def _need(row: Row) -> str:
    code: str = "the code" if pd.isna(row["d"]) else f"d = {_d(row)}"
    qudits = with_interval(row, "per_qudit")
    cost = f", which is {qudits} qudits per logical qudit" if qudits else ""
    return f"{code} needs the size L = {with_interval(row, 'size')}{cost}"


def _listed(items: list[str]) -> str:
    return " and ".join(filter(None, [", ".join(items[:-1]), items[-1]]))


def _d(row: Row) -> str:
    return f"{row['d']:.0f}"
