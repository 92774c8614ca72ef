"""relay, written for reading: one shot at a time, on a dense matrix with a row for each line."""

from dataclasses import replace
from functools import reduce

import numpy as np
from scipy.sparse.csgraph import connected_components

from plain.priors import added_odds
from qudec.decoders.relay import tuning
from qudec.decoders.relay.tables import WEIGHT_STEP, WEIGHT_UNIT

UNIT = 1 << 15


def short(value):
    """As 16 bits hold it."""
    return (np.asarray(value, np.int64) + UNIT) % (2 * UNIT) - UNIT


def scaled(costs, share):
    return np.asarray(costs, np.int64) * share >> 15


def convolve(a, b):
    """For each k, the least of a[j] + b[k − j]. A negative index wraps, as the values do."""
    values = np.arange(len(a))
    return (a + b[values[:, None] - values]).min(axis=1)


def for_shot(tables, charges):
    """The tables with a cost and a weight for each line and value, given the shot's heralds."""
    is_value = np.arange(tables.dimension) > 0
    costs = tables.costs.reshape(len(tables.lines), -1) * is_value
    weights = tables.weights.reshape(len(tables.lines), -1) * is_value
    for line, added in added_odds(tables.varying, charges).items():
        odds = (np.exp(-WEIGHT_UNIT * weights[line]) + added) / (1 + added[0])
        own = np.minimum(-np.log(np.minimum(odds, 1)), WEIGHT_UNIT * weights[line])
        weights[line] = np.rint(own / WEIGHT_UNIT)
        costs[line] = tables.costs_by_step[np.rint(own / WEIGHT_STEP).astype(int)] * is_value
    return replace(tables, costs=costs, weights=weights)


def weights_of(tables, values):
    return tables.weights[np.arange(len(values)), values]


class MinSum:
    """Costs have a column for each value, and that of the value 0 is 0."""

    def __init__(self, tables, schedule, charges):
        self.tables, self.schedule, self.charges = tables, schedule, charges
        self.matrix, self.d = tables.detectors.toarray(), tables.dimension

    def start_leg(self, leg):
        schedule, most = self.schedule, 2 * int(UNIT * tuning.MEMORY)
        random = short(self.tables.keys * np.int64(leg * 0x9E3779B1 % 2**32 >> 16 | 1))
        self.memory = most // 2 + (random * most >> 16)
        shift = short(181 * random) * int(UNIT * schedule.jitter) >> 16
        if leg == 0:
            self.memory, shift = np.full(len(random), int(UNIT * tuning.MEMORY)), 0
        costs = self.tables.costs
        self.costs = costs + scaled(2 * costs, np.reshape(shift, (-1, 1)))
        self.posteriors = self.costs
        self.messages, self.means = np.zeros((*self.matrix.shape, self.d), int), None

    def iterate(self):
        """Return each line's likeliest value."""
        pull = np.clip(self.posteriors, -4000, 4000) - self.costs
        priors = self.costs + scaled(pull, self.memory[:, None])
        for detector in range(self.matrix.shape[1]):
            self._update(detector, priors + self.messages.sum(axis=1) - self.messages[:, detector])
        self.posteriors = priors + self.messages.sum(axis=1)
        least = self.posteriors[:, 1:].min(axis=1)
        self.means = least if self.means is None else (self.means >> 1) + (least >> 1)
        return self.posteriors.argmin(axis=1)

    def _update(self, detector, inputs):
        d, values, most = self.d, np.arange(self.d), self.tables.most_message
        scale, by_charge = int(UNIT * tuning.MESSAGE_SCALE), {}
        for line in np.flatnonzero(self.matrix[:, detector]):
            by_charge[line] = np.zeros(d, int)
            by_charge[line][values * self.matrix[line, detector] % d] = inputs[line] - min(
                inputs[line]
            )
        for line in by_charge:
            others = [costs for other, costs in by_charge.items() if other != line]
            sums = reduce(convolve, others, most * (values > 0))
            costs = scaled(
                sums[(self.charges[detector] - values * self.matrix[line, detector]) % d], scale
            )
            self.messages[line, detector] = costs - costs[0]


def solved(rows, target, d):
    """The multiples of independent rows that add up to the target, or None."""
    table = np.column_stack([*rows, target]) % d
    for column in range(len(rows)):
        top = column + np.flatnonzero(table[column:, column])[0]
        table[[column, top]] = table[[top, column]]
        pivot = table[column] * pow(int(table[column, column]), -1, d) % d
        table = (table - np.outer(table[:, column], pivot)) % d
        table[column] = pivot
    return None if table[len(rows) :, -1].any() else table[: len(rows), -1]


def completed(tables, values, charges, means, extra_lines):
    """Clusters round the unexplained charge take lines until they explain it, and some more."""
    matrix, d = tables.detectors.toarray(), tables.dimension
    left = (charges - values @ matrix) % d
    extra = {frozenset([u]): extra_lines for u in np.flatnonzero(left)}  # by cluster
    basis, dependent = [], []

    def is_charged(cluster):
        own = left * np.isin(np.arange(len(left)), list(cluster))
        return solved(matrix[basis], own, d) is None

    while offers := [
        (means[line], u, line, cluster)
        for cluster in extra
        if extra[cluster] or is_charged(cluster)
        for u in cluster
        for line in np.flatnonzero(matrix[:, u])
        if line not in basis + dependent
    ]:
        _, _, line, cluster = min(offers)
        extra[cluster] -= not is_charged(cluster)
        ends = frozenset(np.flatnonzero(matrix[line]))
        joined = [each for each in extra if each & ends]
        extra[ends.union(*joined)] = max(map(extra.pop, joined))
        (basis if solved(matrix[basis], matrix[line], d) is None else dependent).append(line)

    values = values.copy()
    values[basis] = (values[basis] + solved(matrix[basis], left, d)) % d
    for line in dependent * 2:
        loop = np.zeros_like(values)
        loop[line], loop[basis] = 1, -solved(matrix[basis], matrix[line], d)
        choices = [(values + multiple * loop) % d for multiple in range(d)]
        values = min(choices, key=lambda choice: weights_of(tables, choice).sum())
    return values


def lighter_parts(tables, kept, new):
    """Each connected part of the difference comes from the solution that is lighter there."""
    lines = np.flatnonzero(kept != new)
    lit = tables.detectors[lines].toarray()
    part, result = connected_components(lit @ lit.T, directed=False)[1], kept.copy()
    for own in (lines[part == number] for number in set(part)):
        if weights_of(tables, new)[own].sum() < weights_of(tables, kept)[own].sum():
            result[own] = new[own]
    return result


def solve(tables, schedule, charges):
    """The value of each line."""
    listed, d = list(added_odds(tables.varying, charges)), tables.dimension
    tables = for_shot(tables, charges)
    charges = charges * tables.is_decoded
    if not tables.weights[listed, 1:].all():
        values = completed(
            tables, 0 * tables.lines, charges, tables.costs[:, 1], tuning.EXTRA_LINES
        )
        if not weights_of(tables, values).any():
            return values
    beliefs = MinSum(tables, schedule, charges)
    lightest, idle_legs, gains = None, 0, -1
    for leg in range(schedule.most_legs):
        beliefs.start_leg(leg)
        iterations, converged = 0, False
        while not converged and iterations < tuning.ITERATIONS:
            values, iterations = beliefs.iterate(), iterations + 1
            converged = not ((values @ tables.detectors - charges) % d).any()
        if not converged:
            values = completed(tables, values, charges, beliefs.means, tuning.EXTRA_LINES)
        merged = values if leg == 0 else lighter_parts(tables, lightest, values)
        is_gain = not np.array_equal(merged, lightest)
        lightest, idle_legs, gains = merged, 0 if is_gain else idle_legs + 1, gains + is_gain
        if not lightest.any() or idle_legs == schedule.patience + 2 * gains:
            break
    return lightest
