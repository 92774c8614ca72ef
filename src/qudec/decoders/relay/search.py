"""The search for a light logical error: relay explains a fault's detectors in another class."""

import numpy as np
from scipy.sparse import csr_matrix, hstack

from qudec.decoders.explanation.assignment import Assignment, Explanation
from qudec.decoders.explanation.outcomes import Outcomes, multiples_of_rows
from qudec.decoders.relay import tuning
from qudec.decoders.relay.decoder import Relay
from qudec.decoders.relay.sectors import target_groups
from qudec.models.lines import Lines, line_entries
from qudec.models.model import ErrorModel
from qudec.support.algebra.modular_matrix import Matrix
from qudec.support.algebra.ragged import owners
from qudec.support.algebra.spans import Row
from qudec.support.checks import is_prime
from qudec.support.errors import UnexplainedShotError


def fewest_faults(model: ErrorModel, trials: int) -> Explanation | None:
    if not is_prime(model.dimension):
        raise ValueError(
            "The search for a logical error divides mod d, so it takes only a prime dimension; "
            f"got {model.dimension}."
        )
    count = model.num_detectors
    model = _with_rare_faults(model)
    lines = _free_lines(model)
    flipped = np.unique(lines[:, count:].indices)[: tuning.MOST_SEARCHED_OBSERVABLES].tolist()
    each = -(-trials // max(len(flipped), 1))
    found = (_search(lines, count, count + j, model.dimension, each) for j in flipped)
    assignment = Assignment(Outcomes(model))
    pieces = min(filter(None, found), key=len, default=None)
    return assignment.explanation() if pieces and assignment.add(pieces) else None


def _with_rare_faults(model: ErrorModel) -> ErrorModel:
    """An erasure counts as any fault does, and so does a fault that nearly always fires."""
    sizes = model.dimension, model.num_detectors, model.num_observables
    lists = model.fault_starts, model.generator_starts, model.targets, model.coefficients
    chances = np.minimum(model.probabilities, tuning.SEARCH_P)
    return ErrorModel(*sizes, chances, *lists, tables=model.tables, table_of=model.table_of)


def _free_lines(model: ErrorModel) -> Matrix:
    """Lines on which one fault can give any value."""
    if not model.tables and line_entries(model) > tuning.MOST_SEARCHED_ENTRIES:
        return _within_sectors(model)
    lines = Lines.of(model)
    if lines.table_odds is not None and not lines.table_odds[lines.probabilities == 0, 1:].all():
        raise ValueError(
            "The search for a logical error lets a fault add any multiple of its errors, and this "
            "model's tables rule some out. Search the same code under uniform noise."
        )
    return lines.matrix


def _within_sectors(model: ErrorModel) -> Matrix:
    """The lines of the faults' generators that fire only detectors of an observable's sector."""
    generators = model.generator_matrix()
    is_unseen = (~target_groups(model)[1]).astype(np.int64)
    is_kept = np.asarray(generators @ is_unseen) == 0
    faults = owners(model.fault_starts)
    is_kept &= model.probabilities[faults] > 0
    faults, kept = faults[is_kept], generators[np.flatnonzero(is_kept)]
    starts = np.append(np.unique(faults, return_index=True)[1], len(faults))
    sizes = model.dimension, model.num_detectors, model.num_observables
    chances = np.full(len(starts) - 1, tuning.SEARCH_P)
    return Lines.of(
        ErrorModel(*sizes, chances, starts, kept.indptr, kept.indices, kept.data)
    ).matrix


def _search(lines: Matrix, count: int, observable: int, d: int, trials: int) -> list[Row] | None:
    """The observable becomes one more detector, which the explanation must get wrong."""
    checks = csr_matrix(hstack([lines[:, :count], lines[:, [observable]]]))
    model = ErrorModel.from_check_matrix(
        checks.T, np.zeros(checks.shape[0], int), tuning.SEARCH_P, d
    )
    flipping = np.flatnonzero(checks[:, [count]].toarray())
    starts = flipping[np.unique(np.linspace(0, len(flipping) - 1, trials).astype(int))]
    syndromes = checks[starts].toarray()
    syndromes[:, count] = 0
    try:
        errors = Relay(model, effort=2).decode_batch(syndromes)
    except UnexplainedShotError:
        return None  # the detectors fix this observable
    errors[np.arange(len(starts)), starts] -= 1
    lightest = errors[np.count_nonzero(errors % d, axis=1).argmin()] % d
    return multiples_of_rows(lines, lightest, d)
