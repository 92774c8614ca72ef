"""Which shots are kept: the one rule of `qudec score` and of studies."""

import math
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from qudec.decoders.adapter import Adapter
from qudec.models.model import ErrorModel

Mask = NDArray[np.bool_]

SELECTION_KEYS = ("min_gap", "post_select")  # of a study


class Answers(NamedTuple):
    """What a decoder says of each shot of a batch."""

    predictions: NDArray[np.integer]
    is_discarded: Mask  # by the decoder itself, as one of sinter may
    gaps: NDArray[np.float64]


@dataclass(frozen=True)
class PostSelection:
    """A shot is kept if it `passes` before it is decoded, and its answer is then `trusted`.

    >>> PostSelection(min_gap=3.0).as_config(), PostSelection().as_config()
    ({'min_gap': 3}, {})
    """

    min_gap: float | None = None
    post_select: bool = False  # on the marked detectors

    def __bool__(self) -> bool:
        return self.post_select or self.min_gap is not None

    def as_config(self) -> dict[str, Any]:
        """A study's keys, which its tables list among the decoder's options."""
        keys: dict[str, Any] = {}
        if (gap := self.min_gap) is not None:
            keys["min_gap"] = int(gap) if math.isfinite(gap) and gap == int(gap) else gap
        return keys | ({"post_select": True} if self.post_select else {})

    def check(self, name: str, decoder: Any, model: ErrorModel) -> None:
        """Raise a ValueError unless this decoder and its model have what the rule reads."""
        if self.min_gap is not None and not hasattr(decoder, "predict_with_gaps"):
            raise ValueError(
                f"{name} gives no gaps here. Use auto without a window, or ask for no least gap."
            )
        if self.post_select and not len(marked_detectors(model)):
            raise ValueError(
                "post-selection goes by the detectors whose fourth coordinate is not 0, and this "
                "model has none. Mark them in a circuit, as in DETECTOR(2, 4, 0, 1), or do not "
                "post-select on detectors."
            )

    def passes(self, model: ErrorModel, detectors: NDArray[np.integer]) -> Mask:
        """Whether each shot is free of detection events at the marked detectors."""
        marked = marked_detectors(model) if self.post_select else np.zeros(0, np.intp)
        return np.asarray(~detectors[:, marked].any(axis=1))

    def trusted(self, answers: Answers) -> Mask:
        if self.min_gap is None:
            return ~answers.is_discarded
        return ~answers.is_discarded & (answers.gaps >= self.min_gap)


KEEP_ALL = PostSelection()


def marked_detectors(model: ErrorModel) -> NDArray[np.intp]:
    """Those with a fourth coordinate that is not 0, which is how sinter marks them."""
    fourth = np.zeros((0, 0)) if model.coordinates is None else model.coordinates[:, 3:4]
    return np.flatnonzero(np.nan_to_num(fourth))


def answers_of(
    adapter: Adapter, decoder: Any, model: ErrorModel, detectors: NDArray[Any], with_gaps: bool
) -> Answers:
    """Gaps take longer, and are 0 unless they are asked for."""
    none_discarded, no_gaps = np.zeros(len(detectors), np.bool_), np.zeros(len(detectors))
    if with_gaps:
        predictions, gaps = adapter.predictions_with_gaps(decoder, model, detectors)
        return Answers(predictions, none_discarded, gaps)
    if hasattr(decoder, "predict_with_discards"):
        return Answers(*adapter.predictions_with_discards(decoder, model, detectors), no_gaps)
    return Answers(adapter.classes(decoder, model, detectors), none_discarded, no_gaps)
