"""What belief-cluster corrects in circuits, what its predecoder costs, and what gaps gain."""

from itertools import product

import numpy as np

import qudec

SEED = 2013
BATCH = 50_000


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


def predecoder_and_gaps() -> None:
    print(
        "\n| d, L, p | Shots | Beliefs always | Default | Default, without the 1% in most doubt |"
    )
    for d, size, p, batches in (
        (3, 5, 0.002, 12),
        (5, 5, 0.003, 8),
        (3, 7, 0.004, 3),
        (5, 7, 0.006, 2),
    ):
        model, failed, gaps, always = memory(size, p, d), [], [], 0
        default = qudec.make_decoder("belief-cluster", model)
        thorough = qudec.make_decoder("belief-cluster", model, shortcut=False)
        for batch in range(batches):
            detectors, observables = model.sample(BATCH, SEED, shard=batch)
            predictions, own = default.predict_with_gaps(detectors)
            failed.append(predictions != observables)
            gaps.append(own)
            always += (thorough.predict_batch(detectors) != observables).sum()
        by_gap = np.concatenate(failed)[np.argsort(np.concatenate(gaps), kind="stable")]
        counts = (
            f"{len(by_gap):,} | {always} | {by_gap.sum()} | {by_gap[len(by_gap) // 100 :].sum()}"
        )
        print(f"| {d}, {size}, {p:.1%} | {counts} |", flush=True)


if __name__ == "__main__":
    pairs()
    predecoder_and_gaps()
