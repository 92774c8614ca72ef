"""Draws every figure of the committed runs from their tables, and the README's figure."""

import os
from dataclasses import replace
from pathlib import Path

import pandas as pd

from qudec.paper.figures import hashing_share
from qudec.plots.common.selection import Results
from qudec.plots.common.style import house_style, save
from qudec.report.gallery import draw_figures

RUNS = ("paper", "reference", "beyond")


def tables(root: Path, run: str) -> list[Path]:
    return [root / f"results/{run}/{name}.csv" for name in ("points", "thresholds", "timings")]


def draw_shares(root: Path) -> None:
    """The paper's decoders at its own sizes, then ours, under the optimal threshold."""
    paper, reference, beyond = (Results.read(*tables(root, run)) for run in RUNS)
    theirs = paper.thresholds["decoder"]
    ours, our_points = (
        table[~table["decoder"].isin(theirs)] for table in (reference.thresholds, reference.points)
    )
    optimal = beyond.thresholds[beyond.thresholds["decoder"] == "entropy"]
    thresholds = pd.concat([paper.thresholds, ours, optimal], ignore_index=True)
    points = pd.concat([paper.points, our_points], ignore_index=True)
    together = replace(paper, points=points, thresholds=thresholds, entropy=beyond.entropy)
    with house_style():
        save(hashing_share(together).figure, root / "docs/images/hashing-share.png")


def draw_results(root: Path) -> None:
    for run in RUNS:
        draw_figures(*tables(root, run), root / "figures" / run, min(os.cpu_count() or 1, 8))
    draw_shares(root)


if __name__ == "__main__":
    draw_results(Path(__file__).resolve().parents[1])
