"""belief-cluster against PyMatching on memory circuits with L rounds, as Markdown tables.

At d = 2 all decoders get stim's decomposed model and the same shots from stim.
"""

import hashlib
import subprocess
import sys
import time
from collections.abc import Callable, Sequence
from concurrent.futures import ThreadPoolExecutor
from functools import partial
from itertools import cycle

import numpy as np
import pymatching
import stim
import varied_circuits

import qudec
from qudec.decoders._model_kernel import ModelKernel
from qudec.sampling._loop import count_wrong_predictions

SEED = 2013
ROUNDS = 5
BUILD_PROBE = """
import sys, time, psutil, qudec
began = time.perf_counter()
model = qudec.error_model(qudec.RotatedCode(25, int(sys.argv[1])), qudec.CircuitNoise(0.01))
decoder = qudec.make_decoder("belief-cluster", model)
built = time.perf_counter() - began
decoder.predict_batch(model.sample(1, 1)[0])
status = open("/proc/self/status").read() if sys.platform == "linux" else ""
peak = psutil.Process().memory_info().rss
peak = 1024 * int(status.split("VmHWM:")[1].split()[0]) if status else peak
print(f"{built:.1f} s, {peak / 1e6:.0f} MB")
"""


def timings(runs: Sequence[Callable[[], object]], rounds: int) -> np.ndarray:
    """Seconds by round and run. They take turns, so that a change in speed touches all alike."""
    times = np.empty((rounds + 1, len(runs)))
    for turn, index in np.ndindex(times.shape):
        began = time.perf_counter()
        runs[index]()
        times[turn, index] = time.perf_counter() - began
    return times[1:]  # the first round is set-up


def seconds(*runs: Callable[[], object]) -> np.ndarray:
    return np.median(timings(runs, ROUNDS), axis=0)


def row(*cells: object) -> None:
    print("|", " | ".join(map(str, cells)), "|", flush=True)


def header(*titles: str) -> None:
    print()
    row(*titles)
    row(*["---"] * len(titles))


def memory(size: int, p: float, d: int) -> qudec.ErrorModel:
    return qudec.error_model(qudec.RotatedCode(size, d), qudec.CircuitNoise(p))


def on_new_shots(predict: Callable[[np.ndarray], object], batches: list) -> Callable[[], object]:
    """Each call takes the next batch, since the trellis remembers the shots that it has seen."""
    turns = cycle(batches)
    return lambda: predict(next(turns))


def qubit_decoders(circuit: stim.Circuit) -> list[Callable[[np.ndarray], np.ndarray]]:
    """Correlated matching, plain matching, ours, and our first guess."""
    dem = circuit.detector_error_model(decompose_errors=True, approximate_disjoint_errors=True)
    graph, model = pymatching.Matching.from_detector_error_model, qudec.ErrorModel.from_stim(dem)
    return [
        partial(graph(dem, enable_correlations=True).decode_batch, enable_correlations=True),
        graph(dem).decode_batch,
        *(
            qudec.make_decoder("belief-cluster", model, effort=each).predict_batch
            for each in (1, 0)
        ),
    ]


def qubit_runs(circuit: stim.Circuit, shots: int) -> list[Callable[[], object]]:
    sampler = circuit.compile_detector_sampler(seed=SEED)
    batches = [sampler.sample(shots) for _ in range(ROUNDS + 1)]
    return [on_new_shots(predict, batches) for predict in qubit_decoders(circuit)]


def qubit_failures(circuit: stim.Circuit, shots: int) -> list[str]:
    sampler = circuit.compile_detector_sampler(seed=SEED)
    detectors, observables = sampler.sample(shots, separate_observables=True)
    counts = [
        (each(detectors) != observables).any(axis=1).sum() for each in qubit_decoders(circuit)
    ]
    return [f"{count:,} ({count / counts[0]:.2f}×)" for count in counts]


def our_run(
    model: qudec.ErrorModel, shots: int, threads: int = 1, effort: float = 1
) -> Callable[[], object]:
    decoder = qudec.make_decoder("belief-cluster", model, effort=effort)
    batches = [model.sample(shots, SEED, shard=k)[0].astype(np.uint16) for k in range(ROUNDS + 1)]
    return on_new_shots(partial(decoder.predict_batch, threads=threads), batches)


def hash_twice(threads: int) -> None:
    """Arithmetic that shares nothing, to show what the machine's second core is worth."""
    with ThreadPoolExecutor(threads) as pool:
        for _ in range(2):
            pool.submit(hashlib.pbkdf2_hmac, "sha512", b"", b"", 200_000)


def two_threads() -> None:
    header("Two threads against one", "Medians of 25 rounds", "Best rounds")
    cases = {
        f"d = 3, L = 11, p = {p:.1%}": partial(our_run, memory(11, p, 3), shots, effort=0)
        for p, shots in [(0.001, 60_000), (0.005, 2000)]
    }
    cases["hashing, which shares nothing"] = lambda threads: partial(hash_twice, threads)
    times = timings([case(threads) for case in cases.values() for threads in (1, 2)], 25)
    gains = [each[::2] / each[1::2] for each in (np.median(times, axis=0), times.min(axis=0))]
    for title, *own in zip(cases, *gains, strict=True):
        row(title, *(f"{gain:.2f}×" for gain in own))


def times() -> None:
    header("L, p", "Correlated", "Plain", "Ours", "First guess", "d = 2", "d = 3", "d = 7")
    for size, p, shots in (11, 0.001, 20_000), (21, 0.001, 3000), (11, 0.005, 1500):
        native = [our_run(memory(size, p, d), shots) for d in (2, 3, 7)]
        circuit = varied_circuits.generated("surface_code:rotated_memory_z", size, p)
        found = seconds(*qubit_runs(circuit, shots), *native)
        row(f"{size}, {p:.1%}", *(f"{t / shots * 1e6:.1f} µs ({t / found[0]:.2f}×)" for t in found))


def varied() -> None:
    header("Circuit", "Correlated", "Plain", "Ours", "First guess", "Our time")
    for title, make in varied_circuits.CIRCUITS.items():
        theirs, _, ours, _ = seconds(*qubit_runs(circuit := make(), 10_000))
        row(title, *qubit_failures(circuit, 100_000), f"{ours / theirs:.2f}×")


def failures() -> None:
    header("Circuit, L, p", "Shots", "Correlated", "Plain", "Ours", "First guess")
    for task, size, p, shots in [
        ("surface_code:rotated_memory_z", 7, 0.004, 300_000),
        ("surface_code:rotated_memory_z", 11, 0.004, 300_000),
        ("surface_code:rotated_memory_z", 5, 0.001, 5_000_000),
        ("surface_code:rotated_memory_x", 5, 0.007, 50_000),
        ("surface_code:unrotated_memory_z", 5, 0.007, 50_000),
        ("surface_code:unrotated_memory_x", 5, 0.007, 50_000),
        ("repetition_code:memory", 11, 0.06, 100_000),
    ]:
        title = f"`{task.removeprefix('surface_code:')}`, {size}, {p:.1%}"
        row(title, f"{shots:,}", *qubit_failures(varied_circuits.generated(task, size, p), shots))


def shares() -> None:
    header("Case", "Result")
    for d, size, shots in (2, 11, 30_000), (3, 11, 20_000), (2, 21, 3000):
        model = memory(size, 0.001, d)
        kernel = qudec.make_decoder("belief-cluster", model).new_model_kernel()
        loops = [
            partial(count_wrong_predictions, each, model.sampler(SEED, 0), 0, shots)
            for each in (ModelKernel(d, model.num_detectors, 1), kernel)
        ]
        sampling, whole = seconds(*loops)
        title = f"sampling in a shot of {whole / shots * 1e6:.1f} µs, d = {d}, L = {size}, p = 0.1%"
        row(title, f"{sampling / whole:.0%}")
    for noise, sizes in [
        (qudec.CircuitNoise(0.011), (9, 20)),
        (qudec.PhenomenologicalNoise(0.04), (15, 33)),
        (qudec.DepolarizingNoise(0.22), (33, 105)),
    ]:
        models = [qudec.error_model(qudec.RotatedCode(size, 3), noise) for size in sizes]
        small, large = seconds(our_run(models[0], 320, effort=0), our_run(models[1], 32, effort=0))
        ratio = models[1].num_detectors / models[0].num_detectors
        title = f"time a detector near threshold, {noise.name}, d = 3, {ratio:.1f}× the detectors"
        row(title, f"{10 * large / small / ratio:.2f}×")
    for d in 2, 32, 7919:
        probe = subprocess.check_output([sys.executable, "-c", BUILD_PROBE, str(d)], text=True)
        row(f"model and decoder at L = 25, d = {d}; peak after a shot", probe.strip())


def torus() -> None:
    header("Torus: d, L, p", "Shots a call", "General kernel over the torus's")
    for d, size, p, shots in [
        (2, 32, 0.1, 512),
        (3, 32, 0.14, 512),
        (3, 32, 0.14, 1),
        (3, 64, 0.14, 128),
        (3, 128, 0.14, 32),
        (3, 256, 0.14, 16),
        (3, 512, 0.14, 8),
        (7, 64, 0.2, 32),
        (19, 64, 0.25, 16),
        (7919, 32, 0.34, 16),
    ]:
        model = qudec.error_model(qudec.ToricCode(size, d), qudec.IndependentNoise(p))
        detectors = model.sample(shots, SEED)[0]
        anonymous = qudec.ErrorModel.from_text(model.to_text())
        decoders = [
            qudec.make_decoder("belief-cluster", each, effort=0) for each in (model, anonymous)
        ]
        own, general = seconds(*(partial(each.predict_batch, detectors) for each in decoders))
        row(f"{d}, {size}, {p:.0%}", shots, f"{general / own:.2f}× the time")


if __name__ == "__main__":
    tables = {
        table.__name__: table for table in (times, varied, failures, shares, two_threads, torus)
    }
    for name in sys.argv[1:] or tables:
        tables[name]()
