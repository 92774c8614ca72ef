"""Scores decoders on measured shots, and in the same way on the shots of their model."""

from collections.abc import Iterable, Sequence

import numpy as np
from numpy.typing import NDArray

from qudec.cli.foreign_shots import refuse
from qudec.cli.predicting import Predictor
from qudec.cli.shot_input import Batch
from qudec.models.belonging.observables import foreign_observables
from qudec.models.belonging.twin import Shots, shots_to_check
from qudec.models.formats.shots import batch_shots
from qudec.models.model import ErrorModel
from qudec.sampling.scores import Answers, Scores
from qudec.workflow.display.progress_bar import ProgressBar

_FEWEST_MODEL_SHOTS = 1000
_ENOUGH_FAILURES = 200  # on the model's shots, for a rate within about 15%


class Scorer:
    """Each result is a list, with the `Scores` of each of the `min_gaps`."""

    def __init__(
        self,
        model: ErrorModel,
        decoders: Sequence[Predictor],
        min_gaps: Sequence[float] | None,
        post_selects: bool,
    ) -> None:
        self._model, self._decoders, self._min_gaps = model, decoders, min_gaps
        self._marked = _marked_detectors(model) if post_selects else np.zeros(0, np.intp)

    def of_shots(self, batches: Iterable[Batch], names: tuple[str, str] | None) -> list[Scores]:
        """With the `names` of the model and of the shots, it refuses foreign observables."""
        every, held = self._new_scores(), []
        room = shots_to_check(self._model) if names else 0
        for detectors, observables in batches:
            assert observables is not None
            answers = self._add(every, detectors, observables)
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
        counts = len(self._decoders), self._model.num_observables
        gaps: Sequence[float | None] = self._min_gaps or [None]
        return [Scores(*counts, gap) for gap in dict.fromkeys(gaps)]

    def _add(self, every: list[Scores], detectors: Shots, observables: Shots) -> Answers:
        """Return the first decoder's answers."""
        answers = [each.answers(detectors, bool(self._min_gaps)) for each in self._decoders]
        is_selected = np.count_nonzero(detectors[:, self._marked], axis=1) == 0
        for scores in every:
            scores.add(answers, observables, is_selected)
        return answers[0]

    def _predict(self, detectors: Shots) -> Shots:
        return self._decoders[0].answers(detectors, with_gaps=False).predictions


def _marked_detectors(model: ErrorModel) -> NDArray[np.intp]:
    """As sinter marks them for post-selection."""
    fourth = np.zeros((0, 0)) if model.coordinates is None else model.coordinates[:, 3:4]
    if not len(marked := np.flatnonzero(np.nan_to_num(fourth))):
        raise ValueError(
            "--post-select goes by the detectors whose fourth coordinate is not 0, and this model "
            "has none. Mark them, as in DETECTOR(2, 4, 0, 1), or remove the flag."
        )
    return marked
