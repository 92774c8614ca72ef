"""stim's rarer gates, which stim itself rewrites in our common ones, and its circuits as text."""

from collections.abc import Iterator
from importlib.util import find_spec
from typing import Any

from qudec.models.circuits.instructions import numbers_text
from qudec.models.circuits.language import SIGNATURES
from qudec.models.formats import limits


def is_installed() -> bool:
    return find_spec("stim") is not None


def rewritten(name: str, tag: str, arguments: str, targets: str) -> str:
    """Lines that do what a line of stim does. Empty if it needs no rewriting, or is not stim's."""
    has_sweep_bits = name in ("CX", "CZ") and "sweep" in targets
    if (name in SIGNATURES and not has_sweep_bits) or not is_installed():
        return ""
    import stim

    try:
        gate = stim.gate_data(name)
    except IndexError:
        return ""
    lines = ["I"]  # so that an instruction without effect is known too
    for step in stim.Circuit(f"{name}{f'({arguments})' * bool(arguments)} {targets}"):
        for group in step.target_groups():
            if gate.is_noisy_gate and not gate.produces_measurements:
                continue  # the noise that does nothing, such as I_ERROR
            if any(target.is_sweep_bit_target for target in group):
                continue  # sweep bits are taken as 0
            single = stim.Circuit()
            single.append(name, _joined(group) if gate.takes_pauli_targets else group)
            # The rewriting keeps the one measurement, but neither its noise nor its inversion.
            inversion = "!" * (str(single).count("!") % 2 * gate.produces_measurements)
            if gate.produces_measurements:
                single = stim.Circuit(str(single).replace("!", ""))
            measurement = f"M[{tag}]({arguments}) {inversion}"
            for line in str(single.decomposed()).splitlines():
                lines.append(measurement + line[2:] if line.startswith("M ") else line)
    return "\n".join(lines)


def _joined(factors: list[Any]) -> list[Any]:
    import stim

    return [target for factor in factors for target in (stim.target_combiner(), factor)][1:]


def exact_lines(circuit: Any, depth: int = 0) -> Iterator[str]:
    """A stim.Circuit's lines. Its own text rounds probabilities to six digits."""
    limits.check_limit("levels of nesting", depth, limits.MAX_NESTING)
    for step in circuit:
        if step.name == "REPEAT":
            yield f"REPEAT {step.repeat_count} {{"
            yield from exact_lines(step.body_copy(), depth + 1)
            yield "}"
        elif arguments := step.gate_args_copy():
            name, _, rest = str(step).rpartition("(")
            yield f"{name}({numbers_text(arguments)}){rest.partition(')')[2]}"
        else:
            yield str(step)
