"""Splitting on tiny models, by listing every shot.

A shot is a tuple with an entry for each fault: None, or the values with which it showed.
"""

import math
from collections import defaultdict
from itertools import product

import numpy as np


def outcomes(model, fault):
    """The chance of each entry that a shot can have for this fault."""
    d, q = model.dimension, model.probabilities[fault]
    count = model.fault_starts[fault + 1] - model.fault_starts[fault]
    table = model.tables[model.table_of[fault]] if model.table_of[fault] >= 0 else None
    chances = {
        values: q * (1 / d**count if table is None else table[values])
        for values in product(range(d), repeat=count)
        if any(values) or model.heralds[fault] >= 0
    }
    chances[None] = 1 - math.fsum(chances.values())
    return {
        values: chance for values, chance in chances.items() if chance > 1e-15 * (values is None)
    }


def shots(model):
    """The chance of every shot."""
    each = [outcomes(model, fault).items() for fault in range(model.num_faults)]
    return {
        tuple(values for values, _ in picks): math.prod(chance for _, chance in picks)
        for picks in product(*each)
    }


def effect(model, shot):
    """The detectors, followed by the observables."""
    targets = [0] * (model.num_detectors + model.num_observables)
    for fault, values in enumerate(shot):
        if values is None:
            continue
        for generator, value in enumerate(values, model.fault_starts[fault]):
            for entry in range(*model.generator_starts[generator : generator + 2]):
                targets[model.targets[entry]] += value * int(model.coefficients[entry])
        if model.heralds[fault] >= 0:
            targets[model.heralds[fault]] = 1
    return tuple(value % model.dimension for value in targets)


def failure_rate(model, decoder):
    """Exact, by adding one fault at a time to the distribution of the effects."""
    d, count = model.dimension, model.num_faults
    chances = {effect(model, [None] * count): 1.0}
    for fault in range(count):
        earlier, chances = chances, defaultdict(float)
        for values, chance in outcomes(model, fault).items():
            added = effect(model, [values if other == fault else None for other in range(count)])
            for targets, before in earlier.items():
                chances[tuple((a + b) % d for a, b in zip(targets, added, strict=True))] += (
                    before * chance
                )
    rows = np.array(list(chances), np.int32)
    detectors, observables = np.hsplit(rows, [model.num_detectors])
    fails = (decoder.predict_batch(np.ascontiguousarray(detectors)) != observables).any(axis=1)
    return math.fsum(np.array(list(chances.values()))[fails])


def walks(steps, chances, state=0):
    """Every walk from a state to the last: its chance, and its edges with their directions."""
    onward = [
        (step, chance) for step, chance in zip(steps, chances, strict=True) if step[0] == state
    ]
    if not onward:
        yield 1.0, []
    for (_, following, edge, backwards), chance in onward:
        for later, edges in walks(steps, chances, following):
            yield chance * later, [(edge, backwards), *edges]


def slotted_walks(paths):
    """Every walk with every charge: its chance, and its slots."""
    d = paths.active.dimension
    for chance, edges in walks(paths.steps.tolist(), paths.chances):
        for a in range(1, d):
            yield chance / (d - 1), [edge * d + (-a if back else a) % d for edge, back in edges]


def path_sum(paths, slot_weights):
    return sum(
        chance * math.prod(slot_weights[slot] for slot in slots)
        for chance, slots in slotted_walks(paths)
    )


def parts(paths, shot, weights):
    """What each event adds to the weight of each slot."""
    d, found = paths.active.dimension, []
    for fault, *values in shot.events.tolist():
        count = paths.active.generators[fault]
        outcome = paths.outcome_starts[fault] + np.ravel_multi_index(values[:count], (d,) * count)
        part = np.zeros((paths.num_slots // d, d))
        for slot in filter(None, paths.outcome_slots[outcome]):
            part[divmod(slot, d)] += weights.per_event[slot] * weights.favours[outcome]
            part[slot // d] += weights.per_stray[slot // d] * weights.stray_favours[outcome]
        for pattern in paths.patterns[outcome] if weights.hints is not None else ():
            part += weights.hints[pattern].toarray().T
        found.append(part.ravel())
    return found


def sites(paths, empty, parts):
    """The chance of each slot with each event, or with −1. Each event adds its `parts`."""
    weights = empty + sum(parts)
    total, chances = path_sum(paths, weights), defaultdict(float)
    for chance, slots in slotted_walks(paths):
        term = chance * math.prod(weights[slot] for slot in slots) / total
        real = [slot for slot in slots if slot < paths.num_slots - paths.active.dimension]
        for slot, (event, part) in product(real, enumerate([empty, *parts], -1)):
            if part[slot]:
                chances[slot, event] += term / len(real) * part[slot] / weights[slot]
    return chances
