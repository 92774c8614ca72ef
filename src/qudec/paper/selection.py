"""Which rows of a run stand for the paper's methods: only those of its code and noise."""

import json
from typing import Any

from qudec.plots.common.experiment import ExperimentKey
from qudec.plots.common.selection import CrossingRow, Results, SeriesKey, best_by_dimension

Depth = tuple[int, int]
NO_STEP: Depth = (0, 0)
PAPER_ROUNDS = 5
TORUS = ExperimentKey("toric", "independent")


def on_torus(results: Results) -> dict[SeriesKey, dict[int, CrossingRow]]:
    """Every series on the torus with independent noise."""
    return {series: row for series, row in results.series.items() if series.experiment == TORUS}


def variants(results: Results, decoder: str) -> dict[SeriesKey, dict[int, CrossingRow]]:
    """For each set of options that the decoder ran with, its crossing at each d."""
    return {series: row for series, row in on_torus(results).items() if series.decoder == decoder}


def by_depth(results: Results, decoder: str) -> dict[Depth, dict[int, CrossingRow]]:
    """The variants of one of the paper's methods, by initialization step."""
    steps = {_depth(series): row for series, row in variants(results, decoder).items()}
    return dict(sorted(steps.items()))


def as_in_paper(results: Results, decoder: str) -> dict[int, CrossingRow]:
    """The crossings of HDRG, percolation or SDRG with the paper's own settings."""
    return best_by_dimension(
        crossing
        for series, row in variants(results, decoder).items()
        if _depth(series) == NO_STEP
        and json.loads(series.options).get("rounds", PAPER_ROUNDS) == PAPER_ROUNDS
        for crossing in row.values()
    )


def optimal(results: Results) -> dict[SeriesKey, dict[int, CrossingRow]]:
    """The entropy's crossings under the paper's noise, a series for each code.

    Boundaries do not move a threshold, and the torus is too wide for an exact sweep.
    """
    return {
        series: row
        for series, row in results.series.items()
        if series.is_optimal and series.experiment.noise == TORUS.noise
    }


def expects_no_threshold(row: Any) -> bool:
    """Whether a row of thresholds.csv is the paper's qubit percolation, which has none."""
    series = SeriesKey.of(row)
    return series.decoder == "percolation" and row["d"] == 2 and _depth(series) == NO_STEP


def _depth(series: SeriesKey) -> Depth:
    r, s = json.loads(series.options).get("depth") or NO_STEP
    return r, s
