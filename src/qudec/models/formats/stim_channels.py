"""The channels of a stim circuit whose errors exclude each other, which its model cannot hold."""

import re
from typing import Any

_EXCLUSIVE = re.compile(r"^ *(?:PAULI_CHANNEL_|ELSE_CORRELATED_ERROR|(HERALDED_))", re.MULTILINE)


class ExclusiveErrorsWarning(UserWarning):
    """A decoder takes errors as independent that in the circuit exclude each other."""


def has_exclusive_errors(circuit: Any) -> bool:
    """Some tables are the same as independent errors, and stim finds those."""
    if not (found := _EXCLUSIVE.findall(str(circuit))) or any(found):
        return bool(found)
    try:
        circuit.detector_error_model(allow_gauge_detectors=True)
    except ValueError:
        return True
    return False
