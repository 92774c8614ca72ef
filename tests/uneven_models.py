"""Random small graphlike models, with rates spread over decades and heralds as detectors."""

from itertools import product

import numpy as np
from error_models import dense_faults
from small_models import model_of

import qudec


def uneven_model(seed, d, heralds=True):
    """A strip of two rows between two boundaries, with random rungs and diagonals."""
    rng = np.random.default_rng(seed)
    length = int(rng.integers(1, 4))
    inner = 2 * length
    edges = [(u, None, u < 2) for u in (0, 1)] + [(u, None, False) for u in (inner - 2, inner - 1)]
    for u, v in product(range(inner), repeat=2):
        if u < v and v // 2 - u // 2 <= 1 and (v == u + 2 or rng.random() < 0.5):
            edges.append((u, v, False))
    erased = rng.permutation(len(edges))[: 3 * heralds].tolist()
    count, faults = inner + len(erased), []

    def rate():
        return 10 ** rng.uniform(-4, -1)

    for index, (u, v, crosses) in enumerate(edges):
        edge = {u: 1} | ({} if v is None else {v: d - 1}) | ({count: 1} if crosses else {})
        faults.append((rate(), [edge]))
        if index in erased:
            faults.append((rate(), [{inner + erased.index(index): 1}, edge]))
    return model_of(d, count, 1, faults)


def single_faults(model):
    """Every distinct effect of one fault: its detectors, and its observables."""
    d = model.dimension
    effects = [
        np.array(list(product(range(d), repeat=len(rows)))) @ rows % d
        for _, rows in dense_faults(model)
    ]
    distinct = np.array(sorted(set(map(tuple, np.concatenate(effects).tolist()))))
    return np.split(distinct, [model.num_detectors], axis=1)


def possible_faults(model):
    """The same, for the values that a fault's table allows, and with its herald lit."""
    d, effects = model.dimension, set()
    for fault, (_, rows) in enumerate(dense_faults(model)):
        table, herald = model.table_of[fault], model.heralds[fault]
        for values in product(range(d), repeat=len(rows)):
            if table < 0 or model.tables[table][values]:
                effects.add(tuple(values @ rows % d + (np.arange(rows.shape[1]) == herald)))
    return np.split(np.array(sorted(effects)), [model.num_detectors], axis=1)


def rescaled(model, spread, seed=1):
    """The same faults, each with its probability times a log-normal factor."""
    factors = np.random.default_rng(seed).lognormal(0, spread, model.num_faults)
    arrays = (model.fault_starts, model.generator_starts, model.targets, model.coefficients)
    sizes = (model.dimension, model.num_detectors, model.num_observables)
    return qudec.ErrorModel(*sizes, np.minimum(model.probabilities * factors, 0.5), *arrays)


def few_faults(model, count, shots, seed):
    """Shots of exactly `count` effects of one fault, drawn evenly."""
    effects = np.hstack(single_faults(model)).astype(np.int8)
    drawn = np.random.default_rng(seed).choice(effects[1:], (count, shots))
    detectors, observables = np.hsplit(
        drawn.sum(0, np.int32) % model.dimension, [model.num_detectors]
    )
    return np.ascontiguousarray(detectors), observables


def mixed_model(seed, is_graph, more=0):
    """A few detectors, and `more`, under tables, heralds and q above 1. A graph has any d."""
    rng = np.random.default_rng(seed)
    d = int(rng.choice([2, 3, 4, 6] if is_graph else [2, 3, 5]))
    count, heralds = int(rng.integers(3, 7 if d < 4 else 5)), int(rng.integers(3 if d < 4 else 2))
    count += more
    lines = ["FORMAT 2", f"DIMENSION {d}", f"DETECTORS {count + heralds}", "OBSERVABLES 1"]
    least, rates = rng.choice([-4, -2, -0.7]), []

    def generator():
        lit = rng.choice(count, rng.integers(1, 3 if is_graph else 4), replace=False)
        values = [1, d - 1] if is_graph else rng.integers(1, d, 3)
        entries = [f"D{u}={value}" for u, value in zip(lit, values, strict=False)]
        return " ".join(entries + [f"L0={rng.integers(1, d)}"] * (rng.random() < 0.35))

    for fault in range(rng.integers(count, 2 * count + 3)):
        generators, marks = [generator() for _ in range(rng.integers(1, 3))], ""
        if fault < heralds:
            marks = f" HERALD D{count + fault}"
        if rng.random() < 0.5:
            shape = (d,) * len(generators)
            table = rng.random(shape) ** 4 * (rng.random(shape) < 0.6)
            table.flat[-1] += 1e-3
            words = (f"{','.join(map(str, i))}={w}" for i, w in np.ndenumerate(table / table.sum()))
            lines.append(f"TABLE T{fault} {' '.join(words)}")
            marks = f" TABLE T{fault}{marks}"
        rates.append(10 ** rng.uniform(least, min(least + 3, 0)))
        if not marks and rng.random() < 0.05:
            rates[-1] = rng.uniform(1, 1 / (1 - d ** -len(generators)))
        lines.append(f"ERROR(0.5) {' | '.join(generators)}{marks}")
    return qudec.ErrorModel.from_text("\n".join(lines)).with_probabilities(rates)


def soft_shots(d, shots, p=0.032, width=0.3, seed=1):
    """A memory in which half of the faults are read from Gaussian signals; its shots and priors."""
    model = qudec.error_model(qudec.RotatedCode(3, d), qudec.PhenomenologicalNoise(p))
    generators = model.generator_matrix()[model.fault_starts[:-1]]
    rng, q = np.random.default_rng(seed), model.probabilities.copy()
    faults = np.flatnonzero(np.diff(model.fault_starts) == 1)[::2]
    q[faults] = 0
    levels = rng.integers(0, d, (shots, len(faults), 1))
    distances = levels + width * rng.standard_normal(levels.shape) - np.arange(d)
    likelihoods = np.exp(-((distances / width) ** 2) / 2)
    read = likelihoods.argmax(axis=2, keepdims=True)
    chances = np.take_along_axis(likelihoods, (read - np.arange(d)) % d, axis=2)
    shot = np.hstack(model.with_probabilities(q).sample(shots, seed))
    shot = (shot + (read - levels)[..., 0] @ generators[faults]) % d
    priors = faults, chances / chances.sum(axis=2, keepdims=True)
    return model, *np.hsplit(shot, [model.num_detectors]), priors
