"""Shots of one or two faults, chosen with little regard to their chances, so that none is too rare.

An *outcome* is a fault with the values of its generators. Where there are too many outcomes or
pairs to list, they are drawn, and each drawn one stands for those that it was drawn among.
"""

from dataclasses import dataclass, replace
from typing import Self

import numpy as np

from qudec.sampling.rare_failures.active_faults import ActiveFaults
from qudec.sampling.rare_failures.chains import Chains
from qudec.sampling.rare_failures.population import Population
from qudec.sampling.rare_failures.tuning import MOST_LISTED
from qudec.support.algebra.ragged import Floats, Integers, owners, starts_of


@dataclass(frozen=True)
class Listing:
    """Shots of one fault each, or of two, with the chance that a real shot contains each.

    Unless the list `is_complete`, an entry's chance includes those of the shots that it stands for.
    """

    shots: Population
    chances: Floats
    is_complete: bool

    def __getitem__(self, chosen: Integers) -> Self:
        return replace(self, shots=self.shots[chosen], chances=self.chances[chosen])


def singles(chains: Chains, draws: int) -> Listing:
    """All outcomes, in the order of their faults, or else about `draws`: equally many of each."""
    active, moves = chains.active, chains.moves
    fires = -np.expm1(-active.level.hazards)
    counts = float(active.dimension) ** active.generators
    if (counts - (active.heralds < 0)).sum() <= max(MOST_LISTED, len(active)):
        shots, shares = _all_outcomes(active, counts.astype(np.int64))
        return Listing(shots, fires[shots.events[:, 0]] * shares, is_complete=True)

    # Half of a table's draws follow its chances, and the other half take its values evenly.
    table, is_possible = owners(active.table_starts), np.isfinite(active.value_logs)
    evenly = np.where(is_possible, -np.log(np.bincount(table, is_possible))[table], -np.inf)
    mixed = np.logaddexp(active.value_logs, evenly) - np.log(2)
    each = max(draws // len(active), 1)
    moves.set_level(replace(active.level, value_logs=mixed))
    shots = moves.singles(np.repeat(np.arange(len(active)), each))
    logs = -moves.log_chances(shots)
    moves.set_level(active.level)
    logs += moves.log_chances(shots)
    return Listing(shots, np.repeat(fires, each) * np.exp(logs) / each, is_complete=False)


def pairs(chains: Chains, outcomes: Listing, draws: int, suspects: Integers) -> Listing:
    """All pairs of these outcomes that belong to different faults, or else so many `draws`.

    The draws favour the faults that are `suspects`.
    """
    count, faults = len(outcomes.shots), outcomes.shots.events[:, 0]
    is_listed = count < 2 or (outcomes.is_complete and count * (count - 1) <= 2 * MOST_LISTED)
    if is_listed:
        members, expected = np.column_stack(np.triu_indices(count, 1)), np.ones(1)
    else:
        members, expected = _drawn_pairs(chains, outcomes, draws, suspects)
    chances = outcomes.chances[members].prod(axis=1) / expected
    is_possible = faults[members[:, 0]] != faults[members[:, 1]]
    shots = Population.of_rows(outcomes.shots.events, members[is_possible])
    return Listing(shots, chances[is_possible], is_listed)


def _all_outcomes(active: ActiveFaults, counts: Integers) -> tuple[Population, Floats]:
    """Each outcome, and its share of its fault's chance."""
    starts = np.append(0, np.cumsum(counts))
    faults, d = owners(starts), active.dimension
    places = np.arange(len(faults)) - starts[faults]
    hides_zero = active.heralds < 0
    shares = ((places > 0) | ~hides_zero[faults]) / (counts - hides_zero)[faults]
    tables = active.table_of[faults]
    tabled = np.flatnonzero(tables >= 0)
    shares[tabled] = np.exp(active.value_logs[active.table_starts[tables[tabled]] + places[tabled]])
    faults, places, shares = (each[shares > 0] for each in (faults, places, shares))
    powers = active.generators[faults, None] - np.arange(1, active.width)
    values = np.where(powers >= 0, places[:, None] // d ** np.maximum(powers, 0) % d, 0)
    events = np.column_stack([faults, values]).astype(np.int32)
    return Population.of_rows(events, np.arange(len(events))[:, None]), shares


def _drawn_pairs(
    chains: Chains, outcomes: Listing, draws: int, suspects: Integers
) -> tuple[Integers, Floats]:
    """The two members of each pair, and how often that pair is drawn on average.

    Both come from one *group*, since failures tend to lie close together. Half of the time it is
    the faults on a random target, and otherwise all faults. Within it, equal shares of the weight
    go by the outcomes' chances, evenly to the decades of chance, and evenly to the suspects.
    """
    from scipy.sparse import csr_matrix  # slow to import

    active, faults = chains.active, outcomes.shots.events[:, 0]
    decades = np.floor(np.log10(np.maximum(outcomes.chances, 1e-300)))
    _, decade, sizes = np.unique(decades, return_inverse=True, return_counts=True)
    weights = 1 / (len(sizes) * sizes[decade]) + outcomes.chances / outcomes.chances.sum()
    is_suspect = np.isin(faults, suspects)
    weights += is_suspect / max(is_suspect.sum(), 1)
    by_fault = np.bincount(faults, weights, len(active))

    members = np.append(owners(active.contact_starts), np.arange(len(active)))
    groups = np.append(active.contact_targets + 1, np.zeros(len(active), np.int64))
    members, groups = members[by_fault[members] > 0], groups[by_fault[members] > 0]
    groups = np.unique(groups, return_inverse=True)[1]
    count = int(groups.max()) + 1
    shares = np.append(max(count - 1, 1), np.ones(count - 1))
    shares /= shares.sum()

    def drawn(lists: Integers, starts: Integers, odds: Floats) -> Integers:
        """An entry of each of these ragged lists, in proportion to the odds."""
        sums, first, stop = np.append(0, np.cumsum(odds)), starts[lists], starts[lists + 1]
        marks = sums[first] + chains.moves.uniforms(len(lists)) * (sums[stop] - sums[first])
        return np.asarray(np.clip(np.searchsorted(sums, marks, side="right") - 1, first, stop - 1))

    in_order = members[np.argsort(groups, kind="stable")]
    group = np.repeat(chains.resampled(shares, draws), 2)
    both = in_order[drawn(group, starts_of(groups, count), by_fault[in_order])]
    found = drawn(both, starts_of(faults, len(active)), weights).reshape(-1, 2)
    in_group = csr_matrix((np.ones(len(groups)), (members, groups)), (len(active), count))
    shared = in_group[both[::2]].multiply(in_group[both[1::2]])
    density = shared @ (shares / (by_fault @ in_group) ** 2) * weights[found].prod(axis=1)
    return found, 2 * draws * density
