"""Notices observables that are not those of the shots: they ignore what a decoder predicts."""

from collections.abc import Callable, Iterator

import numpy as np

from qudec.models.belonging.twin import Shots, twin_of
from qudec.models.faults import Faults

_SURE = 4.0  # standard errors
_WORST_DEVICE = 5  # its logical errors are at most so many times as frequent as its twin's
_LEAST_AGREEMENT = 0.15  # a device that may have this much is never refused
_TWIN_SHOTS = 4096


def foreign_observables(
    model: Faults,
    detectors: Shots,
    observables: Shots,
    predictions: Shots,
    predict: Callable[[Shots], Shots],
) -> str:
    """The likely cause, or nothing. `predict` is the decoder that made the predictions.

    Past its threshold, or after very many rounds, a device's observables are random too. But then
    so are its twin's.
    """
    of_twin = None
    for j, predicted in enumerate(predictions.T):
        kappa, error = _agreement(predicted, observables[:, j])
        if kappa > _SURE * error or (top := kappa + _SURE * error) >= 1:
            continue
        cause = f"The measured L{j} does not follow its predictions."
        for advice, mended in _mendings(j, predicted, observables, model.dimension):
            kappa, error = _agreement(predicted, mended)
            if kappa - _SURE * error > max(top, _LEAST_AGREEMENT):
                return f"{cause} {advice}"
        if top < _LEAST_AGREEMENT and not _follows_detectors(model, j, detectors, observables):
            if of_twin is None:
                shots, flips = twin_of(model, detectors).sample(_TWIN_SHOTS, seed=0)
                of_twin = predict(shots)
            kappa, error = _agreement(of_twin[:, j], flips[:, j])
            if kappa > _SURE * error and top < kappa**_WORST_DEVICE:
                return (
                    f"{cause} Check that the observables are of these very shots, in their order."
                )
    return ""


def _agreement(predicted: Shots, measured: Shots) -> tuple[float, float]:
    """How far a predicted flip comes true, from 0 by chance to 1 always; and the error of that."""
    flips = predicted[predicted != 0]
    if not len(flips):
        return 0.0, np.inf
    chance = np.bincount(measured, minlength=flips.max() + 1)[flips].mean() / len(measured)
    room = max(1 - chance, 1 / len(measured))
    error = np.sqrt((chance * room + 2 / len(flips)) / len(flips))
    return float(((measured[predicted != 0] == flips).mean() - chance) / room), float(error / room)


def _follows_detectors(model: Faults, j: int, detectors: Shots, observables: Shots) -> bool:
    """One dead ancilla can spoil the predictions, but flips still fire the detectors near them."""
    generators, flips = model.generator_matrix(), observables[:, j] != 0
    flipping = generators[generators[:, [model.num_detectors + j]].nonzero()[0]]
    events = np.count_nonzero(
        detectors[:, np.unique(flipping[:, : model.num_detectors].indices)], 1
    )
    excess = (events - events.mean()) @ flips
    return bool(excess > _SURE * np.sqrt(len(flips)) * events.std() * flips.std())


def _mendings(j: int, predicted: Shots, observables: Shots, d: int) -> Iterator[tuple[str, Shots]]:
    """What a lab may have got wrong, as advice, and the values once that is followed."""
    own = observables[:, j].astype(np.int64)
    offset = int(np.bincount((own - predicted) % d).argmax())
    yield f"Its sign is opposite to that of the detectors. Negate it mod {d}.", -own % d
    yield f"It is {offset} without noise. Subtract that mod {d}.", (own - offset) % d
    for k, other in enumerate(observables.T):
        yield f"They fit L{k} instead. Give the observables in the model's order.", other
