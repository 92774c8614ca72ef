"""How often the intervals of overhead.csv hold the truth.

python benchmarks/overhead_coverage.py [--trials 100] [--seed 1] [RESULTS ...]

Without a folder of RESULTS, the counts are drawn from formulas. With one, its small sizes must
predict the size at which each larger one's rate is reached. For such a run, see
overhead_coverage.yaml.
"""

import argparse
import math
from collections.abc import Callable, Iterator
from itertools import product
from pathlib import Path

import numpy as np
import pandas as pd
from scipy.optimize import brentq
from scipy.special import betainc

from qudec.analysis.overhead.table import fit_overhead
from qudec.analysis.readings import per_round, per_shot
from qudec.analysis.suppression.extrapolation import size_reaching
from qudec.analysis.suppression.scans import each_scan
from qudec.analysis.suppression.table import judge
from qudec.plots.common.selection import Results
from qudec.tables.stored.columns import POINT_COLUMNS, THRESHOLD_COLUMNS
from qudec.tables.stored.frames import typed_frame

Law = Callable[[float, float], float]  # the rate per round, from L and p over the threshold

LAWS: dict[str, Law] = {
    "exponential": lambda size, x: 0.05 * x ** ((size + 1) / 2),
    "prefactor L": lambda size, x: 0.01 * size * x ** ((size + 1) / 2),
    "prefactor 1/L": lambda size, x: 0.2 / size * x ** ((size + 1) / 2),
    "majority vote": lambda size, x: 0.1 * betainc((size + 1) / 2, (size + 1) / 2, x / 4),
    "Λ fades by a tenth past L = 9": lambda size, x: (
        0.05 * x ** ((size + 1 - 0.1 * max(size - 9, 0)) / 2)
    ),
}
THRESHOLDS = {2: 0.01, 3: 0.014}
RATES = (0.002, 0.003, 0.0045, 0.0065)
SIZES = (3, 5, 7, 9)
TARGET = 1e-12
MAX_FAILURES, MOST_SHOTS = 300, 10**6


def drawn_points(law: Law, random: np.random.Generator) -> pd.DataFrame:
    rows = []
    for (d, threshold), p, size in product(THRESHOLDS.items(), RATES, SIZES):
        rate = float(per_shot(law(size, p / threshold), size, 1 - 1 / d))
        shots = min(MOST_SHOTS, round(MAX_FAILURES / rate))
        rows.append(
            {"study": "", "decoder": "", "code": "rotated", "noise": "circuit", "observables": 1}
            | {"d": d, "L": size, "p": p, "rounds": size, "qudits": 2 * size**2 - 1}
            | {"shots": shots, "failures": random.binomial(shots, rate)}
        )
    return typed_frame(POINT_COLUMNS, rows)


def true_size(law: Law, d: int, p: float) -> float:
    return brentq(lambda size: math.log(law(size, p / THRESHOLDS[d]) / TARGET), 3, 300)


def true_break_even(law: Law, d: int, p: float) -> float:
    def cost(dimension: int, rate: float) -> float:
        return (2 * true_size(law, dimension, rate) ** 2 - 1) / math.log2(dimension)

    return brentq(lambda rate: cost(d, rate) - cost(2, p), p / 2, 0.8 * THRESHOLDS[d]) / p


def on_formula(law: Law, trials: int, random: np.random.Generator) -> tuple[list[bool], list[bool]]:
    """Whether each interval of a size, and each of a break-even, held."""
    sizes, margins = [], []
    no_fits = typed_frame(THRESHOLD_COLUMNS, [])
    for _ in range(trials):
        for row in fit_overhead(drawn_points(law, random), no_fits).to_dict("records"):
            if row["status"] == "ok":
                needed = 2 * math.ceil((true_size(law, row["d"], row["p"]) - 1) / 2) + 1
                sizes.append(row["size_low"] <= needed <= row["size_high"])
            if row["break_even_status"] == "ok":
                truth = true_break_even(law, row["d"], row["p"])
                margins.append(row["break_even_low"] <= truth <= row["break_even_high"])
    return sizes, margins


def on_run(folder: Path) -> Iterator[dict[str, object]]:
    """Fit the two, three or four smallest sizes, and aim at the rate of one 1.5 times as large."""
    results = Results.read(
        *(folder / f"{name}.csv" for name in ("points", "thresholds", "timings"))
    )
    for series in each_scan(results.points, results.estimates, join_studies=True):
        scan, counts = series.scan, series.scan.counts
        rates = per_round(counts.rate, scan.rounds, scan.top)
        for fitted in range(2, min(len(counts), 5)):
            projection = judge(scan.where(np.arange(len(counts)) < fitted)).projection
            far = (counts.size >= 1.5 * counts.size[fitted - 1]) & (counts.failures >= 10)
            for index in np.flatnonzero(far) if projection else []:
                reach = size_reaching(rates[index], [projection])
                if reach.is_bounded:
                    low, high = reach.interval()
                    yield {
                        "rate from": "splitting" if scan.estimated[index] else "counts",
                        "sizes fitted": fitted,
                        "held": low <= counts.size[index] <= high,
                        "half width": (high - low) / 2 / counts.size[index],
                    }


def main() -> None:
    parser = argparse.ArgumentParser(description="Measure the coverage of overheads' intervals.")
    parser.add_argument("results", type=Path, nargs="*")
    parser.add_argument("--trials", type=int, default=100, help="for each formula")
    parser.add_argument("--seed", type=int, default=1)
    args = parser.parse_args()
    if args.results:
        table = pd.DataFrame([row for folder in args.results for row in on_run(folder)])
        groups = table.groupby(["rate from", "sizes fitted"])
        print(groups.agg({"held": ["size", "sum", "mean"], "half width": "median"}).round(3))
        return
    random = np.random.default_rng(args.seed)
    print("| Law | Size | Break-even |\n" + "| --- " * 3 + "|")
    for name, law in LAWS.items():
        shares = (
            f"{np.mean(held):.0%} of {len(held)}" for held in on_formula(law, args.trials, random)
        )
        print(f"| {name} | {' | '.join(shares)} |")


if __name__ == "__main__":
    main()
