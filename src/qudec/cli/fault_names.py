"""How `explain` and `distance` name faults: by their gates, or else by their place in a model."""

from collections.abc import Iterable, Iterator
from contextlib import suppress

from qudec.decoders.explanation.outcomes import Outcome, Outcomes
from qudec.models.model_file import ModelFile, read_model_file
from qudec.models.noise.circuit import MemoryNoise
from qudec.models.registry import memory_circuit
from qudec.models.setting import Setting
from qudec.support.files.access import StrPath


def locating_file(path: StrPath, file: ModelFile) -> ModelFile:
    """The file as a Circuit, which knows its faults' gates, unless only stim can read it."""
    if file.stim_circuit is not None:
        with suppress(ValueError):
            return read_model_file(path, by_stim=False)
    return file


def locating_setting(setting: Setting) -> ModelFile:
    """A built-in model, with its circuit if that has the same faults in the same order."""
    code, noise = setting.code, setting.noise
    if code and isinstance(noise, MemoryNoise) and not setting.model.has_heralds:
        with suppress(ValueError):  # not every code and noise can be written as a circuit
            circuit = memory_circuit(code, noise)
            if circuit.error_model().num_faults == setting.model.num_faults:
                return ModelFile(setting.model, circuit)
    return ModelFile(setting.model)


def fault_lines(
    file: ModelFile, outcomes: Outcomes, faults: Iterable[tuple[int, Outcome]]
) -> Iterator[str]:
    """A line for each fault: where it strikes, and what it adds to detectors and observables."""
    model, count = file.model, file.model.num_detectors
    for fault, outcome in faults:
        effect = outcomes.effect(fault, outcome)
        if outcomes.is_heralded[fault]:
            effect[int(model.heralds[fault])] = 1
        terms = [
            f"D{target}={value}" if target < count else f"L{target - count}={value}"
            for target, value in sorted(effect.items())
        ]
        yield f"  fault {fault}{_place(file, fault)} adds {' '.join(terms) or 'nothing'}"


def _place(file: ModelFile, fault: int) -> str:
    if file.circuit is not None:
        return f" ({file.circuit.locate(fault)})"
    # The lines of a model that stim made are in no file of the user's.
    if file.model.places is None or file.stim_circuit is not None:
        return ""
    return f" ({file.model.place(fault)})"
