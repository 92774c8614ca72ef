"""Explains shots of one model: it splits a shot into pieces, and hands those to faults."""

from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike

from qudec.decoders.explanation.assignment import Assignment, Explanation
from qudec.decoders.explanation.outcomes import Outcomes
from qudec.decoders.explanation.pieces import GrownPieces, RelayPieces, splitter
from qudec.models.codes.base import ABSENT
from qudec.models.faults import Faults
from qudec.models.heralds import firing_chances
from qudec.support.algebra.spans import Row, added
from qudec.support.errors import UnexplainedShotError


class Explainer:
    """Keep one for all the shots of a model, since it remembers what it has worked out."""

    def __init__(self, model: Faults) -> None:
        self.outcomes = outcomes = Outcomes(model)
        self._heralded = np.flatnonzero((model.heralds != ABSENT) & (model.probabilities > 0))
        self._shares = (firing_chances(model) * (1 - model.misses))[model.herald_detectors]
        self._usual_total: Row = {}
        for fault, outcome in outcomes.usual.items():
            effect = outcomes.effect(fault, outcome)
            self._usual_total = added(self._usual_total, effect, 1, outcomes.d)

    def __reduce__(self) -> tuple[type, tuple[Faults]]:
        """A decoder that has explained a shot can still be sent to another process."""
        return Explainer, (self.outcomes.model,)

    def explain(self, detectors: ArrayLike, observables: ArrayLike) -> Explanation:
        """Likely faults that add up to one shot's `detectors` and to these `observables`."""
        model = self.outcomes.model
        shot = np.concatenate([detectors, observables]).astype(np.int64)
        flags = shot[model.herald_detectors]
        fired = self._heralded[shot[model.heralds[self._heralded]] != 0]
        outcomes = self.outcomes.given(fired)
        if not np.where(flags == 0, self._shares < 1, (flags == 1) & (self._shares > 0)).all():
            raise UnexplainedShotError(
                0, "one of its heralds has a value that the model rules out."
            )
        shot[model.herald_detectors] = 0
        events = np.flatnonzero(shot)
        total = dict(zip(events.tolist(), shot[events].tolist(), strict=True))
        total = added(total, self._usual_total, -1, outcomes.d)

        assignment = Assignment(outcomes, fired.tolist())
        pieces: list[Row] | None = []
        among = fired.tolist() or None
        if total and not (len(fired) < 2 and assignment.add_as_one_fault(total, among)):
            pieces = self._splitter.split(total, fired, outcomes.fires)
        if pieces is None or not assignment.add(pieces):
            raise UnexplainedShotError(
                0,
                "no outcomes that the model allows give both its detectors and the predicted "
                "observables. Check that the shot comes from this model, or try the decoder exact.",
            )
        assignment.merge_pairs()
        return assignment.explanation()

    @cached_property
    def _splitter(self) -> RelayPieces | GrownPieces:
        return splitter(self.outcomes)
