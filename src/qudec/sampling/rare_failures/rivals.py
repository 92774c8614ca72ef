"""A quick guess at whether a shot fails, from the odds of its rivals.

A *rival* is the shot with one charge moved along a whole walk: it fires the same detectors, and
has another class. A fault that also fires detectors of another sector is a *hint*. It makes the
edges that go with those detectors likely, whether the error lies on them or a rival does.
"""

from dataclasses import replace

import numpy as np

from qudec.sampling.rare_failures import tuning
from qudec.sampling.rare_failures._effects import Effects
from qudec.sampling.rare_failures._path_sums import PathSums
from qudec.sampling.rare_failures.paths import Paths, SlotWeights, outcome_odds
from qudec.sampling.rare_failures.population import Population
from qudec.support.algebra.ragged import Floats

_LEAST_ODDS = 1e-30  # their inverse must fit single precision


class Rivals:
    def __init__(self, paths: Paths, effects: Effects) -> None:
        every_walk = replace(paths, chances=np.ones(len(paths.steps)))
        self._sums = PathSums(every_walk, effects, rival_weights(paths))

    def log_odds(self, shots: Population) -> Floats:
        """Of all rivals together, against each shot."""
        odds = np.fmin(self._sums.sums(shots), 1e300)  # an overflow can also give NaN
        return np.log(np.maximum(odds, 1e-300))


def rival_weights(paths: Paths) -> SlotWeights:
    """A rival pays an edge's odds where the shot has no event, and saves them where it has one.

    An event with another charge, or a triangle, counts as half an edge.
    """
    from scipy.sparse import csr_matrix  # slow to import

    d, odds = paths.active.dimension, outcome_odds(paths.active, paths.outcome_starts)
    sectors, num_edges = paths.patterns.shape[1], paths.num_edges
    outcomes, columns = np.nonzero(paths.outcome_slots * ~paths.is_triangle[:, None])
    edges = paths.outcome_slots[outcomes, columns] // d
    patterns = paths.patterns[outcomes, columns // 2]
    by_pattern = np.bincount(paths.patterns.ravel(), np.repeat(odds, sectors))
    by_slot = odds[outcomes] / (d - 1)

    is_hint = patterns > 0
    unhinted = np.bincount(edges, by_slot * np.where(is_hint, tuning.HIDDEN_HINTS, 1), num_edges)
    unhinted = np.maximum(unhinted, _LEAST_ODDS)
    given = tuning.TRUST_IN_HINTS * by_slot / np.maximum(by_pattern[patterns], _LEAST_ODDS)
    shape = len(by_pattern), num_edges
    hints = csr_matrix((given[is_hint], (patterns[is_hint], edges[is_hint])), shape)

    favours = np.zeros(len(odds), np.float32)
    favours[outcomes] = 1 / (unhinted[edges] + np.asarray(hints[patterns, edges]).ravel())
    empty = np.repeat(np.append(unhinted[:-1], 1), d)
    on_edge = np.bincount(paths.outcome_slots.ravel() // d, np.repeat(odds, 2 * sectors), num_edges)
    per_stray = np.maximum(on_edge / (d - 1), _LEAST_ODDS) ** -0.5
    return SlotWeights(empty, np.ones(len(empty)), per_stray, favours, np.ones_like(favours), hints)
