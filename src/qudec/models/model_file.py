"""A file that gives a model: the model itself, or a circuit of stim or sdim."""

import importlib
import re
import tempfile
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from qudec.models.formats.circuit_facts import CircuitFacts, circuit_facts
from qudec.models.formats.qdem import is_qdem
from qudec.models.formats.text import read_text
from qudec.models.formats.words import statements
from qudec.models.model import ErrorModel, as_error_model
from qudec.support.files.access import StrPath

_RECORD = re.compile(r"^[^#\n]*\srec\[-", re.MULTILINE)  # no .dem has one
_SDIM_HEADER = re.compile(r"^\s*#\s*\n\s*d \d+", re.MULTILINE)


@dataclass(frozen=True)
class ModelFile:
    model: ErrorModel
    facts: CircuitFacts
    stim_circuit: Any = None


def read_model_file(path: StrPath) -> ModelFile:
    """Read a .qdem, a .dem, a .stim or sdim's .chp. A ValueError names the file."""
    suffix = Path(path).suffix.lower()
    try:
        text = read_text(str(path))
        # Only by its name, because sdim runs a detector's expression as Python.
        if suffix == ".chp":
            circuit = _sdim_circuit(text)
            return ModelFile(as_error_model(circuit), circuit_facts(circuit))
        if is_qdem(next(statements(text), (0, ""))[1]):  # whose labels may name records
            return ModelFile(ErrorModel.from_text(text), CircuitFacts())
        if _SDIM_HEADER.search(text):
            raise ValueError("this looks like a circuit of sdim. Let its name end in .chp.")
        if suffix == ".stim" or _RECORD.search(text):
            circuit = _library("stim").Circuit(text)
            return ModelFile(as_error_model(circuit), circuit_facts(circuit), circuit)
        return ModelFile(ErrorModel.from_text(text), CircuitFacts())
    except (ValueError, IndexError) as error:  # stim raises both
        raise ValueError(f"{path}: {error}") from None


def read_decodable_file(path: StrPath) -> ModelFile:
    """The same, for a model that must have something to decode."""
    file = read_model_file(path)
    if not file.model.num_detectors or not file.model.num_observables:
        raise ValueError(
            f"{path} has {file.model.num_detectors} detectors and {file.model.num_observables} "
            "observables. Decoding needs at least one of each."
        )
    return file


def _sdim_circuit(text: str) -> Any:
    """By way of a copy, since sdim reads only paths, and only UTF-8."""
    if not _SDIM_HEADER.search(text):
        raise ValueError("a .chp has a line with only #, and then its dimension, such as d 3.")
    with tempfile.TemporaryDirectory() as folder:
        copy = Path(folder, "circuit.chp")
        copy.write_text(text, encoding="utf-8")
        try:
            return _library("sdim").read_circuit(str(copy))
        except (KeyError, TypeError, SyntaxError) as error:
            raise ValueError(f"sdim cannot read it: {error}") from None


def _library(name: str) -> Any:
    try:
        return importlib.import_module(name)
    except ImportError:
        raise ValueError(f"reading this circuit needs {name}: pip install {name}") from None
