"""How often the fit's 95% interval holds a known threshold. See docs/fitting.md.

python benchmarks/interval_coverage.py [--trials 200] [--seed 1] [--save cells.json]
python benchmarks/interval_coverage.py --against cells.json  # widths over those of another version
"""

import argparse
import json
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy.special import betainc, expit, ndtr

from qudec.analysis.counts import NoThreshold
from qudec.analysis.fit.threshold import fit_threshold
from qudec.analysis.model import Floats

THRESHOLD = 0.1
CIRCUIT_THRESHOLD = 0.007
NU = 1.5
WIDTH = 0.016  # the change in p that moves x by 1 at L = 16, as for the decoders here

Curve = Callable[[Floats, Floats], NDArray[np.floating]]
Table = tuple[Floats, Floats, Floats, Floats]

# Failure rates from the scaling variable x and the size in units of 16.
CURVES: dict[str, Curve] = {
    "paper's model": lambda x, s: 0.3 + 0.15 * x + 0.015 * x**2 + 0.02 * s ** (-1 / 0.46),
    "logistic": lambda x, s: 0.75 * expit(x - 0.7),
    "skewed": lambda x, s: 1 - np.exp(-np.exp(0.7 * x - 0.4)),
    "low crossing": lambda x, s: 0.5 * expit(x - 2.5),
    "drift, μ = 0.5": lambda x, s: 0.89 * expit(x - 0.3 * s**-2),
    "drift, μ = 1": lambda x, s: 0.96 * ndtr(0.6 * (x + 0.2 / s)),
    "drift, μ = 2": lambda x, s: 0.75 * expit(x - 0.3) - 0.03 * s**-0.5,
    "drift and bent axis": lambda x, s: expit(
        x * (1 - 0.1 / s) - 0.05 * x**2 * s ** (-1 / NU) - 0.15 / s
    ),
    # The priors were chosen without the curves marked *.
    "arctangent*": lambda x, s: 0.8 * (0.4 + np.arctan(0.7 * x + 0.12 * s**-1.4) / 4),
}


def _saturating(top: float, flips: Floats) -> Floats:
    return np.asarray(-top * np.expm1(-flips))


# Failure rates a shot from p over the threshold, r, and the distance.
CIRCUITS: dict[str, Curve] = {
    "power law": lambda r, n: _saturating(0.5, 0.2 * r ** ((n + 1) / 2)),
    "small sizes fail more": lambda r, n: _saturating(0.75, 0.3 * (1 + 4 / n**2) * r ** (n / 2)),
    "small sizes fail less": lambda r, n: 0.5 * expit(0.8 * n**0.9 * np.log(r) - 1.2 - 1.5 / n),
    "even sizes fail more": lambda r, n: _saturating(
        0.5, 0.15 * (1 + (n % 2 == 0) / n) * (2 * r / (1 + r)) ** (n + 1)
    ),
    "tiny sizes zigzag": lambda r, n: (
        0.75 * expit(0.7 * n**0.85 * np.log(r) - 1 + (4 * (-1) ** n - 3) * np.exp(-n / 1.5))
    ),
    "majority vote*": lambda r, n: (
        0.5 * betainc((n + 1) / 2, (n + 1) / 2, (1 - 0.5**r) ** (1 + 0.5 / n**2))
    ),
    # Its rates a round cross at the threshold. Those a shot cross at L / (L + 2) of it.
    "L rounds of a power law†": lambda r, n: _saturating(0.5, 0.04 * n * r ** ((n + 1) / 2)),
    # Its crossings fall to the threshold as 1/L.
    "prefactor 1/√L†": lambda r, n: _saturating(0.5, 0.6 / np.sqrt(n) * r ** ((n + 1) / 2)),
}


class Design(NamedTuple):
    """Sizes, shots a point, and either a window that narrows with size or one grid for all."""

    sizes: tuple[int, ...]
    shots: int
    shared_grid: bool = False

    @property
    def threshold(self) -> float:
        return THRESHOLD

    def __str__(self) -> str:
        grid = ", one grid" if self.shared_grid else ""
        return f"L = {self.sizes[0]}–{self.sizes[-1]}, {self.shots:,} shots{grid}"

    def simulate(self, curve: Curve, random: np.random.Generator) -> Table:
        """Eleven points a size, in a window that is off centre by about as much as a pilot's."""
        size = np.repeat(self.sizes, 11).astype(float)
        stretch = (size / 16) ** (1 / NU) / WIDTH
        steps = np.tile(np.linspace(-1, 1, 11), len(self.sizes))
        reach = 2.5 / stretch.max() if self.shared_grid else 1.1 / stretch
        p = THRESHOLD + random.normal(0, 0.2) / stretch.max() + steps * reach
        rate = np.clip(curve((p - THRESHOLD) * stretch, size / 16), 0, 1)
        return size, p, np.full(len(p), self.shots), random.binomial(self.shots, rate).astype(float)


class LogDesign(NamedTuple):
    """Eleven values of p, each `step` times the last, with `shots` or else about `failures`."""

    sizes: tuple[int, ...]
    step: float
    shots: int = 10**7
    failures: int | None = None

    @property
    def threshold(self) -> float:
        return CIRCUIT_THRESHOLD

    def __str__(self) -> str:
        effort = f"{self.failures:,} failures" if self.failures else f"{self.shots:,} shots"
        sizes = f"{self.sizes[0]}, {self.sizes[1]} … {self.sizes[-1]}"
        return f"L = {sizes}, steps of {self.step - 1:.0%}, {effort}"

    def simulate(self, curve: Curve, random: np.random.Generator) -> Table:
        size = np.repeat(self.sizes, 11).astype(float)
        ratio = self.step ** np.tile(np.arange(-6, 5) + random.uniform(0, 2), len(self.sizes))
        rate = curve(ratio, size)
        shots = np.ceil(np.minimum(self.shots, (self.failures or np.inf) / rate))
        failures = random.binomial(shots.astype(int), rate).astype(float)
        return size, ratio * self.threshold, shots, failures


DESIGNS = (
    Design((16, 32), 4000),
    Design((16, 32, 64), 3000),
    Design((16, 32, 64), 100_000),
    Design((16, 32, 64, 128), 4000, shared_grid=True),
    Design((16, 32, 64, 128, 256), 100_000),
)
LOG_DESIGNS = (
    LogDesign((5, 9, 13), 1.04, shots=4000),
    LogDesign((3, 5, 7, 9), 1.08, shots=100_000),
    LogDesign((4, 5, 6, 7, 8, 9), 1.1, shots=20_000),
    LogDesign((3, 5, 7, 9, 11, 13), 1.3, failures=1000),
    LogDesign(tuple(range(2, 21)), 1.02, shots=10**6),
)


class Outcome(NamedTuple):
    """Shares of the trials, and lengths as fractions of the threshold.

    Of the trials that gave a threshold, `noted` named a size to add, and `silent` missed without.
    """

    fitted: float
    coverage: float
    half_width: float
    rms_error: float
    noted: float = np.nan
    silent: float = np.nan

    def __str__(self) -> str:
        if not self.fitted:
            return "refused"
        return f"{self.coverage:.0%} ±{self.half_width:.2%} ({self.rms_error:.2%})"


def measure(
    curve: Curve, design: Design | LogDesign, trials: int, random: np.random.Generator
) -> Outcome:
    """Coverage is counted among the trials that gave a threshold."""
    found, noted = [], []
    for _ in range(trials):
        with suppress(NoThreshold):
            fit = fit_threshold(*design.simulate(curve, random), dimension=2)
            found.append((fit.low, fit.threshold, fit.high))
            noted.append(fit.size_to_add is not None)
    if not found:
        return Outcome(0, np.nan, np.nan, np.nan)
    low, value, high = np.transpose(found) / design.threshold
    holds = (low <= 1) & (high >= 1)
    return Outcome(
        len(found) / trials,
        float(np.mean(holds)),
        float(np.median(high - low) / 2),
        float(np.sqrt(np.mean((value - 1) ** 2))),
        float(np.mean(noted)),
        float(np.mean(~holds & ~np.array(noted))),
    )


def main() -> None:
    parser = argparse.ArgumentParser(description="Measure the coverage of the fit's interval.")
    parser.add_argument("--trials", type=int, default=200, help="for each curve and design")
    parser.add_argument("--seed", type=int, default=1)
    parser.add_argument("--save", type=Path, help="write each cell's outcome to this JSON file")
    parser.add_argument("--against", type=Path, help="compare the widths with a saved file's")
    args = parser.parse_args()
    random = np.random.default_rng(args.seed)
    outcomes: dict[str, Outcome] = {}
    for curves, designs in ((CURVES, DESIGNS), (CIRCUITS, LOG_DESIGNS)):
        print("\n| Curve | " + " | ".join(map(str, designs)) + " | All | Noted | Silent misses |")
        print("| --- " * (len(designs) + 4) + "|")
        for name, curve in curves.items():
            row = [measure(curve, design, args.trials, random) for design in designs]
            shares = np.nan_to_num([(o.coverage, o.noted, o.silent) for o in row])
            totals = np.average(shares, axis=0, weights=[o.fitted for o in row])
            cells = [name, *map(str, row), *(f"{total:.0%}" for total in totals)]
            print(f"| {' | '.join(cells)} |", flush=True)
            outcomes |= {f"{name}; {design}": o for design, o in zip(designs, row, strict=True)}
    print(f"\nmedian half-width: {np.nanmedian([o.half_width for o in outcomes.values()]):.2%}")
    for case, outcome in outcomes.items():
        if outcome.fitted < 0.9:
            print(f"refused in {1 - outcome.fitted:.0%} of trials: {case}")
    if args.save:
        args.save.write_text(json.dumps(outcomes))
    if args.against:
        other = json.loads(args.against.read_text())
        ratios = [o.half_width / Outcome(*other[case]).half_width for case, o in outcomes.items()]
        print(f"median over the cells of our width over the other's: {np.nanmedian(ratios):.2f}")


if __name__ == "__main__":
    main()
