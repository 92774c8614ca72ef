"""Each quantitative claim of the paper beside our measurement, with a computed verdict."""

from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import NamedTuple

from qudec.paper.claims import conjecture, run_time, thresholds
from qudec.paper.claims.rules import NEEDS, Judgement, Ruling
from qudec.plots.common.selection import Results
from qudec.support.files.csvfile import write_csv

__all__ = ["write_claims"]

FORMAT = 2
COLUMNS = ("claim", "paper", "measured", "verdict", "note", "rule", "id", "format")


class Claim(NamedTuple):
    id: str
    claim: str
    paper: str
    rule: str
    measure: Callable[[Results], Judgement]


_ABOUT = (
    "The estimate is within 5% of the paper's figure, and its interval no wider than that band."
)
_MONOTONIC = "No two dimensions are resolved in the wrong order, and some are in the right one."
_HURTS = "No depth is resolved above plain HDRG, and at least one is below it."

CLAIMS = (
    Claim(
        "hdrg-qubit",
        "HDRG threshold at d = 2",
        "8.4%",
        "The interval meets 8.35% to 8.45% and is no wider than ±0.4 points.",
        partial(thresholds.qubit_threshold, value=0.084),
    ),
    Claim(
        "hdrg-nu",
        "HDRG exponent ν (nu) at d = 2",
        "1.85 ± 0.04",
        "The interval meets 1.77 to 1.93 and is no wider than ±0.25.",
        partial(thresholds.qubit_exponent, name="nu", value=1.85, error=0.04),
    ),
    Claim(
        "hdrg-mu",
        "HDRG exponent μ (mu) at d = 2",
        "0.46 ± 0.06",
        "The data determine μ; its interval meets 0.34 to 0.58 and is no wider than ±0.25.",
        partial(thresholds.qubit_exponent, name="mu", value=0.46, error=0.06),
    ),
    Claim(
        "hdrg-rises",
        "HDRG threshold rises with d",
        "monotonic rise",
        _MONOTONIC,
        partial(thresholds.trend, decoder="hdrg", rising=True),
    ),
    Claim(
        "hdrg-plateau",
        "HDRG threshold at high d",
        "about 18%",
        _ABOUT,
        partial(thresholds.plateau, decoder="hdrg", value=0.18),
    ),
    Claim(
        "hdrg-under-percolation",
        "HDRG threshold stays under the percolation threshold",
        "at every d",
        "HDRG is resolved above percolation at no d, and below it at one or more.",
        thresholds.under_percolation,
    ),
    Claim(
        "percolation-falls",
        "Percolation threshold falls with d",
        "monotonic fall",
        _MONOTONIC,
        partial(thresholds.trend, decoder="percolation", rising=False),
    ),
    Claim(
        "percolation-plateau",
        "Percolation threshold at high d",
        "about 18%",
        _ABOUT,
        partial(thresholds.plateau, decoder="percolation", value=0.18),
    ),
    Claim(
        "percolation-qubit",
        "Percolation threshold is absent for qubits",
        "none at d = 2",
        "No crossing is fitted, and near p = 0.5 the largest lattice percolates less often than "
        "the smallest, or in under 5% of shots.",
        thresholds.no_qubit_percolation,
    ),
    *(
        Claim(
            f"initialization-hurts-{d}",
            f"Initialization hurts at d = {d}",
            "lower threshold",
            _HURTS,
            partial(thresholds.initialization_hurts, d=d),
        )
        for d in (2, 3)
    ),
    Claim(
        "initialization-helps",
        "Initialization helps above d = 3",
        "higher threshold",
        "At every d above 3, some depth is resolved above plain HDRG.",
        thresholds.initialization_helps,
    ),
    Claim(
        "enhanced-plateau",
        "Enhanced HDRG threshold with I(2,1) at high d",
        "about 30%",
        _ABOUT,
        partial(thresholds.enhanced_plateau, value=0.30),
    ),
    Claim(
        "sdrg-share",
        "SDRG threshold as a share of the hashing bound",
        "about 0.68",
        _ABOUT,
        partial(thresholds.sdrg_share, value=0.68),
    ),
    Claim(
        "hdrg-time-size",
        "HDRG run time against L",
        "O(L²)",
        f"CPU time per shot grows no faster than L^{run_time.LARGEST_EXPONENT}.",
        run_time.growth_with_size,
    ),
    Claim(
        "hdrg-time-dimension",
        "HDRG run time against d",
        "nearly independent",
        f"At equal L and p, CPU time varies with d by a factor {run_time.LARGEST_RATIO} at most.",
        run_time.growth_with_dimension,
    ),
    Claim(
        "hashing-qubit",
        "Hashing bound threshold at d = 2",
        "11.0028%",
        "Equal in every digit given.",
        partial(thresholds.qubit_hashing_bound, value=0.110028),
    ),
    Claim(
        "hashing-conjecture",
        "Conjecture: the optimal threshold over the hashing bound threshold",
        "close to or equal to 1",
        "No interval misses 0.98 to 1.02. Wherever the interval is no wider than that band, the "
        "estimate lies in it, and one such d is above 2.",
        conjecture.optimal_is_hashing_bound,
    ),
)


def judge(results: Results) -> dict[str, Judgement]:
    """The judgement on each claim, by the claim's id."""
    return {claim.id: claim.measure(results) for claim in CLAIMS}


def borne_on(rows: list[dict[str, str]]) -> list[dict[str, str]]:
    """The rows of claims.csv on which a study of the run has something to say.

    Format 1 called an undecided claim "not run" too, and only the note tells the two apart.
    """
    touched = [
        row | {"verdict": Ruling.UNDECIDED.value} if row["verdict"] == Ruling.NOT_RUN else row
        for row in rows
        if not row["note"].startswith(NEEDS)
    ]
    return touched if any(row["id"] != "hashing-qubit" for row in touched) else []


def write_claims(
    points_csv: str | Path, thresholds_csv: str | Path, timings_csv: str | Path, out: str | Path
) -> None:
    """Write claims.csv. Every claim has a row, whatever the run holds."""
    judgements = judge(Results.read(points_csv, thresholds_csv, timings_csv))
    rows = [{**claim._asdict(), **vars(judgements[claim.id]), "format": FORMAT} for claim in CLAIMS]
    write_csv(Path(out), COLUMNS, [{column: row[column] for column in COLUMNS} for row in rows])
