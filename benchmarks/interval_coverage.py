"""How often the fit's 95% interval holds a known threshold. Prints the table of docs/fitting.md.

python benchmarks/interval_coverage.py [--trials 200] [--seed 1]
"""

import argparse
from collections.abc import Callable
from contextlib import suppress
from typing import NamedTuple

import numpy as np
from scipy.special import expit, ndtr

from qudec.analysis.counts import NoThreshold
from qudec.analysis.fit import fit_threshold
from qudec.analysis.model import Floats

THRESHOLD = 0.1
NU = 1.5
WIDTH = 0.016  # the change in p that moves x by 1 at L = 16, as for the decoders here

# A failure rate from the scaling variable x and the size in units of 16.
Curve = Callable[[Floats, Floats], Floats]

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
}


class Design(NamedTuple):
    """Sizes, shots a point, and either a window that narrows with size or one grid for all."""

    sizes: tuple[int, ...]
    shots: int
    shared_grid: bool = False

    def __str__(self) -> str:
        grid = ", one grid" if self.shared_grid else ""
        return f"L = {self.sizes[0]}–{self.sizes[-1]}, {self.shots:,} shots{grid}"


DESIGNS = (
    Design((16, 32), 4000),
    Design((16, 32, 64), 3000),
    Design((16, 32, 64), 100_000),
    Design((16, 32, 64, 128), 4000, shared_grid=True),
    Design((16, 32, 64, 128, 256), 100_000),
)


class Outcome(NamedTuple):
    """Shares of the trials, and lengths as fractions of p."""

    fitted: float
    coverage: float
    nu_coverage: float
    half_width: float
    rms_error: float


def simulate(
    curve: Curve, design: Design, random: np.random.Generator
) -> tuple[Floats, Floats, int, Floats]:
    """Eleven points a size, in a window that is off centre by about as much as a pilot's."""
    size = np.repeat(design.sizes, 11).astype(float)
    stretch = (size / 16) ** (1 / NU) / WIDTH
    steps = np.tile(np.linspace(-1, 1, 11), len(design.sizes))
    reach = 2.5 / stretch.max() if design.shared_grid else 1.1 / stretch
    p = THRESHOLD + random.normal(0, 0.2) / stretch.max() + steps * reach
    rate = np.clip(curve((p - THRESHOLD) * stretch, size / 16), 0, 1)
    return size, p, design.shots, random.binomial(design.shots, rate).astype(float)


def measure(curve: Curve, design: Design, trials: int, random: np.random.Generator) -> Outcome:
    """Coverage is counted among the trials that gave a threshold."""
    fits = []
    for _ in range(trials):
        with suppress(NoThreshold):
            fits.append(fit_threshold(*simulate(curve, design, random)))
    return Outcome(
        len(fits) / trials,
        float(np.mean([fit.low <= THRESHOLD <= fit.high for fit in fits])),
        float(np.mean([abs(fit.model.nu - NU) <= 2 * fit.nu_error for fit in fits])),
        float(np.median([(fit.high - fit.low) / 2 for fit in fits])),
        float(np.sqrt(np.mean([(fit.threshold - THRESHOLD) ** 2 for fit in fits]))),
    )


def main() -> None:
    parser = argparse.ArgumentParser(description="Measure the coverage of the fit's interval.")
    parser.add_argument("--trials", type=int, default=200, help="for each curve and design")
    parser.add_argument("--seed", type=int, default=1)
    args = parser.parse_args()
    random = np.random.default_rng(args.seed)
    print("| Curve | " + " | ".join(map(str, DESIGNS)) + " |")
    print("| --- " * (len(DESIGNS) + 1) + "|")
    outcomes: dict[str, Outcome] = {}
    for name, curve in CURVES.items():
        row = [measure(curve, design, args.trials, random) for design in DESIGNS]
        cells = [
            f"{o.coverage:.0%} ±{100 * o.half_width:.3f} ({100 * o.rms_error:.3f})" for o in row
        ]
        print(f"| {name} | " + " | ".join(cells) + " |", flush=True)
        outcomes |= {f"{name}; {design}": o for design, o in zip(DESIGNS, row, strict=True)}
    for field in ("fitted", "coverage", "nu_coverage"):
        shares = sorted((getattr(outcome, field), case) for case, outcome in outcomes.items())
        lowest = ", ".join(f"{share:.1%} ({case})" for share, case in shares[:3])
        print(f"{field}: mean {np.mean([share for share, _ in shares]):.1%}; lowest {lowest}")


if __name__ == "__main__":
    main()
