"""Say what is likely to be wrong with shots that do not look like their model's."""

import numpy as np

from qudec.models.calibration.belonging import agreement
from qudec.models.formats.b8_stride import is_padded_at, other_stride
from qudec.models.formats.shots import Shots, pack_bits
from qudec.models.model_file import ModelFile

_RAW = "If they are raw measurements, add --measurements."
_OTHER_EXPERIMENT = "Are they of another distance, basis or number of rounds, or in another order?"


def doubt(file: ModelFile, detectors: Shots, observables: Shots | None, is_packed: bool) -> str:
    """Empty if the shots pass. `is_packed` ones came as b8, which marks no end of a shot."""
    if is_packed and (cause := _other_width(file, detectors, observables)):
        return cause
    found = agreement(file.model, detectors)
    rates = f"{found.lit:.2%} of the detectors are lit, and the model expects "
    rates += f"{found.expected_lit:.2%}."
    if found.is_too_noisy:
        return f"{rates} {_RAW} Else check the format, and the model's error rate."
    if found.is_too_quiet:
        return f"{rates} Check the format, and the model's error rate."
    if found.is_uncorrelated:
        return (
            f"Detectors that share a fault light together {max(found.correlation, 0):.0%} as much "
            f"as the model says. {_OTHER_EXPERIMENT}"
        )
    return ""


def _other_width(file: ModelFile, detectors: Shots, observables: Shots | None) -> str:
    model, circuit = file.model, file.stim_circuit
    packed = pack_bits(detectors if observables is None else np.hstack([detectors, observables]))
    appended = model.num_detectors + model.num_observables
    stride = -(-appended // 8) if is_padded_at(packed, appended) else other_stride(packed)
    if stride is None:
        return ""
    causes = [
        (appended, "If they end in their observables, add --appended-observables."),
        (model.num_detectors, "If they hold no observables, remove --appended-observables."),
        (circuit.num_measurements if circuit else 0, _RAW),
    ]
    likely = [advice for bits, advice in causes if -(-bits // 8) == stride]
    return " ".join(
        [
            f"Its bytes repeat every {stride}, where a shot was read as {packed.shape[1]}.",
            *(likely or [_OTHER_EXPERIMENT]),
            *[_RAW] * (circuit is None),
        ]
    )
