"""The channels of a stim circuit whose errors exclude each other, which its model cannot hold.

stim's model makes independent errors of them. Heralded channels are read from the circuit instead,
and for the others there is a warning where the difference matters.
"""

import re
import sys
import warnings
from collections.abc import Callable, Iterator
from typing import Any

import numpy as np

from qudec.models.faults import Faults
from qudec.models.formats import limits
from qudec.models.formats.fault_list import FaultList
from qudec.support.algebra.ragged import Integers

MOST_SHIFT = 0.01  # of a rate, by which taking exclusive errors as independent may move it unsaid

_INSTRUCTION = re.compile(r"\s*(\w+)(?:\[[^\]]*\])?(?:\(([^)]*)\))?(.*)")
_HERALDED = ("HERALDED_ERASE", "HERALDED_PAULI_CHANNEL_1")
# A probe's I, X and Z have chances of 1, 2 and 4 units, so a sum tells which of them merged.
_UNIT = 2.0**-12
_PROBE = f"HERALDED_PAULI_CHANNEL_1({_UNIT}, {2 * _UNIT}, 0, {4 * _UNIT})"
_ORDINARY = -1


class ExclusiveErrorsWarning(UserWarning):
    """A circuit's model takes errors as independent that in the circuit exclude each other."""


def exact_text(circuit: Any) -> str:
    """A line for each instruction. stim's own text rounds probabilities to six digits."""
    text = str(circuit)
    if "HERALDED_" not in text:
        return text
    lines, blocks = [], [iter(circuit)]
    while blocks:
        if (step := next(blocks[-1], None)) is None:
            blocks.pop()
            lines += ["}"] * bool(blocks)
        elif step.name == "REPEAT":
            limits.check_limit("levels of nesting", len(blocks), limits.MAX_NESTING)
            lines.append(f"REPEAT {step.repeat_count} {{")
            blocks.append(iter(step.body_copy()))
        else:
            arguments = ", ".join(map(repr, step.gate_args_copy()))
            name, _, targets, _ = next(_instructions(str(step)))
            lines.append(" ".join([f"{name}({arguments})" if arguments else name, *targets]))
    return "\n".join(lines)


def warn_of_exclusive_errors(text: str) -> None:
    """Independent errors flip a parity less often, by a share of up to Σp − Σp²/Σp."""
    worst, channel = MOST_SHIFT, ""
    for name, chances in set(_exclusive_channels(text)):
        total = sum(chances)
        shift = total - sum(p * p for p in chances) / total if total else 0
        if shift > worst and not (name == "PAULI_CHANNEL_1" and _has_independent_form(chances)):
            worst, channel = shift, name
    if channel:
        warnings.warn(
            f"The errors of this circuit's {channel} exclude each other, but its model takes them "
            f"as independent, which moves their rate by up to {worst:.1%}. For exact numbers, "
            "sample the circuit with stim, and decode those shots or give them to `qudec score`.",
            ExclusiveErrorsWarning,
            stacklevel=5,
        )


def has_heralded_channels(text: str) -> bool:
    return "HERALDED_" in text and any(name in _HERALDED for name, *_ in _instructions(text))


def without_heralded_channels(text: str) -> str:
    """The same circuit, with a measurement of 0 in place of each herald."""
    return "\n".join(
        "MPAD" + " 0" * len(targets) if name in _HERALDED else line
        for name, _, targets, line in _instructions(text)
    )


def heralded_faults(text: str, others: Faults, analyse: Callable[[str], Faults]) -> Faults:
    """A fault for each heralded channel. `others` are the rest, and `analyse` gives a text's model.

    Its herald is the detector of its measurement. If that measurement has none to itself, the fault
    has a table with one more generator instead, which is as exact, but tells a decoder less.
    """
    probed, channels, owner = _with_probes(text)
    effects = list(_effects(analyse(probed), owner))
    used = [target for rows in effects for row in rows for target in row]
    uses = np.bincount(np.append(others.targets, used).astype(np.int64))
    faults = FaultList()
    for channel, (record, x, z) in zip(owner[owner != _ORDINARY].tolist(), effects, strict=True):
        line, chances = channels[channel]
        if not (total := float(chances.sum())):
            continue
        generators, herald = [dict.fromkeys(row, 1) for row in (x, z)], None
        table = None if len(np.unique(chances)) == 1 else chances / total
        if len(record) == 1 and min(record) < others.num_detectors and uses[min(record)] == 1:
            herald = min(record)
        elif record:
            generators.append(dict.fromkeys(record, 1))
            table = np.stack([0 * chances, chances / total], axis=-1)
        faults.add(line, min(total, 1), generators, 2, table, herald)
    return faults.model(2, others.num_detectors, others.num_observables, "line")


def _instructions(text: str) -> Iterator[tuple[str, tuple[float, ...], list[str], str]]:
    """The name, arguments and targets of each line of a circuit as stim prints it, and the line."""
    for line in text.split("\n"):
        match = _INSTRUCTION.match(line)
        name, arguments, targets = match.groups("") if match else (line.strip(), "", "")
        yield name, tuple(map(float, filter(None, arguments.split(",")))), targets.split(), line


def _exclusive_channels(text: str) -> Iterator[tuple[str, tuple[float, ...]]]:
    if "PAULI_CHANNEL_" not in text and "ELSE_CORRELATED_ERROR" not in text:
        return
    chain: tuple[float, ...] = ()
    for name, arguments, _, _ in _instructions(text + "\n"):
        if name == "ELSE_CORRELATED_ERROR":
            chain += (arguments[0] * (1 - sum(chain)),)
            continue
        if len(chain) > 1:
            yield "ELSE_CORRELATED_ERROR", chain
        chain = arguments if name == "E" else ()
        if name in ("PAULI_CHANNEL_1", "PAULI_CHANNEL_2"):
            yield name, arguments


def _has_independent_form(chances: tuple[float, ...]) -> bool:
    """Whether stim finds independent X, Y and Z errors that are the same channel."""
    try:
        sys.modules["stim"].Circuit(f"PAULI_CHANNEL_1{chances} 0").detector_error_model()
    except ValueError:
        return False
    return True


def _with_probes(text: str) -> tuple[str, list[tuple[int, Any]], Integers]:
    """The circuit with a probe and a detector of its own for each heralded channel.

    Then each instruction's line and chances, by the powers of X and Z; and for each detector of the
    new circuit, its instruction, or _ORDINARY.
    """
    lines: list[str] = []
    channels: list[tuple[int, Any]] = []
    blocks: list[tuple[int, list[int]]] = [(1, [])]  # the open ones: repeats, and owners so far
    for number, (name, arguments, targets, line) in enumerate(_instructions(text), 1):
        lines.append(" ".join([_PROBE, *targets]) if name in _HERALDED else line)
        if name in _HERALDED:
            lines += [f"DETECTOR rec[{back}]" for back in range(-len(targets), 0)]
            blocks[-1][1].extend([len(channels)] * len(targets))
            none, x, y, z = arguments if len(arguments) == 4 else [arguments[0] / 4] * 4
            channels.append((number, np.array([[none, z], [x, y]])))
        elif name == "DETECTOR":
            blocks[-1][1].append(_ORDINARY)
        elif name == "REPEAT":
            blocks.append((int(targets[0]), []))
        elif name == "}":
            repeats, owners = blocks.pop()
            limits.check_limit("detectors and heralds", repeats * len(owners), limits.MAX_DETECTORS)
            blocks[-1][1].extend(owners * repeats if owners else [])
    return "\n".join(lines), channels, np.array(blocks[0][1], dtype=np.int64)


def _effects(probed: Faults, owner: Integers) -> Iterator[tuple[frozenset[int], ...]]:
    """For each probe, the targets of the first circuit that its measurement, X and Z flip."""
    is_probe = np.append(owner != _ORDINARY, np.zeros(probed.num_observables, dtype=bool))
    matrix = probed.generator_matrix()
    errors, probes = matrix[:, np.flatnonzero(is_probe)].nonzero()
    others = matrix[errors][:, np.flatnonzero(~is_probe)]
    starts, targets = others.indptr.tolist(), others.indices.tolist()
    units = np.rint(probed.probabilities[errors] / 2 / _UNIT).astype(int).tolist()
    found: list[dict[int, frozenset[int]]] = [{} for _ in range(int(is_probe.sum()))]
    for row, (probe, merged) in enumerate(zip(probes.tolist(), units, strict=True)):
        flipped = frozenset(targets[starts[row] : starts[row + 1]])
        found[probe] |= {pauli: flipped for pauli in (1, 2, 4) if merged & pauli}
    return ((own[1], own[1] ^ own[2], own[1] ^ own[4]) for own in found)
