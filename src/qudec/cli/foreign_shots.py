"""Refuse shots that are not their model's, and say what is likely to be wrong with them."""

import numpy as np

from qudec.models.belonging.detectors import OTHER_EXPERIMENT, foreign_detectors
from qudec.models.formats.b8_stride import is_padded_at, other_stride
from qudec.models.formats.shots import Shots, pack_bits
from qudec.models.model_file import ModelFile

RAW_ADVICE = "If they are raw measurements, add --measurements."


def refuse(cause: str, shots_name: str, model_name: str) -> None:
    """Unless there is no `cause`."""
    if cause:
        raise ValueError(
            f"the shots of {shots_name} do not belong to {model_name}. {cause} To use them as "
            "they are, add --trust-shots."
        )


def doubt(file: ModelFile, detectors: Shots, observables: Shots | None, is_packed: bool) -> str:
    """Empty if the shots pass. `is_packed` ones came as b8, which marks no end of a shot."""
    if is_packed and (cause := _other_width(file, detectors, observables)):
        return cause
    return foreign_detectors(file.model, detectors)


def of_raw_records(cause: str) -> str:
    """A cause's first sentence is its symptom. The rest advises those who bring detectors."""
    return (
        f"{cause.partition('. ')[0]}. The circuit made these detectors from the records, so check "
        "that the device ran this circuit, with the same signs in its gates, and that the columns "
        "are in the order of its measurements."
    )


def _other_width(file: ModelFile, detectors: Shots, observables: Shots | None) -> str:
    model, circuit = file.model, file.any_circuit
    packed = pack_bits(detectors if observables is None else np.hstack([detectors, observables]))
    appended = model.num_detectors + model.num_observables
    stride = -(-appended // 8) if is_padded_at(packed, appended) else other_stride(packed)
    if stride is None:
        return ""
    causes = [
        (appended, "If they end in their observables, add --appended-observables."),
        (model.num_detectors, "If they hold no observables, remove --appended-observables."),
        (circuit.num_measurements if circuit else 0, RAW_ADVICE),
    ]
    likely = [advice for bits, advice in causes if -(-bits // 8) == stride]
    advice = likely or [OTHER_EXPERIMENT]
    if circuit is None:
        advice.append("If they are raw measurements, add their circuit with --circuit.")
    symptom = f"Their bytes repeat every {stride}, where a shot was read as {packed.shape[1]}."
    return " ".join([symptom, *advice])
