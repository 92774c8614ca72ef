"""What a table of chances saves a decoder, and what it costs in time, as Markdown tables."""

import numpy as np
from circuits import SEED, header, our_run, row, seconds
from scipy.optimize import brentq

import qudec

# d, basis, L, p and shots, and the failures of an independent C++ decoder.
INDEPENDENT = [
    (2, "x", 7, 0.003, 20_000, 263),
    (2, "z", 7, 0.005, 10_000, 187),
    (3, "x", 7, 0.0022, 10_000, 270),
    (3, "z", 5, 0.004, 20_000, 376),
    (4, "x", 5, 0.0015, 10_000, 426),
    (5, "x", 5, 0.001, 10_000, 400),
    (5, "z", 5, 0.003, 10_000, 348),
    (7, "z", 5, 0.0025, 5_008, 304),
]
X_THRESHOLDS = {2: 0.0046, 3: 0.0028, 5: 0.0014, 7: 0.00087}


def decoherence(d: int, basis: str, size: int, p: float) -> qudec.ErrorModel:
    return qudec.error_model(qudec.RotatedCode(size, d), qudec.DecoherenceNoise(p, basis=basis))


def blind(model: qudec.ErrorModel) -> qudec.ErrorModel:
    """The same faults, each as likely to add something, but with every value as likely."""
    sizes = model.dimension, model.num_detectors, model.num_observables
    lists = model.fault_starts, model.generator_starts, model.targets, model.coefficients
    shows = np.array([(1 - table.flat[0]) / (1 - 1 / table.size) for table in model.tables])
    return qudec.ErrorModel(*sizes, model.probabilities * shows[model.table_of], *lists)


def failures() -> None:
    header("d, basis, L, p", "Shots", "Independent", "`belief-cluster`", "Without the table")
    for d, basis, size, p, shots, theirs in INDEPENDENT:
        model = decoherence(d, basis, size, p)
        detectors, observables = model.sample(shots, SEED)
        decoders = (qudec.make_decoder("belief-cluster", told) for told in (model, blind(model)))
        counts = (int((each.predict_batch(detectors) != observables).sum()) for each in decoders)
        row(f"{d}, {basis}, {size}, {100 * p:g}%", *(f"{n:,}" for n in (shots, theirs, *counts)))


def time_ratio(model: qudec.ErrorModel, basis: str, shots: int) -> float:
    """Over that of circuit noise which lights as many detectors."""

    def circuit(p: float) -> qudec.ErrorModel:
        return qudec.error_model(model.code, qudec.CircuitNoise(p, basis=basis))

    lit = model.lit_shares().mean()
    p = brentq(lambda p: circuit(p).lit_shares().mean() - lit, 1e-6, 0.05, rtol=1e-3)
    with_tables, uniform = seconds(
        *(our_run(each, shots, effort=0) for each in (model, circuit(p)))
    )
    return with_tables / uniform


def times() -> None:
    shots = {0.1: 10_000, 0.3: 2000, 0.9: 320}  # by the share of the X memory's threshold
    header("d, basis, at L = 9", *(f"{share:.0%} of the X threshold" for share in shots))
    for d, threshold in X_THRESHOLDS.items():
        for basis in "xz":
            models = (decoherence(d, basis, 9, share * threshold) for share in shots)
            ratios = map(time_ratio, models, basis * len(shots), shots.values())
            row(f"{d}, {basis}", *(f"{ratio:.2f}×" for ratio in ratios))


if __name__ == "__main__":
    failures()
    times()
