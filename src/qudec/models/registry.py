"""Finds codes and noise by name, and makes the error model of a pair."""

import inspect
from collections.abc import Mapping
from dataclasses import fields, replace
from typing import Any

from qudec.models.assembly import assembled
from qudec.models.circuits.circuit import Circuit
from qudec.models.codes.base import Code
from qudec.models.codes.bicycle import BicycleCode
from qudec.models.codes.colour import ColourCode
from qudec.models.codes.css import CSSCode
from qudec.models.codes.planar import PlanarCode
from qudec.models.codes.rotated import RotatedCode
from qudec.models.codes.toric import ToricCode
from qudec.models.codes.xzzx import XZZXCode
from qudec.models.model import MAX_DETECTORS, ErrorModel
from qudec.models.noise.base import Noise, RepeatedNoise
from qudec.models.noise.circuit import MEMORY, CircuitNoise
from qudec.models.noise.code_capacity import CodeCapacityNoise
from qudec.models.noise.decoherence import DecoherenceNoise
from qudec.models.noise.depolarizing import DepolarizingNoise
from qudec.models.noise.independent import IndependentNoise
from qudec.models.noise.phenomenological import PhenomenologicalNoise
from qudec.models.noise.tabled import BiasedNoise, PauliNoise, ShiftNoise
from qudec.support.checks import unknown_name

CODES: dict[str, type[Code]] = {
    kind.name: kind
    for kind in (ToricCode, PlanarCode, RotatedCode, XZZXCode, ColourCode, BicycleCode, CSSCode)
}
NOISES: dict[str, type[Noise]] = {
    kind.name: kind
    for kind in (
        *(IndependentNoise, DepolarizingNoise, BiasedNoise, ShiftNoise, PauliNoise),
        *(PhenomenologicalNoise, CircuitNoise, DecoherenceNoise),
    )
}


def code_options(name: str) -> dict[str, bool]:
    """The options of a code, and whether each must be given."""
    if name not in CODES:
        raise unknown_name("code", name, CODES)
    parameters = inspect.signature(CODES[name]).parameters
    own = (each for key, each in parameters.items() if key not in ("size", "dimension"))
    return {each.name: each.default is each.empty for each in own}


def make_code(name: str, size: int | None, dimension: int, **options: Any) -> Code:
    """A code without sizes takes None for its size, or its own label."""
    valid = code_options(name)
    for option in options.keys() - valid:
        raise unknown_name(f"option of the {name} code", option, valid)
    if missing := [option for option, needed in valid.items() if needed and option not in options]:
        raise ValueError(
            f"the {name} code needs {', '.join(missing)}, as in {{name: {name}, ...}}."
        )
    if CODES[name].has_sizes:
        options["size"] = size
    code = CODES[name](dimension=dimension, **options)
    if size not in (None, code.size):
        raise ValueError(
            f"this {name} code has no sizes but {code.size}, the number of its qudits; got {size}. "
            "Leave the size out."
        )
    return code


def noise_options(name: str) -> dict[str, Any]:
    """The options of a noise, with their defaults."""
    if name not in NOISES:
        raise unknown_name("noise", name, NOISES)
    return {field.name: field.default for field in fields(NOISES[name])[1:]}


def make_noise(name: str, p: float, **options: Any) -> Noise:
    valid = noise_options(name)
    for option in options.keys() - valid:
        raise unknown_name(f"option of {name} noise", option, valid)
    return NOISES[name](p=p, **options)


def hashing_bound(
    noise: str, options: Mapping[str, Any], dimension: int, code: str = ""
) -> float | None:
    """The p at the hashing bound of a table's row; None where no such bound applies.

    That of X errors alone takes as many Z errors for granted, which only a CSS code keeps apart.

    >>> round(hashing_bound("biased", {"bias": 100}, 2), 4)
    0.3901
    """
    if noise not in NOISES or not issubclass(kind := NOISES[noise], CodeCapacityNoise):
        return None
    if kind.paulis == 1 and code in CODES and not CODES[code].is_css:
        return None
    return make_noise(noise, 0, **options).hashing_bound(dimension)


def is_memory(noise: str, options: Mapping[str, Any]) -> bool:
    """Whether a table's row is of a memory. Other people's are taken to be.

    >>> is_memory("circuit", {"basis": "x"}), is_memory("circuit", {"experiment": "stability"})
    (True, False)
    """
    return noise not in NOISES or options.get("experiment", MEMORY) == MEMORY


def check_pair(code: Code, noise: Noise) -> None:
    """Refuse a code and a noise that do not go together."""
    if not isinstance(code, Code) or not isinstance(noise, Noise):
        raise TypeError(
            "Give a code and then a noise, such as a ToricCode and an IndependentNoise, in that "
            f"order; got {type(code).__name__} and {type(noise).__name__}."
        )
    noise.check(code)


def check_size(code: Code, noise: Noise) -> None:
    """Refuse a pair whose model would be too large, before any of it is built."""
    if (detectors := noise.num_detectors(code) + noise.num_heralds(code)) > MAX_DETECTORS:
        raise ValueError(
            f"{noise.name} noise on the {code.name} code of size {code.size} has {detectors:,} "
            f"detectors, past the limit of {MAX_DETECTORS:,}. Lower the size or the rounds."
        )


def error_model(code: Code, noise: Noise) -> ErrorModel:
    """List the faults of a noise on a code.

    Args:
        code: A code, such as RotatedCode(5, 3).
        noise: A noise, such as CircuitNoise(0.001).

    Returns:
        The ErrorModel, which keeps both as its `code` and its `noise`.

    >>> error_model(RotatedCode(size=3, dimension=3), IndependentNoise(p=0.1))
    <ErrorModel: dimension 3, 4 detectors, 1 observables, 9 faults>
    """
    check_pair(code, noise)
    check_size(code, noise)
    model = (
        memory_circuit(code, noise).error_model() if noise.has_leakage else assembled(code, noise)
    )
    model.code, model.noise = code, noise
    return model


def memory_circuit(code: Code, noise: Noise) -> Circuit:
    """Write the experiment of a noise on a code as a circuit, to sample or to edit.

    Args:
        code: A code, such as RotatedCode(5, 3).
        noise: A noise, such as CircuitNoise(0.001).

    Returns:
        The Circuit. Its model has the faults of `error_model(code, noise)`, but each herald
        stands among the detectors where its erasure occurs. At d = 2, stim reads its text,
        unless it has leakage, which needs deltakit-stim.

    >>> memory_circuit(RotatedCode(size=3, dimension=3), CircuitNoise(p=0.001))
    <Circuit: dimension 3, 33 measurements, 24 detectors, 1 observables>
    """
    check_pair(code, noise)
    # The rounds stand in a REPEAT block, so they cost nothing here.
    check_size(code, replace(noise, rounds=1) if isinstance(noise, RepeatedNoise) else noise)
    return Circuit(noise.circuit_text(code))
