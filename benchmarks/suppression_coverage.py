"""How often Λ's 95% interval holds a known value, under `max_failures` or with an offset.

python benchmarks/suppression_coverage.py [--trials 1000] [--seed 1]
"""

import argparse
from itertools import product
from typing import NamedTuple

import numpy as np

from qudec.analysis.counts import Counts
from qudec.analysis.readings import per_shot
from qudec.analysis.suppression.decay import Scan
from qudec.analysis.suppression.offset_fit import fit_round_error
from qudec.analysis.suppression.table import judge
from qudec.sampling.store.shards import Goal

TOP = 2 / 3  # one qutrit


class Case(NamedTuple):
    """A rate per round of `rate` at the smallest size, over L rounds."""

    sizes: tuple[int, ...]
    factor: float
    rate: float
    max_failures: int
    shots: int


CASES = (
    Case((3, 5), 4, 1e-3, 10, 10**8),
    Case((3, 5), 4, 1e-3, 200, 10**8),
    Case((3, 5, 7), 10, 1e-4, 20, 10**8),
    Case((5, 7, 9), 2, 1e-2, 100, 10**7),
    Case((3, 5, 7, 9, 11), 8, 1e-3, 100, 10**6),
    Case((3, 5, 7), 30, 1e-4, 50, 10**6),
    Case((5, 9, 13), 1.5, 2e-2, 1000, 10**6),
)


def stopped_point(rate: float, case: Case, random: np.random.Generator) -> tuple[int, int]:
    """Shots and failures at the first checkpoint with enough failures."""
    shots = failures = 0
    goal = Goal(case.shots, case.max_failures)
    while not goal.has_enough(failures) and shots < goal.shots:
        more = goal.checkpoint_after(shots) - shots
        shots, failures = shots + more, failures + int(random.binomial(more, rate))
    return shots, failures


def measure(case: Case, trials: int, random: np.random.Generator) -> tuple[float, float]:
    """The share of trials with status `ok`, and the coverage among those."""
    sizes = np.array(case.sizes, float)
    rates = per_shot(case.rate * case.factor ** ((sizes[0] - sizes) / 2), sizes, TOP)
    held = []
    for _ in range(trials):
        shots, failures = np.transpose([stopped_point(rate, case, random) for rate in rates])
        row = judge(Scan.counted(Counts.pooled(sizes, 0.001, shots, failures), sizes, TOP)).cells
        if row["status"] == "ok":
            held.append(row["low"] <= case.factor <= row["high"])
    return len(held) / trials, float(np.mean(held))


def measure_with_offset(
    shots: int, offset: float, trials: int, random: np.random.Generator
) -> tuple[float, float]:
    """The same for Λ = 4 at L = 3, 5 and 7, from shots of 5, 10, 20 and 40 rounds."""
    sizes, rounds, held = np.array([3.0, 5, 7]), np.array([5.0, 10, 20, 40]), []
    errors = 0.003 * 4 ** ((3 - sizes) / 2)
    rates = offset + (1 - offset / TOP) * per_shot(errors[:, np.newaxis], rounds, TOP)
    for _ in range(trials):
        seen = random.binomial(shots, rates)
        fits = [fit_round_error(rounds, np.full(4, shots), each, TOP)[:2] for each in seen]
        row = judge(Scan.counted(Counts.pooled(sizes, 0.001, *np.transpose(fits)), 1, TOP)).cells
        if row["status"] == "ok":
            held.append(row["low"] <= 4 <= row["high"])
    return len(held) / trials, float(np.mean(held))


def main() -> None:
    parser = argparse.ArgumentParser(description="Measure the coverage of Λ's interval.")
    parser.add_argument("--trials", type=int, default=1000, help="for each case")
    parser.add_argument("--seed", type=int, default=1)
    args = parser.parse_args()
    random = np.random.default_rng(args.seed)
    print("| Sizes | Λ | max_failures | Most shots | ok | Coverage |\n" + "| --- " * 6 + "|")
    for case in CASES:
        fitted, coverage = measure(case, args.trials, random)
        cells = " ".join(map(str, case.sizes)), case.factor, case.max_failures, f"{case.shots:,}"
        print("| " + " | ".join(map(str, cells)) + f" | {fitted:.0%} | {coverage:.1%} |")
    print("\n| Shots | Offset | ok | Coverage |\n" + "| --- " * 4 + "|")
    for shots, offset in product((3000, 10**5), (0, 0.005, 0.03)):
        fitted, coverage = measure_with_offset(shots, offset, args.trials, random)
        print(f"| {shots:,} | {offset} | {fitted:.0%} | {coverage:.1%} |")


if __name__ == "__main__":
    main()
