"""What the decoders correct, what the predecoder costs, and what the trellis and its gaps gain."""

import sys
import time
from itertools import product

import numpy as np

import qudec

SEED = 2013
BATCH = 50_000
BICYCLE = qudec.BicycleCode(l=6, m=6, a="x^3+y+y^2", b="y^3+x+x^2", dimension=2)
TRELLIS_CASES = {
    f"rotated, d = {d}, L = {size}, circuit, {p:.1%}": (
        qudec.RotatedCode(size, d),
        qudec.CircuitNoise(p),
        shots,
    )
    for d, size, p, shots in [
        (2, 5, 0.004, 100_000),
        (3, 5, 0.004, 100_000),
        (3, 7, 0.006, 50_000),
        (7, 5, 0.008, 20_000),
        (19, 5, 0.011, 8000),
        (7919, 5, 0.015, 3000),
    ]
} | {
    "rotated, d = 3, L = 11, depolarizing, 13%": (
        qudec.RotatedCode(11, 3),
        qudec.DepolarizingNoise(0.13),
        20_000,
    ),
    "colour, d = 3, L = 5, circuit, 0.4%": (
        qudec.ColourCode(5, 3),
        qudec.CircuitNoise(0.004),
        20_000,
    ),
    "[[72,12,6]], 6 rounds, circuit, 0.35%": (
        BICYCLE,
        qudec.CircuitNoise(0.0035, rounds=6),
        10_000,
    ),
}


def memory(size: int, p: float, d: int) -> qudec.ErrorModel:
    return qudec.error_model(qudec.RotatedCode(size, d), qudec.CircuitNoise(p))


def effects(model: qudec.ErrorModel) -> np.ndarray:
    """Every distinct non-zero effect of a single fault, with every value."""
    d, matrix = model.dimension, model.generator_matrix().toarray()
    spans = [
        (np.array(list(product(range(d), repeat=len(rows)))) @ rows % d).astype(np.int8)
        for rows in np.split(matrix, model.fault_starts[1:-1])
    ]
    distinct = {row.tobytes() for span in spans for row in span if row.any()}
    return np.frombuffer(b"".join(sorted(distinct)), np.int8).reshape(len(distinct), -1)


def pairs() -> None:
    print("| d | Effects of one fault | Missed | Random pairs of them | Missed |")
    for d in 2, 3, 5:
        model, count = memory(5, 0.001, d), 4 * BATCH
        decoder, singles = qudec.make_decoder("belief-cluster", model), effects(model)
        doubles = np.random.default_rng(SEED).choice(singles, (2, count)).sum(0, np.int8) % d
        missed = [
            (decoder.predict_batch(shots[:, :-1]) != shots[:, -1:]).sum()
            for shots in (singles, doubles)
        ]
        print(f"| {d} | {len(singles):,} | {missed[0]} | {count:,} | {missed[1]} |", flush=True)


def predecoder() -> None:
    print("\n| d, L, p | Shots | Without the predecoder | Default |")
    for d, size, p, batches in (3, 5, 0.002, 12), (5, 5, 0.003, 8), (3, 7, 0.004, 3):
        model, counts = memory(size, p, d), np.zeros(2, int)
        decoders = [qudec.make_decoder("auto", model, shortcut=each) for each in (False, True)]
        for batch in range(batches):
            detectors, observables = model.sample(BATCH, SEED, shard=batch)
            counts += [(each.predict_batch(detectors) != observables).sum() for each in decoders]
        print(f"| {d}, {size}, {p:.1%} | {batches * BATCH:,} | {counts[0]} | {counts[1]} |")


def trellis() -> None:
    """A gap g says that its shot fails with a chance of 1/(1 + e^g), if it is the trellis's."""
    print(
        "\n| Model | Shots | First guess | Default | At gaps under 6: failures, predicted "
        "| Without the 2% in most doubt | µs a shot: first guess, default |"
    )
    for title, (code, noise, shots) in TRELLIS_CASES.items():
        model, cells, times = qudec.error_model(code, noise), [], []
        detectors, observables = model.sample(shots, SEED)
        for effort in 0, 1:
            decoder = qudec.make_decoder("auto", model, effort=effort)
            began = time.process_time()
            failed = (decoder.predict_batch(detectors) != observables).any(axis=1)
            times.append(f"{1e6 * (time.process_time() - began) / shots:,.0f}")
            cells.append(failed.sum())
        gaps = decoder.predict_with_gaps(detectors)[1]
        cells.append(f"{failed[gaps < 6].sum()}, {(1 / (1 + np.exp(gaps[gaps < 6]))).sum():.0f}")
        cells.append(failed[np.argsort(gaps, kind="stable")[shots // 50 :]].sum())
        print("", title, f"{shots:,}", *cells, ", ".join(times), "", sep=" | ", flush=True)


if __name__ == "__main__":
    tables = {table.__name__: table for table in (pairs, predecoder, trellis)}
    for name in sys.argv[1:] or tables:
        tables[name]()
