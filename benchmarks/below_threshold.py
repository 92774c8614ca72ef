"""How belief-cluster does at low error rates: all light errors, and half its threshold."""

from itertools import combinations, product

import numpy as np

import qudec
from qudec.sampling.method import Method

SEED = 2013
SHOTS = 100_000
HALF_THRESHOLDS = {2: 0.051, 3: 0.073, 7: 0.106, 19: 0.131}


def missed(size: int, d: int, weight: int, p: float) -> tuple[int, int]:
    """How many errors of one weight are decoded wrongly, and how many were tried."""
    code = qudec.ToricCode(size, d)
    decoder = qudec.make_decoder("belief-cluster", code, qudec.IndependentNoise(p))
    supports = np.array(list(combinations(range(code.num_edges), weight)))
    values = range(1, d) if d <= 7 else [1, 2, d // 2, d - 2, d - 1]
    errors = np.zeros((len(supports), code.num_edges), dtype=np.int16)
    wrong = 0
    for choice in product(values, repeat=weight):
        np.put_along_axis(errors, supports, np.array([choice]), axis=1)
        corrections = decoder.decode_batch(code.syndrome(errors))
        wrong += (code.logical_class(errors) != code.logical_class(corrections)).any(axis=1).sum()
    return int(wrong), len(supports) * len(values) ** weight


def main() -> None:
    print("| L | d | Weight | p given to the decoder | Missed | Tried |")
    cases = [(size, d, 2) for size in (5, 6) for d in (2, 3, 7, 7919)]
    for size, d, weight in [*cases, (7, 2, 3), (7, 3, 3), (8, 2, 3)]:
        for p in (0.001, 0.1):
            print("", size, d, weight, p, *missed(size, d, weight, p), "", sep=" | ", flush=True)

    names = ("belief-cluster", "hdrg", "sdrg")
    print(f"\nFailures in {SHOTS} shots\n| d | p | L |", " | ".join(names), "|")
    for (d, p), size in product(HALF_THRESHOLDS.items(), (8, 16)):
        failures = [
            Method.create(name).count(size=size, dimension=d, p=p, seed=SEED, shots=SHOTS)
            for name in names
        ]
        print("", d, p, size, *failures, "", sep=" | ", flush=True)


if __name__ == "__main__":
    main()
