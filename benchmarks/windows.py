"""Windows beside the whole block, and the time and memory of a stream.

python benchmarks/windows.py [streams] [accuracy] [short]
"""

import resource
import sys
import time
from collections.abc import Iterator
from concurrent.futures import ProcessPoolExecutor
from typing import Any

import numpy as np
from numpy.typing import NDArray

import qudec
from qudec import BicycleCode, CircuitNoise, ColourCode, RotatedCode
from qudec.decoders.window.rounds import detector_rounds
from qudec.support.algebra.ragged import owners

CODE, P, WINDOW = RotatedCode(5, 3), 0.001, 10
CHECKS = CODE.num_z_checks + CODE.num_x_checks
TILE = 100  # rounds that are sampled at once
BICYCLE = BicycleCode(6, 6, "x^3+y+y^2", "y^3+x+x^2", 2, distance=6)


def long_run(rounds: int, shots: int, observables: NDArray[Any]) -> Iterator[NDArray[Any]]:
    """Exact samples of a memory of any multiple of TILE rounds, in pieces.

    The faults of a shorter one are split by their first round into a head, a tile and a tail, and
    the tile is drawn again and again. The true values are added to `observables`.
    """
    model = qudec.error_model(CODE, CircuitNoise(P, rounds=2 * TILE))
    faults = owners(model.fault_starts)[owners(model.generator_starts)]
    first = np.full(model.num_faults, 2 * TILE)
    np.minimum.at(first, faults, np.append(detector_rounds(model), 2 * TILE)[model.targets])
    part = np.digitize(first, [TILE // 2, 3 * TILE // 2])
    head, tile, tail = (
        model.with_probabilities(model.probabilities * (part == n)) for n in range(3)
    )
    start = CODE.num_z_checks + (TILE // 2 - 1) * CHECKS
    stop = start + TILE * CHECKS
    tiles = [(tile, start, stop)] * (rounds // TILE - 1)
    carried = np.zeros((shots, CHECKS), np.int32)
    for shard, (own, left, right) in enumerate([(head, 0, start), *tiles, (tail, stop, 2 * stop)]):
        detectors, flips = own.sample(shots, seed=1, shard=shard)
        observables += flips
        piece = detectors[:, left:right]
        piece[:, :CHECKS] = (piece[:, :CHECKS] + carried) % CODE.dimension
        carried = detectors[:, right : right + CHECKS]
        yield piece.astype(np.uint8)


def stream_row(rounds: int, shots: int, fed_rounds: int, effort: int) -> str:
    """Times are for one call of `feed`, which at WINDOW / 2 rounds decodes one window."""
    began = time.process_time()
    circuit = qudec.memory_circuit(CODE, CircuitNoise(P, rounds=rounds))
    stream = qudec.Stream(circuit, "auto", window=WINDOW, effort=effort)
    set_up = time.process_time() - began
    observables, times, width = np.zeros((shots, 1), int), [], fed_rounds * CHECKS
    held = np.zeros((shots, 0), np.uint8)
    for piece in long_run(rounds, shots, observables):
        held = np.hstack([held, piece])
        while held.shape[1] >= width:
            own, held = held[:, :width], held[:, width:]
            began = time.thread_time()
            stream.feed(own)
            times.append(1e6 * (time.thread_time() - began))
    stream.feed(held)
    failures = np.count_nonzero(stream.finish() != observables % CODE.dimension)
    median, slow = np.percentile(times, [50, 99.9])
    mean = np.mean(times) / fed_rounds / shots
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1024
    return (
        f"| {rounds:,} | {shots} | {effort} | {fed_rounds} | {set_up:.1f} | {median:,.0f} "
        f"| {slow:,.0f} | {mean:.2f} | {failures} | {peak:.0f} |"
    )


def streams() -> None:
    print(
        "| rounds | streams | effort | rounds a feed | set-up, s | median feed, µs | 99.9%, µs ",
        end="",
    )
    print("| mean round of a stream, µs | streams that fail | peak, MB |")
    for rounds, shots, fed_rounds in ((10**6, 1, 5), (10**6, 1, 1000), (10**4, 256, 5)):
        for effort in (1, 0):
            with ProcessPoolExecutor(1) as pool:  # so that each row has its own peak of memory
                row = pool.submit(stream_row, rounds, shots, fed_rounds, effort)
                print(row.result(), flush=True)


def failures_row(code: Any, p: float, rounds: int, shots: int, windows: list[int]) -> str:
    model = qudec.error_model(code, CircuitNoise(p, rounds=rounds))
    detectors, observables = model.sample(shots, seed=1)

    def failures(window: int | None) -> int:
        predictions = qudec.make_decoder("auto", model, window=window).predict_batch(detectors)
        return int((predictions != observables).any(axis=1).sum())

    whole = failures(None)
    cells = (
        f"W = {w}: {n} ({n / whole:.2f})"
        for w, n in zip(windows, map(failures, windows), strict=True)
    )
    name = f"{code.name}, L = {code.distance}, d = {code.dimension}"
    return f"| {name} | {p} | {rounds} | {shots:,} | {whole} | {' | '.join(cells)} |"


def accuracy() -> None:
    print("| code | p | rounds | shots | failures of the whole block | of windows (ratio) |")
    for code, p, shots in (
        (RotatedCode(5, 2), 0.005, 20_000),
        (RotatedCode(5, 3), 0.006, 15_000),
        (RotatedCode(5, 5), 0.008, 5_000),
        (RotatedCode(7, 3), 0.008, 3_000),
        (ColourCode(5, 2), 0.003, 3_000),
        (ColourCode(5, 3), 0.005, 1_000),
    ):
        print(failures_row(code, p, 5 * code.distance, shots, [2 * code.distance]), flush=True)
    print(failures_row(BICYCLE, 0.0055, 18, 500, [12]))


def short() -> None:
    print("| code | p | rounds | shots | failures of the whole block | of windows (ratio) |")
    print(failures_row(RotatedCode(5, 2), 0.002, 25, 200_000, [5, 6, 8, 10]), flush=True)
    print(failures_row(RotatedCode(7, 2), 0.005, 35, 10_000, [7, 8, 10, 14]), flush=True)


if __name__ == "__main__":
    for table in (streams, accuracy, short):
        if table.__name__ in sys.argv[1:] or not sys.argv[1:]:
            table()
