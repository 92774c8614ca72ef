"""A file that gives a model: the model itself, or a circuit."""

import re
from contextlib import suppress
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import Any

from qudec.models.circuits.circuit import Circuit
from qudec.models.formats.chp import chp_lines, is_chp
from qudec.models.formats.circuit_facts import CircuitFacts, circuit_facts
from qudec.models.formats.text import read_text
from qudec.models.model import ErrorModel, as_error_model
from qudec.support.files.access import StrPath

_RECORD = re.compile(r"^[^#\n\"]*rec\[-", re.MULTILINE)  # a model has one only in a label


@dataclass(frozen=True)
class ModelFile:
    """stim analyses the circuits that it can read, and converts their records."""

    model: ErrorModel
    circuit: Circuit | None = None
    stim_circuit: Any = None

    @property
    def any_circuit(self) -> Any:
        return self.circuit if self.stim_circuit is None else self.stim_circuit

    @cached_property
    def facts(self) -> CircuitFacts:
        return circuit_facts(self.any_circuit)


def read_model_file(path: StrPath, by_stim: bool = True) -> ModelFile:
    """Read a .qdem, a .dem, a .qstim, a .stim or a .chp. A ValueError names the file.

    Without `by_stim`, every circuit is read as a Circuit, which can locate its model's faults.
    """
    suffix = Path(path).suffix.lower()
    try:
        text = read_text(str(path))
        if is_chp(path, text):
            circuit = Circuit.from_lines(chp_lines(text))
        elif suffix not in (".stim", ".qstim") and not _RECORD.search(text):
            return ModelFile(ErrorModel.from_text(text))
        elif by_stim and suffix != ".qstim" and (theirs := _stim_circuit(text)) is not None:
            return ModelFile(as_error_model(theirs), stim_circuit=theirs)
        else:
            circuit = Circuit(text)
        return ModelFile(circuit.error_model(), circuit)
    except (ValueError, IndexError) as error:  # stim raises both
        raise ValueError(f"{path}: {error}") from None


def _stim_circuit(text: str) -> Any:
    with suppress(ImportError, ValueError):
        import stim

        return stim.Circuit(text)
    return None


def read_decodable_file(path: StrPath) -> ModelFile:
    """The same, for a model that must have something to decode."""
    file = read_model_file(path)
    if not file.model.num_detectors or not file.model.num_observables:
        raise ValueError(
            f"{path} has {file.model.num_detectors} detectors and {file.model.num_observables} "
            "observables. Decoding needs at least one of each."
        )
    return file
