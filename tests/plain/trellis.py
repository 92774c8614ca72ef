"""The trellis, written for reading. An effect is a tuple with a value for each target."""

from collections import defaultdict
from itertools import groupby, product

import numpy as np
from error_models import dense_faults


def outcomes_of(model):
    """For each fault: its herald or −1, and the chance of each effect, given a lit herald."""
    d = model.dimension
    for (q, rows), table, herald in zip(
        dense_faults(model), model.table_of, model.heralds, strict=True
    ):
        q = 1 if herald >= 0 else q
        chances = defaultdict(float, {(0,) * rows.shape[1]: 1 - q})
        for values in product(range(d), repeat=len(rows)):
            share = model.tables[table][values] if table >= 0 else d ** -len(rows)
            chances[tuple((np.array(values, int) @ rows % d).tolist())] += q * share
        yield herald, {effect: chance for effect, chance in chances.items() if chance > 0}


def class_odds(outcomes, shot, d, num_observables):
    """Sum over all errors that these outcomes make, class by class, and prune nothing.

    An outcome is (effect as a map, fault, log odds). Those of one fault stand together and exclude
    each other, unless the fault is −1.
    """
    width, last = len(shot) + num_observables, {}
    for place, (effect, *_) in enumerate(outcomes):
        last |= dict.fromkeys(effect.keys() & range(len(shot)), place)
    states = {(0,) * width: 1.0}
    for _, step in groupby(enumerate(outcomes), lambda o: o[1][1] if o[1][1] >= 0 else ~o[0]):
        step, after = list(step), defaultdict(float, states)
        for (_, (effect, _, log_odds)), (state, odds) in product(step, states.items()):
            moved = tuple((value + effect.get(target, 0)) % d for target, value in enumerate(state))
            after[moved] += odds * np.exp(log_odds)
        closed = [u for u, place in last.items() if place <= step[-1][0]]
        states = {s: odds for s, odds in after.items() if all(s[u] == shot[u] for u in closed)}
    return {state[len(shot) :]: odds for state, odds in states.items()}


def most_open(outcomes, num_detectors):
    """The most detectors that lie between their first and their last outcome at once."""
    lit = [effect.keys() & range(num_detectors) for effect, *_ in outcomes]
    return max(len(set().union(*lit[:cut]) & set().union(*lit[cut:])) for cut in range(len(lit)))
