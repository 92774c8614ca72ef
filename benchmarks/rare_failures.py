"""How often the interval of splitting covers the true rate, and what a deep point costs.

Usage: rare_failures.py [exact] [direct] [pooled] [deep] [deepest]. The first four are the default.
"""

import sys
import time
from collections.abc import Callable
from pathlib import Path

import numpy as np

import qudec
from qudec import rare_failure_rate
from qudec.sampling.method import Method
from qudec.sampling.rare_failures.interval import RareFailureRate, combined
from qudec.sampling.rare_failures.splitter import Splitter

sys.path.append(str(Path(__file__).parents[1] / "tests"))
from plain.splitting import failure_rate
from rare_models import cases

SEED = 2013
EXACT_REPEATS, DIRECT_REPEATS, RUNS = 20, 3, 16
# Code, noise, d, L, p, and the shots that give some thousands of failures.
SAMPLED = [
    ("rotated", "circuit", 2, 5, 0.001, 60_000_000),
    ("rotated", "circuit", 3, 7, 0.002, 100_000_000),
    ("rotated", "phenomenological", 3, 5, 0.003, 100_000_000),
    ("toric", "phenomenological", 2, 4, 0.001, 100_000_000),
]
# Points too deep to sample: the decoder, the same as above, and the runs whose mean stands in.
POOLED = [
    ("hdrg", "toric", "independent", 3, 8, 0.001, 600),
    ("hdrg", "toric", "independent", 3, 12, 0.003, 600),
    ("belief-cluster", "toric", "independent", 3, 10, 0.003, 400),
    ("belief-cluster", "rotated", "depolarizing", 2, 13, 0.001, 300),
    ("belief-cluster", "rotated", "depolarizing", 3, 11, 0.001, 300),
    ("belief-cluster", "rotated", "depolarizing", 5, 11, 0.002, 200),
    ("belief-cluster", "rotated", "circuit", 2, 7, 0.0002, 100),
    ("belief-cluster", "rotated", "depolarizing", 2, 7, 0.00001, 400),
]
POOLED_SETS, POOLED_RUNS = 1000, (4, 16, 32, 128)
DEEP_SEEDS = 1, 2, 3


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


def pooled() -> None:
    """Sets of runs are drawn from one long list, and should cover its mean."""
    print("| Model | Mean | Lineages | Runs, share ok, and share of those covering |")
    random = np.random.default_rng(SEED)
    for decoder, code, noise, d, size, p, count in POOLED:
        method = Method.create(decoder, code=code, noise=noise)
        setting = method.source.setting(size, d, p)
        splitter = Splitter(setting.model, method.set_up(setting), SEED)
        runs = [splitter.run(number) for number in range(count)]
        mean, cells = np.mean([run.rate for run in runs]), []
        for each in POOLED_RUNS:
            sets = random.integers(count, size=(POOLED_SETS, each))
            results = [combined([runs[number] for number in numbers]) for numbers in sets]
            covers = [one.low <= mean <= one.high for one in results if one.status == "ok"]
            covering = f"{np.mean(covers):.0%}" if covers else "none"
            cells.append(f"{each}: {len(covers) / POOLED_SETS:.0%}, {covering}")
        lineages = f"{np.median([run.lineages for run in runs]):.1f}"
        name = f"{decoder}, {code}, {noise}, d = {d}, L = {size}"
        print("", name, f"{mean:.2g}", lineages, *cells, "", sep=" | ", flush=True)


def deep(size: int, p: float, seconds: float, seed: int) -> None:
    """As many runs as fit into the time, set-up included."""
    began = time.process_time()
    model = qudec.error_model(qudec.RotatedCode(size, 3), qudec.CircuitNoise(p))
    splitter = Splitter(model, qudec.make_decoder("belief-cluster", model), seed)
    runs, spent = [], 0.0
    while spent + 1.5 * spent / max(len(runs), 1) < seconds:
        runs.append(splitter.run(len(runs)))
        spent = time.process_time() - began
    result = combined(runs)
    half_width = (result.high - result.low) / 2 / result.rate
    print(f"d = 3, L = {size}, p = {p}, seed {seed}: {result}")
    print(f"±{half_width:.0%} from {len(runs)} runs in {spent:.0f} core-seconds")
    print("Runs:", *(f"{rate:.2g}" for rate in result.rates), flush=True)


def main() -> None:
    parts: dict[str, Callable[[], object]] = {
        "exact": exact,
        "direct": direct,
        "pooled": pooled,
        "deep": lambda: [deep(9, 0.0003, 120, seed) for seed in DEEP_SEEDS],
        "deepest": lambda: deep(15, 0.0008, 600, seed=1),
    }
    for name in sys.argv[1:] or list(parts)[:4]:
        parts[name]()


if __name__ == "__main__":
    main()
