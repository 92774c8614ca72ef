"""The paper's claims about HDRG's run time, measured on our implementation."""

import numpy as np
import pandas as pd

from qudec.paper.claims.rules import Judgement, Ruling
from qudec.paper.selection import TORUS
from qudec.plots.common.selection import Results

SHORTEST_TIMING = 0.005  # seconds; below this the set-up, not the decoder, is timed
LARGEST_EXPONENT = 2.25
LARGEST_RATIO = 1.5


def growth_with_size(results: Results) -> Judgement:
    timings = _timings(results)
    exponents = []
    sizes: set[int] = set()
    for _, curves in timings.groupby(["study", "d"]):
        seconds = _at_one_rate(curves)
        if seconds and max(seconds) >= 4 * min(seconds):
            slope, _ = np.polyfit(np.log(list(seconds)), np.log(list(seconds.values())), 1)
            exponents.append(slope)
            sizes |= seconds.keys()
    if not exponents:
        return Judgement.lacking("hdrg timed at one p on sizes a factor 4 apart")
    median = np.median(exponents)
    note = (
        f"Median of {len(exponents)} series, which range from {min(exponents):.2f} to "
        f"{max(exponents):.2f}; L = {min(sizes)} to {max(sizes)}; sampling included."
    )
    verdict = Ruling.REPRODUCED if median <= LARGEST_EXPONENT else Ruling.DIFFERS
    return Judgement(verdict, f"L^{median:.2f}", note)


def growth_with_dimension(results: Results) -> Judgement:
    timings = _timings(results)
    shared = [
        point.groupby("d")["per_shot"].median().rename(f"L = {point['L'].iloc[0]}, p = {p:g}")
        for _, at_size in timings.groupby("L")
        for p, point in at_size.groupby("p")
        if point["d"].max() >= 5 * point["d"].min()
    ]
    if not shared:
        return Judgement.lacking("hdrg timed at one L and p, on dimensions a factor 5 apart")
    spans = [seconds.index.max() / seconds.index.min() for seconds in shared]
    widest = [seconds for seconds, span in zip(shared, spans, strict=True) if span == max(spans)]
    ratio = np.median([seconds.max() / seconds.min() for seconds in widest])
    where = widest[0].name if len(widest) == 1 else f"the median of {len(widest)} points"
    measured = f"factor {ratio:.2f} over d = {widest[0].index.min()} to {widest[0].index.max()}"
    verdict = Ruling.REPRODUCED if ratio <= LARGEST_RATIO else Ruling.DIFFERS
    typical = pd.concat(widest).groupby(level=0).median()
    note = (
        f"Slowest (d = {typical.idxmax()}) over fastest (d = {typical.idxmin()}), at {where}; "
        "sampling included."
    )
    return Judgement(verdict, measured, note)


def _timings(results: Results) -> pd.DataFrame:
    table = TORUS.rows(results.timings)
    table = table[(table["decoder"] == "hdrg") & (table["seconds"] >= SHORTEST_TIMING)]
    return table.assign(per_shot=table["seconds"] / table["shots"]).sort_values(["L", "p"])


def _at_one_rate(curves: pd.DataFrame) -> dict[int, float]:
    """Seconds per shot for each size, at the middle p of the largest; sizes have their own p."""
    rate = curves.loc[curves["L"] == curves["L"].max(), "p"].median()
    return {
        int(curve["L"].iloc[0]): float(np.interp(rate, curve["p"], curve["per_shot"]))
        for _, curve in curves.groupby("L")
        if curve["p"].min() <= rate <= curve["p"].max()
    }
