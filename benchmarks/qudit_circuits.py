"""The time that a Circuit takes for its model and its raw records, beside sdim and stim.

python benchmarks/qudit_circuits.py
"""

import time
from collections.abc import Callable, Iterator
from functools import partial
from typing import Any
from unittest.mock import patch

import sdim
import stim

from qudec import Circuit, CircuitNoise, RotatedCode, memory_circuit
from qudec.models.circuits.instructions import Block, Instruction, Repeat

SDIM_GATES = {
    "R": ["RESET"],
    "MR": ["M", "RESET"],
    "CX_DAG": ["CX_INV"],
    **{name: [name] for name in ("H", "H_DAG", "CX", "M")},
}
SDIM_CHANNELS = {"X_ERROR": "f", "DEPOLARIZE1": "d"}


def seconds(work: Callable[[], Any]) -> float:
    """The least CPU time of three."""
    times = []
    for _ in range(3):
        began = time.process_time()
        work()
        times.append(time.process_time() - began)
    return min(times)


def memory(size: int, d: int, rounds: int) -> Circuit:
    return memory_circuit(RotatedCode(size, d), CircuitNoise(0.001, rounds=rounds))


def unrolled(block: Block) -> Iterator[Instruction]:
    for entry in block:
        yield from unrolled(entry.body * entry.count) if isinstance(entry, Repeat) else [entry]


def as_sdim(circuit: Circuit) -> Any:
    """Without its detectors, so that sdim too only samples records."""
    theirs = sdim.Circuit(circuit.num_qudits, circuit.dimension)
    for step in unrolled(circuit.instructions):
        targets = list(step.targets)
        sides = [targets[::2], targets[1::2]] if "CX" in step.name else [targets]
        for name in SDIM_GATES.get(step.name, ()):
            theirs.add_gate(name, *sides)
        if channel := SDIM_CHANNELS.get(step.name):
            theirs.add_gate("N1", targets, noise_channel=channel, prob=step.arguments[0])
        elif step.name == "DEPOLARIZE2":
            theirs.add_gate("N2", targets[::2], targets[1::2], prob=step.arguments[0])
    return theirs


def sdim_seconds(circuit: Circuit, shots: int) -> tuple[float, float]:
    """Of its call for records, and of the frames within that."""
    program, frames, inner = sdim.Program(as_sdim(circuit)), sdim.program._run_frame, []

    def timed(*arguments: Any, **options: Any) -> Any:
        began = time.process_time()
        result = frames(*arguments, **options)
        inner.append(time.process_time() - began)
        return result

    with patch("sdim.program._run_frame", timed):
        whole = seconds(partial(program.simulate, shots=shots))
    return whole, min(inner)


def read_model(text: str) -> None:
    Circuit(text).error_model()


def first_record(text: str) -> None:
    Circuit(text).sample(1, seed=1)


def main() -> None:
    print("| d | Model, 25 rounds (s) | 250 rounds (s) | First record (s) |")
    for d in (2, 3, 4, 7919):
        short, long = (str(memory(25, d, rounds)) for rounds in (25, 250))
        works = partial(read_model, short), partial(read_model, long), partial(first_record, short)
        print(f"| {d} |", *(f"{seconds(work):.2f} |" for work in works), flush=True)
    print("\n| d | L | µs a record | with detectors | sdim | its frames | stim |")
    for d, size, shots in ((3, 5, 20_000), (5, 11, 2000), (2, 5, 20_000), (2, 11, 2000)):
        circuit = memory(size, d, size)
        own = seconds(partial(circuit.sample, shots, 1))
        times = [own, own + seconds(partial(circuit.detectors, circuit.sample(shots, 1)))]
        times += sdim_seconds(circuit, shots)
        if d == 2:
            times.append(
                seconds(partial(stim.Circuit(str(circuit)).compile_sampler().sample, shots))
            )
        print(f"| {d} | {size} |", *(f"{1e6 * each / shots:.2f} |" for each in times), flush=True)


if __name__ == "__main__":
    main()
