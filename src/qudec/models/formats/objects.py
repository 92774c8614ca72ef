"""Take stim's and sdim's objects. Whoever holds one has imported its library, so this does not."""

import operator
import sys
from contextlib import suppress
from functools import partial
from typing import Any, cast

from qudec.models.circuits.parser import parse
from qudec.models.circuits.stim_gates import exact_lines
from qudec.models.faults import Faults
from qudec.models.formats import limits
from qudec.models.formats.dem import read_dem, read_plain_dem
from qudec.models.formats.fault_list import FaultList
from qudec.models.formats.stim_channels import has_exclusive_errors


def from_object(source: Any) -> Faults:
    """Convert a Circuit, or a model or a circuit of stim or sdim."""
    if is_a(source, "qudec", "Circuit"):
        return cast(Faults, source.error_model())
    if is_a(source, "stim", "DetectorErrorModel") or is_stim_circuit(source):
        return from_stim(source)
    if is_a(source, "sdim.dem", "DetectorErrorModel") or is_a(source, "sdim", "Circuit"):
        return from_sdim(source)
    raise TypeError(
        "Expected a qudec.ErrorModel or Circuit, or a DetectorErrorModel or Circuit of stim or "
        f"sdim; got {_type_name(source)}."
    )


def from_stim(source: Any, allow_gauge_detectors: bool = False) -> Faults:
    """Convert a stim.DetectorErrorModel or a stim.Circuit. Lines are those of the printed model."""
    if is_a(source, "deltakit_stim", "Circuit"):  # its own model leaves the leaks' chances out
        limits.check_counts(source.num_detectors, source.num_observables)
        return _walked(source, allow_gauge_detectors)
    if is_a(source, "stim", "Circuit"):
        limits.check_counts(source.num_detectors, source.num_observables)
        return _from_stim_circuit(source, allow_gauge_detectors)
    if not is_a(source, "stim", "DetectorErrorModel"):
        raise TypeError(
            "from_stim takes a stim.DetectorErrorModel or a stim.Circuit; got "
            f"{_type_name(source)}. Use from_text for text and from_file for a path."
        )
    return (read_dem if allow_gauge_detectors else read_plain_dem)(str(source))


def _from_stim_circuit(circuit: Any, allow_gauge_detectors: bool) -> Faults:
    stims_model = str(_analysed(circuit, allow_gauge_detectors))
    if not has_exclusive_errors(circuit):
        return read_dem(stims_model, trust_splits=False)
    exact = _walked(circuit, allow_gauge_detectors)
    exact.stims_model = stims_model
    return exact


def _walked(circuit: Any, allow_gauge_detectors: bool) -> Faults:
    """The model that our own walk through the circuit gives."""
    from qudec.models.circuits.effects import effects_of  # these import SciPy, which is slow
    from qudec.models.circuits.faults import circuit_faults
    from qudec.models.circuits.program import compiled

    program = compiled(*parse(enumerate(exact_lines(circuit), 1)))
    return circuit_faults(program, effects_of(program, allow_gauge_detectors))[0]


def _analysed(circuit: Any, allow_gauge_detectors: bool) -> Any:
    """The circuit's model, decomposed as far as stim can. The rest is left to the decoder."""
    analyse = partial(circuit.detector_error_model, approximate_disjoint_errors=True)
    with suppress(ValueError):  # stim gives up on a channel that touches over 15 detectors
        return analyse(
            decompose_errors=True,
            ignore_decomposition_failures=True,
            allow_gauge_detectors=allow_gauge_detectors,
        )
    try:
        return analyse(allow_gauge_detectors=allow_gauge_detectors)
    except ValueError as error:
        analyse(allow_gauge_detectors=True)  # raises again if gauge detectors are not the cause
        raise ValueError(
            "Some of this circuit's detectors are random even without noise. If they are meant to "
            f"be, use ErrorModel.from_stim(circuit, allow_gauge_detectors=True). stim says: {error}"
        ) from error


def from_sdim(source: Any) -> Faults:
    """Convert an sdim.dem.DetectorErrorModel or an sdim.Circuit."""
    if is_a(source, "sdim", "Circuit"):
        from sdim.dem import DetectorErrorModel

        source = DetectorErrorModel.from_circuit(source, check_dimension_prime=False)
    if not is_a(source, "sdim.dem", "DetectorErrorModel"):
        raise TypeError(
            "from_sdim takes an sdim.dem.DetectorErrorModel or an sdim.Circuit; got "
            f"{_type_name(source)}. Use from_text for text and from_file for a path."
        )
    dimension = limits.checked_dimension(source.dimension)
    limits.check_counts(source.num_detectors, source.num_observables)
    num_targets = source.num_detectors + source.num_observables
    faults = FaultList()
    for index, mechanism in enumerate(source.mechanisms):
        try:
            probability = float(mechanism.probability)
            if not 0 <= probability <= 1:
                raise ValueError(f"the probability must be from 0 to 1; got {probability}.")
            generators = [_checked_generator(each, num_targets) for each in mechanism.generators]
            faults.add(index, probability, generators, dimension)
        except (TypeError, ValueError) as error:
            raise ValueError(f"mechanism {index}: {error}") from None
    return faults.model(dimension, source.num_detectors, source.num_observables, "mechanism")


def _checked_generator(generator: dict[Any, Any], num_targets: int) -> dict[int, int]:
    entries = {operator.index(key): operator.index(value) for key, value in generator.items()}
    for target in entries:
        if not 0 <= target < num_targets:
            raise ValueError(f"targets must be from 0 to {num_targets - 1}; got {target}.")
    return entries


def is_stim_circuit(value: object) -> bool:
    return is_a(value, "stim", "Circuit") or is_a(value, "deltakit_stim", "Circuit")


def is_a(value: object, module: str, name: str) -> bool:
    return isinstance(value, getattr(sys.modules.get(module), name, ()))


def _type_name(value: object) -> str:
    return f"{type(value).__module__}.{type(value).__name__}".removeprefix("builtins.")
