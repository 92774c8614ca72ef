"""The tables of docs/exact.md. Name the ones to print: agreement, thresholds, weakening."""

import argparse
import time
from itertools import product
from typing import Any

import numpy as np

import qudec
from qudec.analysis.fit.threshold import fit_threshold

SEED = 2013

# An independent C++ program's least failure rate and mean entropy, by d and L, on the rotated code
# at the hashing bound. Each has a standard error of 0.0015 or less.
INDEPENDENT_ERROR = 0.0015
INDEPENDENT = {
    (2, 3): (0.139, 0.502),
    (2, 5): (0.150, 0.505),
    (2, 9): (0.160, 0.510),
    (2, 13): (0.160, 0.507),
    (3, 3): (0.216, 0.503),
    (3, 5): (0.229, 0.504),
    (3, 9): (0.233, 0.506),
    (3, 11): (0.237, 0.512),
    (5, 3): (0.300, 0.504),
    (5, 5): (0.305, 0.505),
    (5, 7): (0.308, 0.506),
    (7, 3): (0.347, 0.502),
    (7, 5): (0.345, 0.503),
    (19, 3): (0.462, 0.506),
}


def rotated(size: int, d: int, p: float) -> qudec.ErrorModel:
    return qudec.error_model(qudec.RotatedCode(size, d), qudec.IndependentNoise(p))


def trial(model: qudec.ErrorModel, shots: int, name: str, **options: Any) -> tuple[int, float]:
    """The failures, and the CPU seconds a shot. Every decoder gets the same shots."""
    detectors, observables = model.sample(shots, SEED)
    decoder = qudec.make_decoder(name, model, **options)
    began = time.process_time()
    predictions = decoder.predict_batch(detectors)
    seconds = time.process_time() - began
    return int((predictions != observables).any(axis=1).sum()), seconds / shots


def percent(failures: int, shots: int) -> str:
    rate = failures / shots
    return f"{100 * rate:.1f} ± {100 * np.sqrt(rate * (1 - rate) / shots):.1f}"


def row(*cells: object) -> None:
    print("|", " | ".join(map(str, cells)), "|", flush=True)


def agreement(shots: int = 400_000) -> None:
    row("d", "L", "Failure rate", "Independent", "σ", "Entropy", "Independent", "σ", "µs a shot")
    for (d, size), theirs in INDEPENDENT.items():
        model = rotated(size, d, qudec.hashing_threshold(d))
        failures, seconds = trial(model, shots, "exact")
        entropies = qudec.make_decoder("exact", model).entropies(model.sample(shots, SEED)[0])
        rate, cells = failures / shots, []
        ours = (rate, rate * (1 - rate)), (entropies.mean(), entropies.var())
        for (mean, variance), other in zip(ours, theirs, strict=True):
            sigmas = (mean - other) / np.sqrt(variance / shots + INDEPENDENT_ERROR**2)
            cells += [f"{mean:.4f}", f"{other:.3f}", f"{sigmas:+.1f}"]
        row(d, size, *cells, f"{1e6 * seconds:.1f}")


def thresholds(shots: int = 8000) -> None:
    row("d", "Threshold, %", "95% interval", "Share of the hashing bound")
    for d in (3, 5, 7):
        bound = qudec.hashing_threshold(d)
        points = list(product((5, 9, 13, 17), bound * np.linspace(0.88, 1.08, 6)))
        counts = [4 * shots if size == 5 else shots for size, _ in points]
        failures = [
            trial(rotated(size, d, p), count, "exact", states=300)[0]
            for (size, p), count in zip(points, counts, strict=True)
        ]
        print(f"d = {d}, failures by size and p: {failures}", flush=True)
        fit = fit_threshold(*zip(*points, strict=True), counts, failures)
        best, low, high = np.array([fit.threshold, fit.low, fit.high])
        share = f"{best / bound:.3f} ({low / bound:.3f}–{high / bound:.3f})"
        row(d, f"{100 * best:.2f}", f"{100 * low:.2f}–{100 * high:.2f}", share)


def weakening(shots: int = 2000) -> None:
    row("L", "belief-cluster", "states: 30", "states: 300")
    for size in (9, 17, 33, 65):
        model = rotated(size, 7, 0.21)
        trials = [trial(model, shots, "belief-cluster")]
        trials += [trial(model, shots, "exact", states=count) for count in (30, 300)]
        row(size, *(percent(failures, shots) for failures, _ in trials))


def main() -> None:
    tables = {table.__name__: table for table in (agreement, thresholds, weakening)}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("tables", nargs="+", choices=tables)
    for name in parser.parse_args().tables:
        tables[name]()


if __name__ == "__main__":
    main()
