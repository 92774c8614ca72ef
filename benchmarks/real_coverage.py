"""How often a fit to small sizes meets the interval of the large sizes in the committed results.

python benchmarks/real_coverage.py [--seed 4] [--counts runs.csv] [--misses]
"""

import argparse
from collections.abc import Iterator
from pathlib import Path
from typing import Any, NamedTuple

import pandas as pd

from qudec.analysis.fit.table import each_series, fit_thresholds
from qudec.sampling.method import Method
from qudec.sampling.store.shards import Goal, Point
from qudec.sampling.window.auto import find_window
from qudec.tables.stored.columns import POINT_COLUMNS, SERIES_COLUMNS
from qudec.tables.stored.frames import read_table, typed_frame, write_table
from qudec.workflow.jobs.points import point_row

RESULTS = Path(__file__).parents[1] / "results"
RUNS = ("paper", "reference", "beyond")  # where two have a series, the first has the larger sizes
COMMITTED = "the committed runs"
EXPERIMENT = [name for name in SERIES_COLUMNS if name != "study"]


class Family(NamedTuple):
    """A study's keys, its dimensions, and the shots at each choice of sizes."""

    keys: dict[str, Any]
    dimensions: tuple[int, ...]
    designs: dict[tuple[int, ...], int]


_DOUBLING = {(8, 16, 32): 3000, (16, 32, 64): 2000}
# The large sizes were counted without the trellis.
_CLUSTER = {"decoder": "belief-cluster", "options": {"effort": 0}}
FAMILIES = {
    "HDRG": Family(
        {"decoder": "hdrg"},
        (2, 3, 5, 7, 11, 13, 17, 19, 101, 7919),
        {(8, 16, 32): 3000, (16, 32, 64): 4000, (6, 12, 24): 10_000, (10, 14, 20, 28): 6000},
    ),
    "HDRG after I(1, 0)": Family(
        {"decoder": "enhanced-hdrg", "options": {"depth": [1, 0]}}, (2, 5, 11, 17, 7919), _DOUBLING
    ),
    "HDRG after I(2, 1)": Family(
        {"decoder": "enhanced-hdrg", "options": {"depth": [2, 1]}}, (3, 7, 13, 19), _DOUBLING
    ),
    "percolation": Family({"measure": "percolation"}, (3, 5, 11, 19), _DOUBLING),
    "SDRG": Family({"decoder": "sdrg"}, (2, 3, 5, 7), _DOUBLING),
    "belief-cluster": Family(_CLUSTER, (2, 3, 5), {(6, 12, 24): 1500, (4, 6, 8, 12): 5000}),
    "depolarizing": Family(
        _CLUSTER | {"code": "rotated", "noise": "depolarizing"},
        (2, 3, 5, 7),
        {(3, 5, 7, 9): 10_000, (7, 11, 17): 2000},
    ),
    "phenomenological": Family(
        _CLUSTER | {"noise": "phenomenological"}, (2, 3, 5), {(4, 6, 8): 3000, (3, 5, 7): 3000}
    ),
    "circuit": Family(
        _CLUSTER | {"code": "rotated", "noise": "circuit"}, (2, 3, 5), {(3, 5, 7): 3000}
    ),
}


def simulate(seed: int) -> Iterator[dict[str, Any]]:
    """The points that the workflow would simulate with `p: auto`."""
    for name, family in FAMILIES.items():
        method = Method.create(**family.keys)
        for sizes, shots in family.designs.items():
            for dimension in family.dimensions:
                for size, rates in find_window(method, dimension, sizes, seed).rates.items():
                    for p in rates:
                        point = Point(dimension, size, p, seed)
                        tally = method.run(point, Goal(shots, None))
                        yield point_row(f"{name}: {sizes}", method, point, tally)


def smaller_sizes(points: pd.DataFrame) -> Iterator[pd.DataFrame]:
    """The committed series without their largest sizes, as long as three remain."""
    for _, curves in each_series(points):
        for largest in sorted(set(curves["L"]))[2:-1]:
            yield curves[curves["L"] <= largest].assign(study=f"{COMMITTED}: up to {largest}")


def compare(points: pd.DataFrame, large: pd.DataFrame) -> pd.DataFrame:
    """The fit of each series, and whether its interval `meets` that of the large sizes."""
    large = large.loc[large["status"] == "ok", [*EXPERIMENT, "low", "high"]]
    large = large.drop_duplicates(EXPERIMENT)
    rows = fit_thresholds(points).merge(large, on=EXPERIMENT, suffixes=("", "_large"))
    return rows.assign(
        family=rows["study"].str.split(":").str[0],
        meets=(rows["low"] <= rows["high_large"]) & (rows["high"] >= rows["low_large"]),
    )


def summary(name: str, rows: pd.DataFrame) -> str:
    fitted = rows[rows["status"] == "ok"]
    is_noted = fitted["size_to_add"].notna()
    shares = [
        f"{part['meets'].sum()} of {len(part)}" for part in (fitted[~is_noted], fitted[is_noted])
    ]
    return f"| {name} | {' | '.join(shares)} | {len(rows) - len(fitted)} |"


def main() -> None:
    parser = argparse.ArgumentParser(description="Measure the coverage on real simulations.")
    parser.add_argument("--seed", type=int, default=4)
    parser.add_argument("--counts", type=Path, help="keep the counts here, or reuse those here")
    parser.add_argument("--misses", action="store_true", help="list those without a note")
    args = parser.parse_args()
    if args.counts and args.counts.exists():
        fresh = read_table(args.counts, "points")
    else:
        fresh = typed_frame(POINT_COLUMNS, list(simulate(args.seed)))
        if args.counts:
            write_table(fresh, args.counts)
    committed = pd.concat(read_table(RESULTS / run / "points.csv", "points") for run in RUNS[1:])
    large = pd.concat(read_table(RESULTS / run / "thresholds.csv", "thresholds") for run in RUNS)
    rows = compare(pd.concat([fresh, *smaller_sizes(committed)]), large)
    print(
        "| Small sizes of | No size to add | A size to add | No threshold |\n" + "| --- " * 4 + "|"
    )
    for family in [*FAMILIES, COMMITTED]:
        print(summary(family, rows[rows["family"] == family]))
    print(summary("all", rows))
    if args.misses:
        misses = rows[(rows["status"] == "ok") & rows["size_to_add"].isna() & ~rows["meets"]]
        print(
            misses[["study", "decoder", "d", "low", "high", "low_large", "high_large"]].to_string()
        )


if __name__ == "__main__":
    main()
