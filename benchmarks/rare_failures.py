"""How often the interval of splitting covers the true rate, and what a deep point costs.

Usage: rare_failures.py [exact] [direct] [deep] [deepest]. The first three are the default.
"""

import sys
import time
from collections.abc import Callable
from pathlib import Path

import numpy as np

import qudec
from qudec import rare_failure_rate
from qudec.sampling.method import Method
from qudec.sampling.splitting.interval import RareFailureRate

sys.path.append(str(Path(__file__).parents[1] / "tests"))
from plain.splitting import failure_rate
from rare_models import cases

SEED = 2013
EXACT_REPEATS, DIRECT_REPEATS, RUNS = 8, 5, 8
# Code, noise, d, L, p, and the shots that give some thousands of failures.
SAMPLED = [
    ("rotated", "circuit", 2, 5, 0.001, 60_000_000),
    ("rotated", "phenomenological", 3, 5, 0.003, 100_000_000),
    ("toric", "phenomenological", 2, 4, 0.001, 100_000_000),
]


def coverage_row(name: str, rate: float, results: list[RareFailureRate]) -> None:
    trusted = [each for each in results if each.status == "ok"]
    covered = sum(each.low <= rate <= each.high for each in trusted)
    ratio = np.mean([each.rate for each in results]) / rate
    print(
        "",
        name,
        f"{rate:.2g}",
        f"{ratio:.2f}",
        len(results),
        len(trusted),
        covered,
        "",
        sep=" | ",
        flush=True,
    )


def exact() -> None:
    print("| Model | Exact rate | Estimate ÷ rate | Estimates | ok | Covering |")
    for name, make in cases().items():
        model, decoder = make()
        seeds = range(SEED, SEED + EXACT_REPEATS)
        results = [rare_failure_rate(model, decoder, runs=RUNS, seed=seed) for seed in seeds]
        coverage_row(name, failure_rate(model, decoder), results)


def direct() -> None:
    print("| Model | Sampled rate | Estimate ÷ rate | Estimates | ok | Covering |")
    for code, noise, d, size, p, shots in SAMPLED:
        method = Method.create("belief-cluster", code=code, noise=noise)
        rate = method.count(size=size, dimension=d, p=p, seed=SEED, shots=shots) / shots
        model, seeds = method.source.setting(size, d, p).model, range(SEED, SEED + DIRECT_REPEATS)
        results = [rare_failure_rate(model, method.name, runs=RUNS, seed=seed) for seed in seeds]
        coverage_row(f"{code}, {noise}, d = {d}, L = {size}", rate, results)


def deep(size: int, p: float, runs: int, seed: int) -> None:
    began = time.process_time()
    model = qudec.error_model(qudec.RotatedCode(size, 3), qudec.CircuitNoise(p))
    result = rare_failure_rate(model, "belief-cluster", runs=runs, seed=seed)
    print(
        f"d = 3, L = {size}, p = {p}: {result}, in {time.process_time() - began:.0f} core-seconds"
    )
    print("Runs:", *(f"{rate:.2g}" for rate in sorted(result.rates)))


def main() -> None:
    parts: dict[str, Callable[[], object]] = {
        "exact": exact,
        "direct": direct,
        "deep": lambda: [deep(9, 0.0003, 16, seed) for seed in (1, 2, 424242)],
        "deepest": lambda: deep(15, 0.0008, 7, seed=1),
    }
    for name in sys.argv[1:] or list(parts)[:3]:
        parts[name]()


if __name__ == "__main__":
    main()
