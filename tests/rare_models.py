"""Small, odd models whose failure rates can be found exactly, for the tests of splitting."""

import re
from itertools import accumulate

import numpy as np

import qudec


def marked_model(d, num_detectors, num_observables, faults):
    """From a q, a list of generators, a table or None, and a herald or −1, for each fault."""
    rows = [row for fault in faults for row in fault[1]]
    is_tabled = [fault[2] is not None for fault in faults]
    return qudec.ErrorModel(
        d,
        num_detectors,
        num_observables,
        [fault[0] for fault in faults],
        [0, *accumulate(len(fault[1]) for fault in faults)],
        [0, *accumulate(map(len, rows))],
        [target for row in rows for target in row],
        [value for row in rows for value in row.values()],
        tables=[fault[2] for fault in faults if fault[2] is not None],
        table_of=np.where(is_tabled, np.cumsum(is_tabled, dtype=int) - 1, -1),
        heralds=[fault[3] for fault in faults],
    )


def line(d, rates, table=None, erasure=0.0, extra=()):
    """A repetition code. Its observable is the last target, and an `extra` fault names it as −1."""
    n = len(rates)
    detectors = n - 1 + n * (erasure > 0)
    edges = [{i - 1: d - 1, i: 1} for i in range(1, n - 1)]
    edges = [{0: 1, detectors: 1}, *edges, {n - 2: d - 1}]
    faults = [(q, [edge], table, -1) for q, edge in zip(rates, edges, strict=True)]
    faults += [(erasure, [edge], None, n - 1 + i) for i, edge in enumerate(edges) if erasure]
    for q, row in extra:
        faults.append((q, [{target % (detectors + 1): c for target, c in row.items()}], None, -1))
    return marked_model(d, detectors, 1, faults)


def lopsided_line(seed):
    """A qutrit repetition code whose faults each have a rare second generator, a short cut."""
    rng = np.random.default_rng(seed)
    edges = [{0: 1, 5: 1}, *({i - 1: 2, i: 1} for i in range(1, 5)), {4: 2}]
    faults = []
    for edge in edges:
        short_cut = dict.fromkeys(rng.choice(6, rng.integers(1, 3), replace=False).tolist(), 1)
        table = 10 ** rng.uniform(-10, [0, -5, -5], (3, 3))
        table[1:, 0] += 1
        faults.append((10 ** rng.uniform(-6, -3), [edge, short_cut], table / table.sum(), -1))
    return marked_model(3, 5, 1, faults)


class Majority:
    """Decodes a `line` by the commonest value of the edges that are not erased."""

    def __init__(self, model, length=None):
        self.d, self.length = model.dimension, length or model.num_detectors + 1

    def predict_batch(self, detectors):
        n = self.length
        sums = np.pad(np.cumsum(detectors[:, : n - 1], axis=1), ((0, 0), (1, 0))) % self.d
        counts = 1 - detectors[:, n - 1 :] if detectors.shape[1] >= n else 1
        votes = [((sums == value) * counts).sum(axis=1) for value in range(self.d)]
        return np.argmax(votes, axis=0)[:, None]


def hasty(hot=()):
    """A quiet surface code, but for the `hot` qubits, and a decoder that stops too early.

    Some of its likeliest failures have a fault that lies on no short path with the others.
    """
    text = qudec.error_model(qudec.RotatedCode(5, 2), qudec.IndependentNoise(1e-6)).to_text()
    rates = (0.06 if qubit in hot else 1e-6 for qubit in range(25))
    model = qudec.ErrorModel.from_text(re.sub(r"\(.*?\)", lambda _: f"({next(rates)})", text))
    return model, qudec.make_decoder("belief-cluster", model, sweeps=1)


def cases():
    """Each is a model with its decoder."""

    def compiled(model, name="belief-cluster"):
        return model, qudec.make_decoder(name, model)

    def voted(model, length=None):
        return model, Majority(model, length)

    def coded(code, noise, name="belief-cluster"):
        return compiled(qudec.error_model(code, noise), name)

    uneven = [1e-2, 1e-7, 3e-4, 1e-3, 1e-5, 2e-2, 1e-6]
    return {
        "line of 9 qubits": lambda: compiled(line(2, [1e-4] * 9)),
        "uneven line, d = 3": lambda: compiled(line(3, uneven)),
        "uneven line, d = 4, own decoder": lambda: voted(line(4, uneven[:6])),
        "one rare fault that no detector sees": lambda: voted(
            line(2, [1e-4] * 9, extra=[(2e-17, {-1: 1})])
        ),
        "a rare short cut": lambda: compiled(line(2, [1e-4] * 9, extra=[(1e-13, {1: 1, 6: 1})])),
        "a fault that always fires": lambda: voted(line(2, [2.0, *[1e-5] * 6])),
        "q above 1": lambda: voted(line(3, [1.4, 1e-4, 1e-4, 1e-4, 1e-4])),
        "skewed tables, d = 3": lambda: voted(line(3, [1e-2] * 7, table=[0.9, 0.0999, 0.0001])),
        "erasures, d = 3": lambda: voted(line(3, [1e-5] * 5, erasure=1e-2), 5),
        "rotated, L = 5, d = 2": lambda: coded(
            qudec.RotatedCode(5, 2), qudec.IndependentNoise(1e-4)
        ),
        "rotated, one sweep": hasty,
        "rotated, one sweep, three hot qubits": lambda: hasty(hot=(0, 8, 17)),
        "toric, L = 3, d = 2, hdrg": lambda: coded(
            qudec.ToricCode(3, 2), qudec.IndependentNoise(1e-5), "hdrg"
        ),
        "colour, L = 5, d = 2, relay": lambda: coded(
            qudec.ColourCode(5, 2), qudec.IndependentNoise(1e-4), "relay"
        ),
        "high noise": lambda: compiled(line(3, [0.4] * 5)),
    }
