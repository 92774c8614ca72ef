"""What the report opens with: the paper's figures, or each study's answer beside its figure."""

from collections.abc import Iterator
from typing import Any, NamedTuple

import pandas as pd

from qudec.paper.selection import TORUS
from qudec.plots.common.experiment import ExperimentKey
from qudec.plots.common.intervals import interval_of, percents
from qudec.plots.common.names import common_title, series_names
from qudec.plots.common.selection import Row, SeriesKey, group_by
from qudec.report.studies import is_own

FigureEntry = dict[str, Any]  # an entry of figures/index.json, with its `folder`

PAPER_FIGURES = ("hdrg-thresholds", "percolation", "enhanced-hdrg", "sdrg-thresholds")
MOST_HEADLINES = 4
_MOST_LISTED = 8


class Headline(NamedTuple):
    answer: str
    figure: FigureEntry | None


def paper_figures(figures: list[FigureEntry]) -> list[FigureEntry]:
    """The paper's four figures of thresholds, if the run rebuilds most of them."""
    found = [figure for figure in figures if figure["name"] in PAPER_FIGURES]
    return found if len(found) >= len(PAPER_FIGURES) - 1 else []


def headlines(
    thresholds: pd.DataFrame, factors: pd.DataFrame, figures: list[FigureEntry]
) -> list[Headline]:
    """In a run that rebuilds the paper, only the user's own decoders and models get a headline."""
    rows = thresholds.to_dict("records")
    if paper_figures(figures):
        rows = list(filter(is_own, rows))
        studies = {row["study"] for row in rows}
        figures = [figure for figure in figures if figure.get("study") in studies]
        factors = factors[factors["study"].isin(studies)]
    overheads = [figure for figure in figures if "answer" in figure]
    found = [Headline("", f) for f in figures if f["name"] == "leakage"]
    found += [Headline(f["answer"], f) for f in overheads if f["dimensions"] > 1]
    found += [Headline("", f) for f in figures if f["folder"] == "post-selection"][:2]
    found += _thresholds([row for row in rows if row["status"] == "ok"], figures)
    found += [Headline("", f) for f in figures if f["folder"] in ("comparisons", "break-even")]
    if not any(figure["dimensions"] > 1 for figure in overheads):
        found += _suppression(factors, figures, overheads)
    if not found:
        found += [Headline("", figure) for figure in figures if figure.get("study")][:1]
    return found[:MOST_HEADLINES]


def _thresholds(rows: list[Row], figures: list[FigureEntry]) -> Iterator[Headline]:
    own_first = sorted(rows, key=lambda row: not is_own(row))
    families = group_by(own_first, lambda row: ExperimentKey.of(row).family)
    used: list[FigureEntry | None] = []
    for family, members in families.items():
        against_d = [
            f for f in figures if f["folder"] == "thresholds" and f.get("noise") == family.noise
        ]
        choices = [figure for figure in against_d if "code" not in figure]  # against an option
        if choices and choices[0] in used:  # it shows this code too
            yield Headline(_threshold_words(members), None)
            continue
        if len(members) > 1:
            choices += [figure for figure in against_d if figure.get("code") == family.code]
            choices += [f for f in figures if f["name"] == "all-decoders" and family == TORUS]
        choices += _of_study(figures, "crossings", members[0])
        used.append(next((figure for figure in choices if figure not in used), None))
        yield Headline(_threshold_words(members), used[-1])


def _threshold_words(rows: list[Row]) -> str:
    names = series_names(map(SeriesKey.of, rows))
    if len(rows) > _MOST_LISTED:
        return f"{len(rows)} thresholds were fitted for {common_title(names)}. A table lists them."
    sentences = []
    for series, name in names.items():
        own = sorted((row for row in rows if SeriesKey.of(row) == series), key=lambda row: row["d"])
        values = ", ".join(f"{_percent(row)} at d = {row['d']}" for row in own)
        sentences.append(f"{name}: {values}.")
    if unsettled := sum(row["size_to_add"] > 0 for row in rows):
        which = "Some of these crossings" if unsettled < len(rows) else "The crossings"
        sentences.append(f"{which} may not have settled: larger sizes could move them.")
    return f"Threshold for {common_title(names)}. {' '.join(sentences)}"


def _percent(row: Row) -> str:
    value, low, high = percents(interval_of(row, "threshold"))
    return f"{value}% ({low} to {high})"


def _suppression(
    factors: pd.DataFrame, figures: list[FigureEntry], overheads: list[FigureEntry]
) -> Iterator[Headline]:
    """The Λ at the lowest p of each study and d."""
    known = factors[factors["status"] == "ok"].sort_values("p")
    used: list[FigureEntry | None] = []
    for row in known.drop_duplicates(["study", "d"]).to_dict("records"):
        choices = _of_study(figures, "below-threshold", row)
        choices += [f for f in overheads if (f["code"], f["noise"]) == (row["code"], row["noise"])]
        used.append(next((figure for figure in choices if figure not in used), None))
        yield Headline(
            f"In the study {row['study']}, at d = {row['d']} and p = {100 * row['p']:.4g}%, the "
            f"failure rate {row['reading']} falls by Λ = {row['lambda']:.3g} ({row['low']:.3g} to "
            f"{row['high']:.3g}) when L grows by 2, over L = {', '.join(row['sizes'].split())}.",
            used[-1],
        )


def _of_study(figures: list[FigureEntry], folder: str, row: Row) -> list[FigureEntry]:
    place = folder, row["study"], row["decoder"], row["d"]
    return [f for f in figures if tuple(map(f.get, ("folder", "study", "decoder", "d"))) == place]
