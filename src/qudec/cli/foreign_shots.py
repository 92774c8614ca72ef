"""Say what is likely to be wrong with shots that do not look like their model's."""

import numpy as np

from qudec.models.calibration.belonging import Agreement, agreement
from qudec.models.formats.shots import Shots, pack_bits, unpack_bits
from qudec.models.model_file import ModelFile

_OTHER_EXPERIMENT = "Are they of another distance, basis or number of rounds, or in another order?"


def doubt(file: ModelFile, detectors: Shots, observables: Shots | None, is_packed: bool) -> str:
    """Empty if the shots pass. `is_packed` ones came as b8, which marks no end of a shot."""
    found = agreement(file.model, detectors)
    if is_packed and (cause := _other_width(file, found, detectors, observables)):
        return cause
    rates = f"{found.lit:.2%} of the detectors are lit, and the model expects "
    rates += f"{found.expected_lit:.2%}."
    if found.is_too_noisy:
        return (
            f"{rates} If they are raw measurements, add --measurements. Else check the format, "
            "and the model's error rate."
        )
    if found.is_too_quiet:
        return f"{rates} Check the format, and the model's error rate."
    if found.is_uncorrelated:
        return (
            f"Detectors that share a fault light together {max(found.correlation, 0):.0%} as much "
            f"as the model says. {_OTHER_EXPERIMENT} For raw measurements, add --measurements."
        )
    return ""


def _other_width(
    file: ModelFile, found: Agreement, detectors: Shots, observables: Shots | None
) -> str:
    """Read the same bytes with the observables, or without, and see if they fit better."""
    model = file.model
    is_appended = observables is not None
    data = pack_bits(detectors if observables is None else np.hstack([detectors, observables]))
    shot_bytes = -(-(model.num_detectors + model.num_observables * (not is_appended)) // 8)
    shots = data.size // shot_bytes
    if shot_bytes == data.shape[1] or not shots:
        return ""
    packed = data.ravel()[: shots * shot_bytes].reshape(shots, shot_bytes)
    if not agreement(model, unpack_bits(packed, model.num_detectors)).is_clearly_above(found):
        return ""
    fix = "Remove" if is_appended else "They seem to end in their observables: add"
    return f"They fit far better at {shot_bytes} bytes to a shot. {fix} --appended-observables."
