"""A random walk across a `LayeredGraph`, along which failures are likely to lie."""

from dataclasses import dataclass
from itertools import pairwise
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from qudec.models.faults import Faults
from qudec.sampling.rare_failures import tuning
from qudec.sampling.rare_failures._crossings import crossings
from qudec.sampling.rare_failures._effects import Effects
from qudec.sampling.rare_failures.active_faults import ActiveFaults
from qudec.support.algebra.ragged import Floats, Integers, owners, starts_of

if TYPE_CHECKING:
    from scipy.sparse import csr_matrix

    from qudec.sampling.rare_failures.layered_graph import LayeredGraph

_MOST_OBSERVABLES = 32
_BATCH = 1 << 18


class SlotWeights(NamedTuple):
    """What a slot weighs in a shot: `empty`, and what each of the shot's events adds.

    An event adds `per_event` to its own slot, and `per_stray` to every slot of that edge, each
    times a factor of its outcome. The `hints` of its patterns go to every slot of their edges.
    """

    empty: Floats  # by slot
    per_event: Floats  # by slot
    per_stray: Floats  # by edge
    favours: NDArray[np.float32]  # by outcome: the factor on `per_event`
    stray_favours: NDArray[np.float32]  # and that on `per_stray`
    hints: "csr_matrix | None" = None  # by pattern and edge


@dataclass(frozen=True)
class Paths:
    """The walk's steps, and the slots of the `LayeredGraph` that each outcome lies in.

    An *outcome* is a fault with a combination of values, numbered as in a flattened table.

    A path's chance goes as the product of 2 √(odds of a slot) over its edges. That is Chernoff's
    bound on failing along it, which takes one charge moved over about half of them.

    An outcome that fires further detectors gives itself away, and so causes fewer failures. Its
    odds count here only by a factor below 1, its *favour*. The detectors that it fires
    outside a sector are its *pattern* for that sector.
    """

    active: ActiveFaults
    outcome_starts: NDArray[np.int64]  # by fault
    outcome_slots: NDArray[np.int32]  # by outcome: two for each sector
    favours: NDArray[np.float32]  # by outcome
    patterns: NDArray[np.int32]  # by outcome and sector: a number for each, and 0 for none
    is_triangle: NDArray[np.bool_]  # by outcome: whether it fires three nodes of a sector
    num_slots: int
    steps: NDArray[
        np.int32
    ]  # as `LayeredGraph.steps`; the walk starts at state 0 and ends at the last
    chances: Floats  # of each step, from its first state
    longest_walk: int  # in steps
    typical_events: float  # the mean number in a shot, if every edge had the median odds

    @property
    def num_edges(self) -> int:
        """One more than the graph has: the last stands for a step that stays at its node."""
        return self.num_slots // self.active.dimension

    @property
    def num_states(self) -> int:
        return int(self.steps[:, 1].max()) + 1

    @classmethod
    def of(cls, model: Faults, active: ActiveFaults, effects: Effects) -> "Paths | None":
        """None where failures need not follow such paths, or the outcomes are too many to list."""
        from qudec.sampling.rare_failures.layered_graph import (  # SciPy is slow to import
            LayeredGraph,
            distances,
        )

        d = model.dimension
        if (
            model.has_heralds
            or model.num_observables > _MOST_OBSERVABLES
            or d > tuning.MOST_INJECTED_DIMENSION
        ):
            return None
        counts = float(d) ** active.generators
        if not 0 < counts.sum() <= tuning.MOST_OUTCOMES or active.log_odds.max() > 0:
            return None
        if (graph := LayeredGraph.of(model)) is None:
            return None
        starts, count = np.append(0, np.cumsum(counts)).astype(np.int64), len(graph.ends)
        placed = [
            _placed(graph, crossings(effects, starts, graph, sector))
            for sector in range(len(graph.nodes))
        ]
        slots, extras, hashes, is_triangle = map(np.hstack, zip(*placed, strict=True))
        favours = np.float32(tuning.EXTRA_DETECTOR) ** extras.min(axis=1)
        odds = outcome_odds(active, starts) * favours
        sums = np.bincount(slots.ravel(), np.repeat(odds, slots.shape[1]), count * d)
        means = sums.reshape(count, d)[:, 1:].mean(axis=1)
        lengths = np.append(-np.log(np.clip(4 * means, 1e-300, 0.5)) / 2, 0.0)
        steps = graph.steps()
        onward = _log_sums_onward(steps, lengths)
        shortest = distances(graph.ends, lengths, len(graph.layers), 0)[-1]
        if onward[0] < -shortest - 1e-9:  # the likeliest path of all winds too much
            return None
        steps = steps[np.isfinite(onward[steps[:, 1]])]
        chances = np.exp(onward[steps[:, 1]] - lengths[steps[:, 2]] - onward[steps[:, 0]])
        longest = 2 * int(graph.layers.max()) + 1
        typical = float(np.median(means)) * count * (d - 1)
        patterns = np.searchsorted(np.union1d(hashes, 0), hashes).astype(np.int32)
        by_outcome = slots, favours, patterns, np.asarray(is_triangle.any(axis=1))
        return cls(active, starts, *by_outcome, (count + 1) * d, steps, chances, longest, typical)


def _placed(graph: "LayeredGraph", crossed: Integers) -> tuple[NDArray[Any], ...]:
    """Columns by outcome: its slots, its number of detection events off the ends of its edge,
    the hash of its pattern, and whether it is a triangle.
    """
    batches = np.array_split(crossed, 1 + len(crossed) // _BATCH)  # there may be millions
    first, middle, last, _, _, touched, hashes = np.hsplit(crossed, 7)
    extras = np.minimum(touched - (first > 0) - (last > first), tuning.MOST_EXTRA_DETECTORS).astype(
        np.uint8
    )
    slots = np.vstack([graph.slots(batch) for batch in batches])
    return slots, extras, hashes.copy(), middle != 0


def outcome_odds(active: ActiveFaults, starts: Integers) -> Floats:
    """Each outcome's odds. The entry of a fault's zero combination is never used."""
    faults = owners(starts)
    logs = (active.log_odds - np.where(active.table_of < 0, np.log(np.diff(starts) - 1), 0))[faults]
    tabled = np.flatnonzero(active.table_of[faults] >= 0)
    own = faults[tabled]
    logs[tabled] += active.value_logs[
        active.table_starts[active.table_of[own]] + tabled - starts[own]
    ]
    return np.asarray(np.exp(logs))


def _log_sums_onward(steps: Integers, lengths: Floats) -> Floats:
    """ln Σ exp(−length) over the paths from each state to the last."""
    onward = np.zeros(steps[:, 1].max() + 1)
    runs = list(pairwise(starts_of(steps[:, 0], len(onward) - 1)))
    for state, (first, stop) in reversed(list(enumerate(runs))):
        logs = onward[steps[first:stop, 1]] - lengths[steps[first:stop, 2]]
        onward[state] = np.logaddexp.reduce(logs, initial=-np.inf)
    return onward
