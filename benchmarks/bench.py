"""Times the decoders against PyMatching, on one core, and prints a Markdown table.

Every case runs once in each round, so that a change in the machine's speed touches all alike.
"""

import argparse
import platform
import statistics
import subprocess
import sys
import time
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from functools import cache
from importlib.metadata import version
from pathlib import Path

import numpy as np
import pymatching

import qudec
from qudec.decoders._kernel import Kernel
from qudec.sampling import _loop
from qudec.support.native.vectors import INSTRUCTION_SETS, instruction_set

SEED = 1
BATCH_PLAQUETTES = 1 << 22  # enough different shots that no branch predictor learns them
MEMORY_PROBE = """
import resource, sys, qudec
code, noise = qudec.ToricCode(2048, 3), qudec.IndependentNoise(0.11)
qudec.make_decoder("sdrg", code, noise).decode_batch(code.syndrome(noise.sample(code, 1, 1)))
if sys.platform == "linux":  # where ru_maxrss would include the parent's peak
    print(1024 * int(open("/proc/self/status").read().split("VmHWM:")[1].split()[0]))
else:
    print(resource.getrusage(resource.RUSAGE_SELF).ru_maxrss)
"""


@dataclass(eq=False)
class Case:
    run: Callable[[], object]
    shots: int
    plaquettes: int
    times: list[float] = field(default_factory=list)

    @property
    def seconds(self) -> float:
        """The median time of one shot."""
        return statistics.median(self.times) / self.shots

    def __str__(self) -> str:
        scale, unit = (1e3, "ms") if self.seconds >= 1e-3 else (1e6, "µs")
        return f"{self.seconds * scale:.3g} {unit}"


@dataclass
class Row:
    """`ratio` turns the time of `case` over that of `yardstick` into the figure to report."""

    title: str
    case: Case
    yardstick: Case
    ratio: Callable[["Row"], str]


def faster(row: Row) -> str:
    return f"{row.yardstick.seconds / row.case.seconds:,.1f}× as fast"


def slower(row: Row) -> str:
    sizes = row.yardstick.plaquettes / row.case.plaquettes
    return f"{row.case.seconds / row.yardstick.seconds * sizes:.2f}× the time"


def share(row: Row) -> str:
    return f"{row.case.seconds / row.yardstick.seconds:.0%}"


def sample(d: int, size: int, p: float, shots: int) -> tuple[qudec.ToricCode, np.ndarray]:
    code = qudec.ToricCode(size, d)
    return code, code.syndrome(qudec.IndependentNoise(p).sample(code, shots, SEED))


@cache
def ours(name: str, d: int, size: int, p: float, fewer: int = 1) -> Case:
    code, syndromes = sample(d, size, p, BATCH_PLAQUETTES // size**2 // fewer)
    decoder = qudec.make_decoder(name, code, qudec.IndependentNoise(p))
    return Case(lambda: decoder.decode_batch(syndromes), *syndromes.shape)


@cache
def matching(size: int, p: float = 0.08) -> Case:
    code, syndromes = sample(2, size, p, BATCH_PLAQUETTES // size**2 // 2)
    graph = pymatching.Matching.from_check_matrix(abs(code.check_matrix))
    bits = syndromes.astype(np.uint8)
    return Case(lambda: graph.decode_batch(bits), *bits.shape)


def generalized_union_find(d: int, size: int, p: float) -> Case:
    import galois
    from qldpc.decoders import GUFDecoder

    code, syndromes = sample(d, size, p, shots=8)
    values = galois.GF(d)
    decoder = GUFDecoder(values(code.check_matrix.toarray() % d))
    return Case(lambda: [decoder.decode(values(shot)) for shot in syndromes], *syndromes.shape)


def monte_carlo(name: str | None, d: int, size: int, p: float) -> Case:
    """The loop of sample, decode and score. Without a name, its decoder does nothing."""
    code, noise = qudec.ToricCode(size, d), qudec.IndependentNoise(p)
    kernel = qudec.make_decoder(name, code, noise).new_kernel() if name else Kernel(size, d)
    sampler, shots = noise.sampler(code, SEED, 0), BATCH_PLAQUETTES // size**2
    return Case(lambda: _loop.count_failures(kernel, sampler, 0, shots), shots, size**2)


def point(d: int, size: int, p: float) -> str:
    return f"d = {d}, L = {size}, p = {p:g}"


def rows() -> Iterator[Row]:
    for name, d, size, p in [
        ("hdrg", 2, 32, 0.08),
        ("hdrg", 2, 128, 0.08),
        ("hdrg", 7919, 128, 0.17),
        ("enhanced-hdrg", 7919, 128, 0.29),
        ("sdrg", 3, 128, 0.11),
    ]:
        title = f"`{name}`, {point(d, size, p)}, against PyMatching"
        yield Row(title, ours(name, d, size, p), matching(size), faster)
    title = f"`belief-cluster`, {point(3, 64, 0.13)}, against PyMatching at p = 0.1"
    yield Row(title, ours("belief-cluster", 3, 64, 0.13, 4), matching(64, 0.1), faster)
    title = f"`belief-cluster`, {point(3, 16, 0.1)}, against qLDPC's `GUFDecoder`"
    yield Row(
        title, ours("belief-cluster", 3, 16, 0.1, 4), generalized_union_find(3, 16, 0.1), faster
    )
    title = "`sdrg`, L = 128: d = 19, p = 0.21, against d = 3"
    yield Row(title, ours("sdrg", 19, 128, 0.21, 4), ours("sdrg", 3, 128, 0.11), slower)
    for name, d, p, large, small in [
        ("hdrg", 2, 0.084, 1024, 128),
        ("hdrg", 7919, 0.18, 1024, 128),
        ("sdrg", 3, 0.11, 1024, 128),
        ("belief-cluster", 3, 0.145, 256, 32),
    ]:
        title = f"`{name}` per plaquette, {point(d, large, p)}, against L = {small}"
        yield Row(title, ours(name, d, large, p), ours(name, d, small, p), slower)
    for d, p in [(2, 0.08), (7919, 0.17)]:
        title = f"sampling, syndrome and scoring in an `hdrg` shot, {point(d, 128, p)}"
        yield Row(title, monte_carlo(None, d, 128, p), monte_carlo("hdrg", d, 128, p), share)


def processor() -> str:
    info = Path("/proc/cpuinfo")
    lines = info.read_text().splitlines() if info.exists() else []
    names = [line.partition(":")[2].strip() for line in lines if line.startswith("model name")]
    return names[0] if names else platform.machine()


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--rounds", type=int, default=9)
    rounds = parser.parse_args().rounds

    table = list(rows())
    cases = list(dict.fromkeys(case for row in table for case in (row.case, row.yardstick)))
    for case in cases:
        case.run()  # set-up on first use is not timed
    for _ in range(rounds):
        for case in cases:
            began = time.perf_counter()
            case.run()
            case.times.append(time.perf_counter() - began)

    print(
        f"{processor()}, {INSTRUCTION_SETS[instruction_set()]}; "
        f"PyMatching {version('pymatching')}, qLDPC {version('qldpc')}; "
        f"medians of {rounds} rounds\n"
    )
    print("| Case | A shot | Yardstick | Result |\n| --- | --- | --- | --- |")
    for row in table:
        print(f"| {row.title} | {row.case} | {row.yardstick} | {row.ratio(row)} |")
    peak = int(subprocess.check_output([sys.executable, "-c", MEMORY_PROBE]))
    print(
        f"| peak memory of the process, `sdrg`, {point(3, 2048, 0.11)} | | | {peak / 1e6:.0f} MB |"
    )


if __name__ == "__main__":
    main()
