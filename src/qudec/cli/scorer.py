"""Scores decoders on measured shots, and in the same way on the shots of their model."""

from collections.abc import Iterable, Sequence
from itertools import product

import numpy as np

from qudec.cli.foreign_shots import refuse
from qudec.cli.predicting import Predictor
from qudec.cli.shot_input import Batch
from qudec.models.belonging.observables import foreign_observables
from qudec.models.belonging.twin import Shots, shots_to_check
from qudec.models.circuits.readout import Priors
from qudec.models.formats.shots import batch_shots
from qudec.models.model import ErrorModel
from qudec.sampling.post_selection import Answers, PostSelection
from qudec.sampling.scores import Scores
from qudec.workflow.display.progress_bar import ProgressBar

_FEWEST_MODEL_SHOTS = 1000
_ENOUGH_FAILURES = 200  # on the model's shots, for a rate within about 15%


class Scorer:
    """Each result is a list, with the `Scores` of each of the `selections`."""

    def __init__(
        self, model: ErrorModel, decoders: Sequence[Predictor], selections: Sequence[PostSelection]
    ) -> None:
        self._model, self._decoders, self._selections = model, decoders, selections
        self._needs_gaps = any(each.min_gap is not None for each in selections)
        for decoder, selection in product(decoders, selections):
            decoder.check(selection)

    def of_shots(self, batches: Iterable[Batch], names: tuple[str, str] | None) -> list[Scores]:
        """With the `names` of the model and of the shots, it refuses foreign observables."""
        every, held = self._new_scores(), []
        room = shots_to_check(self._model) if names else 0
        for detectors, observables, priors in batches:
            assert observables is not None
            answers = self._add(every, detectors, observables, priors)
            if room > 0:
                room -= len(detectors)
                kept = ~answers.is_discarded
                held.append((detectors[kept], observables[kept], answers.predictions[kept]))
        if names and held:
            detectors, observables, predictions = map(np.concatenate, zip(*held, strict=True))
            cause = foreign_observables(
                self._model, detectors, observables, predictions, self._predict
            )
            refuse(cause, names[1], names[0])
        return every

    def of_model(self, most_shots: int, bar: ProgressBar) -> list[Scores]:
        """On as many shots, unless fewer show enough failures."""
        every, most = self._new_scores(), max(most_shots, _FEWEST_MODEL_SHOTS)
        step = batch_shots(self._model.num_detectors)
        for first in range(0, most, step):
            self._add(every, *self._model.sample(min(step, most - first), 0, first_shot=first))
            failures = min(scores.failures[:, 0].min() for scores in every)
            if failures >= _ENOUGH_FAILURES:
                break
            bar.show(max((first + step) / most, failures / _ENOUGH_FAILURES))
        return every

    def _new_scores(self) -> list[Scores]:
        return [Scores(len(self._decoders), self._model, each) for each in self._selections]

    def _add(
        self,
        every: list[Scores],
        detectors: Shots,
        observables: Shots,
        priors: Priors | None = None,
    ) -> Answers:
        """Return the first decoder's answers."""
        answers = [each.answers(detectors, self._needs_gaps, priors) for each in self._decoders]
        for scores in every:
            scores.add(answers, detectors, observables)
        return answers[0]

    def _predict(self, detectors: Shots) -> Shots:
        return self._decoders[0].answers(detectors, with_gaps=False).predictions
