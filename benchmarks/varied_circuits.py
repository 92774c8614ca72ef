"""Qubit circuits with the traits of real experiments that stim's generated memories lack.

The benchmarks and the tests both use them.
"""

from collections.abc import Callable, Sequence
from itertools import product

import numpy as np
import stim

NOISE = {"DEPOLARIZE1", "DEPOLARIZE2", "X_ERROR", "Z_ERROR"}
Pauli = dict[int, str]  # each qubit's letter


def generated(task: str, size: int, p: float, rounds: int = 0, **ratios: float) -> stim.Circuit:
    """One of stim's memories. `data` and `measure` scale two of its four rates."""
    return stim.Circuit.generated(
        task,
        distance=size,
        rounds=rounds or size,
        after_clifford_depolarization=p,
        before_round_data_depolarization=p * ratios.get("data", 1),
        before_measure_flip_probability=p * ratios.get("measure", 1),
        after_reset_flip_probability=p,
    )


def uneven(circuit: stim.Circuit, spread: float = 0.8, seed: int = 3) -> stim.Circuit:
    """Each qubit gets a quality of its own, which scales every channel that touches it."""
    quality = np.random.default_rng(seed).lognormal(0, spread, circuit.num_qubits)
    device = stim.Circuit()
    for step in circuit.flattened():
        for group in step.target_groups() if step.name in NOISE else ():
            scale = np.mean([quality[target.value] for target in group])
            device.append(step.name, group, min(scale * step.gate_args_copy()[0], 0.4))
        if step.name not in NOISE:
            device.append(step)
    return device


def measured(
    layers: Sequence[Sequence[Pauli]],
    stabilizers: Sequence[Sequence[int]],
    logicals: Sequence[Pauli],
    rounds: int,
    p: float,
    noise: str = "DEPOLARIZE1",
    erasure: float = 0,
) -> stim.Circuit:
    """A memory whose checks are measured directly, layer by layer, between two perfect rounds.

    A stabilizer is the product of the checks that it numbers. Each herald is a detector.
    """
    checks = [check for layer in layers for check in layer]
    qubits = sorted({qubit for check in checks for qubit in check})
    circuit, last = stim.Circuit(), None

    def measure(paulis: Sequence[Pauli], flip: float) -> int:
        first = circuit.num_measurements
        words = ("*".join(f"{letter}{qubit}" for qubit, letter in each.items()) for each in paulis)
        circuit.append_from_stim_program_text(f"MPP({flip}) {' '.join(words)}")
        return first

    def records(*numbers: int) -> list[stim.GateTarget]:
        return [stim.target_rec(number - circuit.num_measurements) for number in numbers]

    start = measure(logicals, 0)
    for index in range(rounds + 2):
        if index and erasure:
            circuit.append("HERALDED_ERASE", qubits, erasure)
            for herald in range(circuit.num_measurements - len(qubits), circuit.num_measurements):
                circuit.append("DETECTOR", records(herald))
        first, is_noisy = circuit.num_measurements, 0 < index <= rounds
        for layer in layers:
            if index:
                circuit.append(noise, qubits, p if is_noisy or layer is layers[0] else 0)
            measure(layer, p * is_noisy)
        for own in stabilizers if last is not None else ():
            circuit.append("DETECTOR", records(*(at + i for at in (last, first) for i in own)))
        last = first
    end = measure(logicals, 0)
    for index in range(len(logicals)):
        circuit.append("OBSERVABLE_INCLUDE", records(start + index, end + index), index)
    return circuit


def stabilizer_memory(checks: Sequence[Pauli], logicals: Sequence[Pauli], **noise) -> stim.Circuit:
    return measured([checks], [[index] for index in range(len(checks))], logicals, **noise)


def rotated_checks(size: int) -> dict[tuple[int, int], Pauli]:
    """By the row and the column of a check's lower right qubit. Z checks end on the rows."""
    checks = {}
    for row, column in product(range(size + 1), repeat=2):
        letter = "ZX"[(row + column) % 2]
        cells = product((row - 1, row), (column - 1, column))
        own = {size * r + c: letter for r, c in cells if 0 <= r < size and 0 <= c < size}
        if len(own) == 4 or (len(own) == 2 and (column in (0, size)) == (letter == "Z")):
            checks[row, column] = own
    return checks


def rotated(size: int, p: float, **noise) -> stim.Circuit:
    logical = dict.fromkeys(range(size), "Z")
    checks = list(rotated_checks(size).values())
    return stabilizer_memory(checks, [logical], rounds=size, p=p, **noise)


def heavy_hex(size: int, p: float) -> stim.Circuit:
    """The subsystem code of Chamberland et al.: its detectors are products of gauge checks."""
    z_checks = {place: own for place, own in rotated_checks(size).items() if "Z" in own.values()}
    z_checks = {place: dict.fromkeys(own, "X") for place, own in z_checks.items()}
    pairs = {
        (row, column): {size * row + column: "Z", size * row + column + 1: "Z"}
        for row, column in product(range(size), range(size - 1))
    }
    number = {place: index for index, place in enumerate(pairs)}
    stabilizers = [
        [number[r, column - 1] for r in (row - 1, row) if 0 <= r < size]
        for row, column in product(range(size + 1), range(1, size))
        if (row + column) % 2
    ]
    for strip in range(1, size):
        stabilizers.append(
            [len(pairs) + i for i, place in enumerate(z_checks) if place[0] == strip]
        )
    logical = {size * row: "Z" for row in range(size)}
    return measured(
        [list(pairs.values()), list(z_checks.values())], stabilizers, [logical], size, p
    )


def twisted_xzzx(width: int, p: float, rounds: int) -> stim.Circuit:
    """The XZZX code on a twisted torus, of odd distance 2·width + 1. It is all one graph."""
    count, up = width**2 + (width + 1) ** 2, 2 * width + 1
    checks = [
        {
            (i + step) % count: letter
            for step, letter in zip((0, 1, up, up + 1), "XZZX", strict=True)
        }
        for i in range(count)
    ]
    return stabilizer_memory(checks, [dict.fromkeys(range(count), "X")], rounds=rounds, p=p)


def torus(size: int, p: float) -> stim.Circuit:
    """The toric code on an even checkerboard, with both of its Z observables."""
    checks = [
        {
            size * ((row + r) % size) + (column + c) % size: "ZX"[(row + column) % 2]
            for r, c in product((0, 1), repeat=2)
        }
        for row, column in product(range(size), repeat=2)
    ]
    logicals = [dict.fromkeys(range(0, size * step, step), "Z") for step in (1, size)]
    return stabilizer_memory(checks, logicals, rounds=size, p=p)


def two_patches(size: int, p: float) -> stim.Circuit:
    """A Z memory and then an X memory, each with an observable of its own."""
    first, second = (generated(f"surface_code:rotated_memory_{b}", size, p, 2 * size) for b in "zx")
    return first + stim.Circuit(str(second).replace("INCLUDE(0)", "INCLUDE(1)"))


CIRCUITS: dict[str, Callable[[], stim.Circuit]] = {
    "heavy hex, L = 5": lambda: heavy_hex(5, 0.008),
    "two observables, L = 3": lambda: two_patches(3, 0.001),
    "torus, L = 8": lambda: torus(8, 0.025),
    "twisted XZZX, L = 5": lambda: twisted_xzzx(2, 0.015, 5),
    "uneven qubits, L = 3": lambda: uneven(generated("surface_code:rotated_memory_z", 3, 0.002, 9)),
    "uneven qubits, L = 7": lambda: uneven(generated("surface_code:rotated_memory_x", 7, 0.003)),
    "long idling, L = 3": lambda: generated("surface_code:rotated_memory_z", 3, 0.001, 9, data=12),
    "heralded erasure, L = 5": lambda: rotated(5, 0.005, erasure=0.08),
    "repetition code, L = 21": lambda: generated("repetition_code:memory", 21, 0.04),
}
