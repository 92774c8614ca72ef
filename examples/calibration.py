"""What calibration gains on drawn devices. Usage: python examples/calibration.py [SEED]

A device is the built-in circuit, with each fault's rate multiplied by a log-normal factor of width
1. Each model is scored on the same 100,000 shots, which calibration has not seen.
"""

import sys

import numpy as np

import qudec

SHOTS = 100_000
LEARNING_SHOTS = (100, 3000, SHOTS)
MEMORIES = [
    (2, 3, 0.004),
    (2, 5, 0.004),
    (3, 3, 0.006),
    (3, 5, 0.007),
    (5, 3, 0.008),
    (5, 5, 0.009),
]


def failures(dimension: int, size: int, p: float, seed: int) -> list[int]:
    """With the given model, with those learnt from more and more shots, and with the true one."""
    given = qudec.error_model(qudec.RotatedCode(size, dimension), qudec.CircuitNoise(p))
    factors = np.random.default_rng(seed).lognormal(-0.3, 1, given.num_faults)
    true = given.with_probabilities(np.minimum(given.probabilities * factors, 0.5))
    detectors, observables = true.sample(2 * SHOTS, seed)
    models = [given, *(given.calibrated(detectors[:shots]) for shots in LEARNING_SHOTS), true]
    decoders = (qudec.make_decoder("belief-cluster", model) for model in models)
    return [
        int((decoder.predict_batch(detectors[SHOTS:]) != observables[SHOTS:]).any(axis=1).sum())
        for decoder in decoders
    ]


if __name__ == "__main__":
    print("d", "L", "p", "given", *LEARNING_SHOTS, "true", "gap closed", sep="\t")
    for memory in MEMORIES:
        counts = failures(*memory, seed=int(sys.argv[1]) if sys.argv[1:] else 42)
        closed = (counts[0] - counts[-2]) / (counts[0] - counts[-1])
        print(*memory, *counts, f"{closed:.0%}", sep="\t", flush=True)
