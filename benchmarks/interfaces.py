"""Times `auto` through Python, the command line, sinter and the workflow, beside its peers.

Usage: interfaces.py [unrotated] [rotated] [others]. The default is the first and the last.
Nothing was tuned on the unrotated memories. A time is the least CPU time of a few repeats, in which
we and the peers take turns. Each repeat in Python has new shots, since the trellis remembers.
"""

import os
import resource
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable, Iterator, Sequence
from contextlib import chdir
from functools import partial
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
import pymatching
import scalerqec
import stim
from circuits import SEED, header, row

import qudec

REPEATS, COMMAND_REPEATS = 5, 2
BATCH_SHOTS, SINGLE_SHOTS, COMMAND_SHOTS = 10_000, 2_000, 200_000
NOISES = (
    "after_clifford_depolarization",
    "before_round_data_depolarization",
    "before_measure_flip_probability",
    "after_reset_flip_probability",
)
BUILDER = """import stim

def build(dimension, size, p):
    return stim.Circuit.from_file("memory.stim")
"""
CONFIG = (
    f"studies: {{own: {{decoder: auto, circuits: 'L={{L}},p={{p}}.stim', shots: {COMMAND_SHOTS}}}}}"
)

Run = Callable[[Any], object]
Times = tuple[str, Sequence[float]]  # ours, and then correlated and plain matching's if they apply


class Memory(NamedTuple):
    task: str
    size: int
    rounds: int
    p: float

    def circuit(self) -> stim.Circuit:
        noise = dict.fromkeys(NOISES, self.p)
        task = f"surface_code:{self.task}"
        return stim.Circuit.generated(task, distance=self.size, rounds=self.rounds, **noise)


MEMORIES = {
    "unrotated": [Memory("unrotated_memory_x", L, 3 * L // 2, 0.0008) for L in (4, 8)],
    "rotated": [Memory("rotated_memory_z", L, L, 0.001) for L in (5, 11)],
}
RARE = Memory("rotated_memory_z", 7, 7, 0.00013)  # matching fails about 5 in 10⁹ of its shots


def cpu_seconds() -> float:
    """Of this process, and of its children that have ended."""
    children = resource.getrusage(resource.RUSAGE_CHILDREN)
    return time.process_time() + children.ru_utime + children.ru_stime


def least_seconds(
    runs: Sequence[Run], new_input: Callable[[], Any] = lambda: None, repeats: int = REPEATS
) -> np.ndarray:
    times = np.empty((repeats, len(runs)))
    for own in times:
        given = new_input()
        for index, run in enumerate(runs):
            began = cpu_seconds()
            run(given)
            own[index] = cpu_seconds() - began
    return times.min(axis=0)


def as_text(seconds: float) -> str:
    scale, unit = (1, "s") if seconds >= 1 else (1e3, "ms") if seconds >= 1e-3 else (1e6, "µs")
    return f"{seconds * scale:.3g} {unit}"


def one_at_a_time(predict: Run) -> Run:
    return lambda shots: [predict(shot) for shot in shots]


def in_python(circuit: stim.Circuit) -> Iterator[Times]:
    sampler = circuit.compile_detector_sampler(seed=SEED)

    def shots(count: int) -> np.ndarray:
        return sampler.sample(count).view(np.uint8)

    def ours() -> qudec.Decoder:
        return qudec.make_decoder("auto", qudec.ErrorModel.from_file("memory.dem"))

    def theirs(correlated: bool, method: str = "decode_batch") -> Run:
        dem = stim.DetectorErrorModel.from_file("memory.dem")
        graph = pymatching.Matching.from_detector_error_model(dem, enable_correlations=correlated)
        return partial(getattr(graph, method), enable_correlations=correlated)

    makers = [lambda: ours().predict_batch, partial(theirs, True), partial(theirs, False)]
    runs: list[Run] = [lambda _, make=make: make() for make in makers]
    yield "from a `.dem` to a decoder", least_seconds(runs)
    runs = [lambda shot, make=make: make()(shot) for make in makers]
    yield "and on to its first prediction", least_seconds(runs, partial(shots, 1))

    batch, decoder = partial(shots, BATCH_SHOTS), ours()
    yield "a shot in a batch", least_seconds([make() for make in makers], batch) / BATCH_SHOTS
    yield "with gaps", least_seconds([decoder.predict_with_gaps], batch) / BATCH_SHOTS

    faults = np.arange(0, decoder.model.num_faults, 50)
    factors = np.random.default_rng(SEED).lognormal(size=(BATCH_SHOTS, len(faults)))
    priors = faults, np.minimum(decoder.model.probabilities[faults] * factors, 1)
    predict = partial(decoder.predict_batch, priors=priors)
    yield "with priors on 2% of the faults", least_seconds([predict], batch) / BATCH_SHOTS

    runs = [lambda rows: one_at_a_time(decoder.predict_batch)(rows[:, np.newaxis])]
    runs += [one_at_a_time(theirs(correlated, "decode")) for correlated in (True, False)]
    yield "one shot at a time", least_seconds(runs, partial(shots, SINGLE_SHOTS)) / SINGLE_SHOTS


def command(line: str) -> Run:
    """An installed package has its bytecode, so the commands may keep theirs between runs."""
    program, *arguments = line.split()
    environment = os.environ | {"PYTHONDONTWRITEBYTECODE": "", "OPENBLAS_NUM_THREADS": "1"}
    words = [Path(sys.executable).with_name(program), *arguments]

    def run(_: object) -> None:
        done = subprocess.run(words, capture_output=True, text=True, env=environment)
        if done.returncode:
            sys.exit(f"{line}\n{done.stderr}")

    return run


def by_commands(memory: Memory) -> Iterator[Times]:
    """Each time is that of a whole process, from its start."""

    def beside_matching(ours: str, theirs: str) -> np.ndarray:
        lines = ours, f"{theirs} --enable_correlations", theirs
        return least_seconds(list(map(command, lines)), repeats=COMMAND_REPEATS)

    for name in ("b8", "01", "dets"):
        draw = f"stim sample_dem --in memory.dem --shots {COMMAND_SHOTS} --seed {SEED} --out shots"
        command(f"{draw} --out_format {name} --obs_out flips --obs_out_format 01")(None)
        source = f"--in shots --in_format {name}"
        files = f"{source} --out predictions --out_format 01"
        ours, theirs = (
            f"qudec decode memory.dem {files}",
            f"pymatching predict --dem memory.dem {files}",
        )
        yield f"`qudec decode`, `{name}`", beside_matching(ours, theirs)
        if name == "b8":
            ours = f"qudec score memory.dem {source} --observables flips --observables-format 01"
            theirs = f"pymatching count_mistakes --dem memory.dem {source} --obs_in flips"
            scoring = beside_matching(ours, f"{theirs} --obs_in_format 01")
    yield "`qudec score`, `b8`", scoring

    collect = (
        f"sinter collect --circuits memory.stim --max_shots {COMMAND_SHOTS} --processes 1 --quiet "
        "--custom_decoders_module_function qudec:sinter_decoders --decoders"
    )
    runs = [
        command(f"{collect} {name}") for name in ("qudec", "pymatching-correlated", "pymatching")
    ]
    ours, *by_sinter = least_seconds(runs, repeats=1)
    yield "`sinter collect`", [ours, *by_sinter]

    Path("builder.py").write_text(BUILDER)
    Path("config.yaml").write_text(CONFIG)
    memory.circuit().to_file(f"L={memory.size},p={memory.p}.stim")
    point = f"--dimension 2 --size {memory.size} --p {memory.p} --shots {COMMAND_SHOTS}"
    sample = command(f"qudec sample --decoder auto --model builder:build {point}")
    yield "`qudec sample`", [*least_seconds([sample], repeats=COMMAND_REPEATS), *by_sinter]
    workflow = command("qudec run --cores 1")  # once, since a second run has nothing to do
    yield "`qudec run`, to its report", [*least_seconds([workflow], repeats=1), *by_sinter]


def cells(memory: Memory) -> dict[str, str]:
    circuit = memory.circuit()
    with tempfile.TemporaryDirectory() as folder, chdir(folder):
        circuit.to_file("memory.stim")
        circuit.detector_error_model(decompose_errors=True).to_file("memory.dem")
        found = [*in_python(circuit), *by_commands(memory)]
    texts = {}
    for title, (ours, *peers) in found:
        ratios = ", ".join(f"{ours / each:.2g}×" for each in peers)
        texts[title] = f"{as_text(ours)} ({ratios})" if peers else as_text(ours)
    return texts


def interfaces(name: str) -> None:
    columns = [cells(memory) for memory in MEMORIES[name]]
    header(
        "Ours (over correlated, plain matching)", *(f"{name}, L = {m.size}" for m in MEMORIES[name])
    )
    for title in columns[0]:
        row(title, *(column[title] for column in columns))


def relay_on_single_shots() -> None:
    code = qudec.BicycleCode(6, 6, "x^3+y+y^2", "y^3+x+x^2", 2)
    model, seeds, shots = qudec.error_model(code, qudec.CircuitNoise(0.002)), iter(range(99)), 1000
    predict, other = (qudec.make_decoder("relay", model).predict_batch for _ in range(2))
    runs = [predict, lambda rows: one_at_a_time(other)(rows[:, np.newaxis])]
    times = least_seconds(runs, lambda: model.sample(shots, SEED + next(seeds))[0]) / shots
    header("`relay`", "A shot in a batch", "One at a time")
    row("[[72,12,6]], 6 rounds, 0.2%", *map(as_text, times))


def rare_failures() -> None:
    """ScaLERQEC stops at a standard error of 5%, and runs without its cross-check."""

    def report(title: str, estimate: Callable[[], Any]) -> None:
        began = cpu_seconds()
        found = estimate()
        rate = found.rate if hasattr(found, "rate") else found.ler
        interval = f"{found.low / rate - 1:+.0%}, {found.high / rate - 1:+.0%}"
        row(title, f"{rate:.2e}", interval, as_text(cpu_seconds() - began))

    header("Rare failures", "Rate", "95% interval", "Time")
    circuit, ours = RARE.circuit(), partial(qudec.rare_failure_rate, seed=SEED)
    theirs = partial(scalerqec.logical_error_rate, circuit, rel_err=0.05, seed=SEED, check=False)
    report("ours, with plain matching", partial(ours, circuit, "matching"))
    report("ScaLERQEC's own choice of method", theirs)
    report("ScaLERQEC's ladder", partial(theirs, method="ladder"))
    colour = qudec.error_model(qudec.ColourCode(5, 2), qudec.DepolarizingNoise(0.001))
    report("ours, on the colour code of 19 qubits", partial(ours, colour))


def main() -> None:
    parts = {name: partial(interfaces, name) for name in MEMORIES}
    parts["others"] = lambda: (relay_on_single_shots(), rare_failures())
    for name in sys.argv[1:] or ["unrotated", "others"]:
        parts[name]()


if __name__ == "__main__":
    main()
