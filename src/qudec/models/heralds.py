"""What a shot's heralds tell a decoder about its faults."""

import numpy as np

from qudec.models.codes.base import ABSENT
from qudec.models.faults import LEAST_CHANCE, Faults
from qudec.support.algebra.ragged import (
    Floats,
    Integers,
    equal_rows,
    owners,
    starts_of,
    taken_rows,
)

_MOST_GENERATORS = 2  # of a new fault: enough for one qudit, and a decoder may pay d^k for k
_LEAST_EXCESS = 1e-12  # a herald that can read 1 keeps a fault that can fire


def given_heralds(model: Faults) -> Faults:
    """The model as decoders see it. One without heralds comes back as it is.

    In the result, a heralded fault's probability is its chance given that its herald reads 1, and
    otherwise it cannot fire. Given the heralds, all faults count as independent. No herald misses:
    what one would leave unseen is a fault without a herald, and the heralded fault has the excess.

    The model's faults keep their numbers, and new ones follow. Uniform faults that share a herald
    get probability 0, and each of their distinct generators gets the chance that some fault which
    holds it has fired.

    >>> nested = [0, 2, 3], [0, 1, 2, 3], [1, 2, 2], [1, 1, 1]
    >>> model = Faults(3, 3, 0, [1e-6, 1e-6], *nested, heralds=[0, 0])
    >>> given_heralds(model).probabilities.round(3).tolist()
    [0.0, 0.0, 0.5, 1.0]
    """
    if not model.has_heralds:
        return model
    is_heralded, count = model.heralds != ABSENT, model.num_faults
    sharers = np.bincount(model.heralds[is_heralded], minlength=model.num_detectors)
    is_split = is_heralded & (sharers[model.heralds] > 1) & (model.table_of == ABSENT)
    is_split &= np.diff(model.fault_starts) > 0
    sources, starts, generators, chances = _shared_parts(model, np.flatnonzero(is_split))
    # From here on, these lists hold the model's own faults and then the parts.
    sources = np.append(np.arange(count), sources)
    starts = np.append(model.fault_starts, model.fault_starts[-1] + starts[1:])
    generators = np.append(np.arange(model.fault_starts[-1]), generators)
    chances = np.append(np.where(is_split, 0, model.probabilities), chances)

    heralded = np.flatnonzero(is_heralded[sources])
    heralds = model.heralds[sources[heralded]]
    any_fires = firing_chances(model)[heralds]
    chances[heralded], unseen = _given(chances[heralded], any_fires, model.misses[heralds])
    faults = np.append(np.arange(len(sources)), heralded[unseen > 0])
    fault_starts, rows = taken_rows(starts, faults)
    generator_starts, entries = taken_rows(model.generator_starts, generators[rows])
    origins = sources[faults]
    given = Faults(
        model.dimension,
        model.num_detectors,
        model.num_observables,
        np.append(chances, unseen[unseen > 0]),
        fault_starts,
        generator_starts,
        model.targets[entries],
        model.coefficients[entries],
        parts=None if model.parts is None else model.parts[entries],
        places=origins if model.places is None else model.places[origins],
        place_word=model.place_word,
        tables=model.tables,
        table_of=model.table_of[origins],
        heralds=np.where(np.arange(len(faults)) < len(sources), model.heralds[origins], ABSENT),
    )
    given.coordinates = model.coordinates
    return given


def firing_chances(model: Faults) -> Floats:
    """By detector, the chance that some fault fires whose herald it is."""
    own = model.heralds != ABSENT
    heralds, q = model.heralds[own], model.probabilities[own]
    chances = _any_of(heralds, q, model.num_detectors)
    is_alone = np.bincount(heralds)[heralds] == 1
    chances[heralds[is_alone]] = q[is_alone]  # to the last bit
    return chances


def chances_for_shares(model: Faults, shares: Floats) -> Floats:
    """The q of the heralded faults, if each herald reads 1 in this share of the shots.

    `shares` is by detector. The faults of one herald keep the ratios of their rates, −ln(1 − q),
    and those of a herald that always misses keep their q.
    """
    own = model.heralds != ABSENT
    heralds, q = model.heralds[own], model.probabilities[own]
    misses = model.misses[heralds]
    fires = np.minimum(shares[heralds] / np.where(misses < 1, 1 - misses, 1), 1)
    rates = -np.log1p(-np.clip(q, LEAST_CHANCE, 1 - 1e-15))
    parts = rates / np.bincount(heralds, rates)[heralds]
    with np.errstate(divide="ignore"):
        scaled = np.where(parts == 1, fires, 0.0 - np.expm1(parts * np.log1p(-fires)))
    return np.asarray(np.where(misses < 1, scaled, q))


def _any_of(groups: Integers, chances: Floats, count: int) -> Floats:
    """For each group of independent events, the chance that at least one occurs."""
    with np.errstate(divide="ignore"):
        return np.asarray(0.0 - np.expm1(np.bincount(groups, np.log1p(-chances), count)))


def _given(chances: Floats, any_fires: Floats, misses: Floats) -> tuple[Floats, Floats]:
    """What a herald that reads 1 adds to each chance, and the chance where it reads 0."""

    def ratio(part: Floats, whole: Floats) -> Floats:
        return np.minimum(np.divide(part, whole, out=np.zeros(len(part)), where=whole > 0), 1)

    unseen = ratio(chances * misses, 1 - any_fires * (1 - misses))
    excess = np.maximum(ratio(ratio(chances, any_fires) - unseen, 1 - unseen), _LEAST_EXCESS)
    return np.where((chances > 0) & (misses < 1), excess, 0), unseen


def _shared_parts(model: Faults, faults: Integers) -> tuple[Integers, Integers, Integers, Floats]:
    """Group the distinct generators of each herald's `faults` by which of those hold them.

    Returns:
        For each part: a fault that holds it, its start among the generators that are listed next,
        and the chance that some fault which holds it fires.
    """
    if not len(faults):
        return faults, np.zeros(1, int), faults, np.zeros(0)
    starts, rows = taken_rows(model.fault_starts, faults)
    holders, matrix = faults[owners(starts)], model.generator_matrix()[rows]
    effects, _ = equal_rows(matrix.indptr, matrix.indices, matrix.data)
    distinct, examples = equal_rows(np.arange(len(rows) + 1), model.heralds[holders], effects)
    pairs = np.unique(distinct * model.num_faults + holders)
    held, holder = np.divmod(pairs, model.num_faults)
    chances = _any_of(held, model.probabilities[holder], len(examples))
    groups, _ = equal_rows(starts_of(held, len(examples)), holder)
    order = np.argsort(groups, kind="stable")
    ranks = np.arange(len(order)) - np.searchsorted(groups[order], groups[order])
    firsts = np.flatnonzero(ranks % _MOST_GENERATORS == 0)
    leaders = order[firsts]
    return (
        holders[examples[leaders]],
        np.append(firsts, len(order)),
        rows[examples[order]],
        chances[leaders],
    )
