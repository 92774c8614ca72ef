"""Exact views of an error model, which do not depend on how its faults are listed."""

from collections import defaultdict
from itertools import product

import numpy as np
import pytest
from hypothesis import strategies as st

import qudec


def dense_faults(model):
    """Each fault as (q, its generators as rows over the detectors and observables)."""
    for q, generators in model.faults():
        rows = np.zeros((len(generators), model.num_detectors + model.num_observables), dtype=int)
        for row, generator in zip(rows, generators, strict=True):
            row[list(generator)] = list(generator.values())
        yield q, rows


def span(rows, dimension):
    factors = np.array(list(product(range(dimension), repeat=len(rows))), dtype=int)
    return frozenset(row.tobytes() for row in (factors @ rows % dimension).astype(np.int16))


def quiet_chances(faults, dimension):
    """For each span but the trivial one, the product of 1 - q over the faults that have it."""
    chances = defaultdict(lambda: 1.0)
    for q, rows in faults:
        if q and np.any(np.array(rows) % dimension):
            chances[span(np.array(rows), dimension)] *= 1 - q
    return dict(chances)


def assert_same_model(first, second):
    sizes = [(m.dimension, m.num_detectors, m.num_observables) for m in (first, second)]
    assert sizes[0] == sizes[1]
    chances = [quiet_chances(dense_faults(m), m.dimension) for m in (first, second)]
    assert chances[0] == pytest.approx(chances[1], abs=1e-12)


def distribution(model):
    """The probability of every outcome, with an axis for each detector and observable."""
    d, width = model.dimension, model.num_detectors + model.num_observables
    table = np.zeros((d,) * width)
    table[(0,) * width] = 1
    for (q, rows), own, herald in zip(
        dense_faults(model), model.table_of, model.heralds, strict=True
    ):
        fired = table if herald < 0 else np.roll(table, 1, herald)
        if own >= 0:
            fired = sum(
                chance * np.roll(fired, tuple(np.array(values) @ rows), range(width))
                for values, chance in np.ndenumerate(model.tables[own])
            )
        for row in rows if own < 0 else ():
            fired = sum(np.roll(fired, tuple(a * row), range(width)) for a in range(d)) / d
        table = (1 - q) * table + q * fired
    return table


@st.composite
def small_models(draw, dimensions=(2, 3, 4, 5, 6), weight=4, rank=3, rates=(0, 0.02, 0.3, 1)):
    """Any model on up to four detectors: graph or not, with idle detectors and unseen faults."""
    d = draw(st.sampled_from(dimensions))
    detectors, observables = draw(st.integers(1, 4)), draw(st.integers(0, 2))
    names = [f"D{i}" for i in range(detectors)] + [f"L{i}" for i in range(observables)]
    entry = st.builds("{}={}".format, st.sampled_from(names), st.integers(0, d - 1))
    generator = st.lists(entry, min_size=1, max_size=weight).map(" ".join)
    generators = st.lists(generator, min_size=1, max_size=rank).map(" | ".join)
    faults = st.lists(
        st.builds("ERROR({}) {}".format, st.sampled_from(rates), generators), max_size=7
    )
    header = [f"DIMENSION {d}", f"DETECTORS {detectors}", f"OBSERVABLES {observables}"]
    return qudec.ErrorModel.from_text("\n".join(header + draw(faults)))


@st.composite
def physical_models(draw, dimensions=(2, 3, 4, 6), weight=3, rates=(0, 0.02, 0.3, 1)):
    """Any tiny model with tables and heralds. The heralds stand among the other detectors."""
    d = draw(st.sampled_from(dimensions))
    detectors = draw(st.permutations(range(5 if d < 4 else 3)))
    heralds, detectors = list(detectors[: len(detectors) // 2]), detectors[len(detectors) // 2 :]
    lines = ["FORMAT 2", f"DIMENSION {d}", f"DETECTORS {len(heralds + detectors)}", "OBSERVABLES 1"]
    names = [f"D{i}" for i in detectors] + ["L0"]
    entry = st.builds("{}={}".format, st.sampled_from(names), st.integers(0, d - 1))
    generator = st.lists(entry, min_size=1, max_size=weight).map(" ".join)
    for fault in range(draw(st.integers(1, 5))):
        generators, marks = draw(st.lists(generator, min_size=1, max_size=2)), ""
        if draw(st.booleans()):
            combination = st.tuples(*[st.integers(0, d - 1)] * len(generators))
            weights = draw(st.dictionaries(combination, st.integers(1, 9), min_size=1, max_size=5))
            total = sum(weights.values())
            words = (f"{','.join(map(str, key))}={n / total}" for key, n in weights.items())
            lines.append(f"TABLE T{fault} {' '.join(words)}")
            marks = f" TABLE T{fault}"
        if heralds and draw(st.booleans()):
            marks += f" HERALD D{heralds.pop()}"
        lines.append(f"ERROR({draw(st.sampled_from(rates))}) {' | '.join(generators)}{marks}")
    return qudec.ErrorModel.from_text("\n".join(lines))


def stim_circuit(task, size, p, rounds=None):
    """One of stim's generated circuits, with all four of its noise rates at p."""
    import stim

    return stim.Circuit.generated(
        task,
        distance=size,
        rounds=rounds or size,
        after_clifford_depolarization=p,
        before_round_data_depolarization=p,
        before_measure_flip_probability=p,
        after_reset_flip_probability=p,
    )
