"""Splits what a shot's faults add up to into few *pieces*, each of which one fault could give.

The observables count as detectors here, so the pieces lie in the class that was asked for.
"""

from contextlib import suppress

import numpy as np
from scipy.sparse import csr_matrix
from scipy.sparse.csgraph import dijkstra

from qudec.decoders.explanation.outcomes import Outcomes, Span, multiples_of_rows
from qudec.decoders.relay.decoder import MAX_DIMENSION
from qudec.decoders.relay.stages import Stages
from qudec.models.centring import centred
from qudec.models.codes.base import ABSENT
from qudec.models.fault_tables import marginal
from qudec.models.faults import LEAST_CHANCE, Faults
from qudec.models.lines import line_entries
from qudec.support.algebra.ragged import Floats, Integers, equal_rows, owners
from qudec.support.algebra.spans import Row, scaled
from qudec.support.checks import is_prime
from qudec.support.errors import LimitError, UnexplainedShotError

MOST_RELAY_WORK = 4_000_000  # the lines' entries times d²; past it, growing clusters is far quicker
LEAST_WEIGHT = 1e-3  # of an erased generator, so that shorter paths still come first


class RelayPieces:
    """The lines of relay's lightest solution. It weighs every outcome, but needs a prime d."""

    def __init__(self, outcomes: Outcomes) -> None:
        model = centred(outcomes.model).model
        lists = model.fault_starts, model.generator_starts, model.targets, model.coefficients
        checked = Faults(
            model.dimension,
            outcomes.width,
            0,
            model.probabilities,
            *lists,
            tables=model.tables,
            table_of=model.table_of,
            heralds=model.heralds,
        )
        self._model, self._stages = checked, Stages(checked, effort=1, corrects=True)

    def split(self, total: Row, heralded: Integers, fires: Floats) -> list[Row] | None:
        """Pieces that add up to `total`, given the `heralded` faults that fired, or None."""
        shot = np.zeros((1, self._model.num_detectors), np.int32)
        shot[0, list(total)], shot[0, self._model.heralds[heralded]] = list(total.values()), 1
        values = np.zeros((1, len(self._stages.final.lines)), np.int32)
        try:
            self._stages.run(lambda kernel, rows, _: kernel.solve_into(rows, values), shot, 1)
        except UnexplainedShotError:
            return None
        return multiples_of_rows(self._stages.final.detectors, values[0], self._model.dimension)


class GrownPieces:
    """Multiples of the generators that clusters reach first, as they grow round the events."""

    def __init__(self, outcomes: Outcomes) -> None:
        model, matrix = outcomes.model, outcomes.matrix
        self._outcomes = outcomes
        # Equal generators are of one kind.
        self._kind_of, self._examples = equal_rows(matrix.indptr, matrix.indices, matrix.data)
        self._detectors = matrix[self._examples][:, : model.num_detectors].sign()
        self._moves = _chances_to_move(outcomes)

    def split(self, total: Row, heralded: Integers, fires: Floats) -> list[Row] | None:
        """Pieces that add up to `total`, given the `heralded` faults that fired, or None.

        `fires` has each fault's chance in this shot.
        """
        outcomes, order, count = self._outcomes, self._order(total, heralded, fires), len(total)
        while True:
            count *= 2
            rows = [outcomes.row(generator) for generator in order[:count]]
            if (factors := Span(rows, outcomes.width, outcomes.d).factors(total)) is not None:
                return [scaled(rows[n], factor, outcomes.d) for n, factor in factors.items()]
            if count >= len(order):
                return None

    def _order(self, total: Row, heralded: Integers, fires: Floats) -> Integers:
        """One generator of each kind that can occur in this shot, as the clusters reach them."""
        outcomes = self._outcomes
        may_fire = ~outcomes.is_heralded
        may_fire[heralded] = True
        chances = np.bincount(self._kind_of, self._moves * (fires * may_fire)[outcomes.fault_of])
        possible = np.flatnonzero(chances > 0)
        chances = np.clip(chances[possible], LEAST_CHANCE, 1 - 1 / outcomes.d)
        detectors = self._detectors[possible]
        weights = np.maximum(np.log((outcomes.d - 1) * (1 - chances) / chances), LEAST_WEIGHT)
        count = detectors.shape[1]
        distances = np.zeros(count)
        if (events := [target for target in total if target < count]) and len(possible):
            # The nodes are the detectors and then the generators, which lie halfway between them.
            rows, size = owners(detectors.indptr), count + len(possible)
            graph = csr_matrix((weights[rows] / 2, (count + rows, detectors.indices)), (size, size))
            distances = dijkstra(graph, directed=False, indices=events, min_only=True)[:count]
        # A generator is reached once the growth from all of its detectors covers its weight.
        times = (weights + detectors @ distances) / np.maximum(np.diff(detectors.indptr), 1)
        return self._examples[possible[np.lexsort([weights, times])]]


def _chances_to_move(outcomes: Outcomes) -> Floats:
    """The probability that each generator's value is not 0, if its fault fires."""
    model, faults = outcomes.model, outcomes.fault_of
    by_axis = [
        marginal(each, [axis])[1:].sum() for each in model.tables for axis in range(each.ndim)
    ]
    firsts = np.cumsum([0, *(table.ndim for table in model.tables)])
    tables, axes = model.table_of[faults], np.arange(len(faults)) - model.fault_starts[faults]
    shares, is_tabled = np.full(len(faults), 1 - 1 / outcomes.d), tables != ABSENT
    shares[is_tabled] = np.array(by_axis)[(firsts[tables] + axes)[is_tabled]]
    return shares


def splitter(outcomes: Outcomes) -> RelayPieces | GrownPieces:
    """relay where it takes the model and is quick, since its pieces are likelier."""
    d = outcomes.d
    is_quick = d <= MAX_DIMENSION and line_entries(outcomes.model) * d**2 <= MOST_RELAY_WORK
    if is_prime(d) and is_quick and outcomes.model.has_plain_heralds:
        with suppress(LimitError):
            return RelayPieces(outcomes)
    return GrownPieces(outcomes)
