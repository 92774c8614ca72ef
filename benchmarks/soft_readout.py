"""What soft readout gains over hard decisions, and what it costs.

python benchmarks/soft_readout.py [SHOTS]

A rotated code's memory has circuit noise, apart from its measurements. Each of those gives a point
of the IQ plane: the level's own, 1 from the others, plus normal noise. Hard decisions take the
nearest level, and their decoder knows the true mean readout error.
"""

import re
import sys
import time
from collections import Counter
from collections.abc import Callable
from typing import Any

import numpy as np
from numpy.typing import NDArray

import qudec
from qudec.support.intervals import paired_ratio

P, WIDTH, BATCH = 0.002, 0.25, 2000  # WIDTH is the signal's standard deviation along each axis


def likelihoods_of(records: NDArray[Any], d: int, rng: np.random.Generator) -> NDArray[Any]:
    centres = np.exp(2j * np.pi * np.arange(d) / d) / (2 * np.sin(np.pi / d))
    signals = centres[records] + WIDTH * (rng.normal(size=(*records.shape, 2)) @ [1, 1j])
    return np.asarray(np.exp(-(np.abs(signals[..., None] - centres) ** 2) / (2 * WIDTH**2)))


def memory(size: int, d: int, readout_error: float) -> qudec.Circuit:
    text = str(qudec.memory_circuit(qudec.RotatedCode(size, d), qudec.CircuitNoise(P)))
    noisy = rf"\1({readout_error})"
    return qudec.Circuit(re.sub(r"(?m)^( *MR?X?(?:\[\w*\])?)(?:\(.*\))?(?= )", noisy, text))


def row(size: int, d: int, shots: int) -> str:
    rng = np.random.default_rng(1)
    mean_error = float(
        likelihoods_of(np.zeros(10**6, int), d, rng).argmax(axis=1).astype(bool).mean()
    )
    device, circuit = memory(size, d, 0), memory(size, d, mean_error)
    decoder = qudec.make_decoder("auto", circuit)
    seconds: dict[str, float] = dict.fromkeys(["read", "hard", "soft"], 0.0)
    failures: Counter[str] = Counter()

    def timed(name: str, work: Callable[..., Any], *arguments: Any, **keywords: Any) -> Any:
        began = time.process_time()
        result = work(*arguments, **keywords)
        seconds[name] += time.process_time() - began
        return result

    batches = max(shots // BATCH, 1)
    for batch in range(-1, batches):
        if batch == 0:  # the batch before it has paid for setting up
            seconds.update(dict.fromkeys(seconds, 0.0))
            failures.clear()
        likelihoods = likelihoods_of(device.sample(BATCH, seed=batch + 1), d, rng)
        detectors, observables, priors = timed("read", circuit.soft_detectors, likelihoods)
        hard = timed("hard", decoder.predict_batch, detectors) != observables
        soft = timed("soft", decoder.predict_batch, detectors, priors=priors) != observables
        failures.update(hard=int(hard.sum()), soft=int(soft.sum()), both=int((hard & soft).sum()))
    ratio = paired_ratio(failures["soft"], failures["hard"], failures["both"])
    each = {name: 1e6 * total / (batches * BATCH) for name, total in seconds.items()}
    cells = [d, size, f"{mean_error:.1%}", failures["hard"], failures["soft"]]
    cells += ["{:.2f} ({:.2f} to {:.2f})".format(*ratio), f"{each['hard']:.1f}"]
    cells += [f"{each['soft']:.1f}", f"{1e3 * each['read'] / likelihoods[0].size:.1f}"]
    return f"| {' | '.join(map(str, cells))} |"


def main() -> None:
    shots = int(float(sys.argv[1])) if len(sys.argv) > 1 else 200_000
    print(f"{shots:,} shots at p = {P}, with L rounds and the decoder auto.\n")
    print(
        "| d | L | Readout error | Hard failures | Soft failures | Ratio | µs a shot, hard "
        "| With priors | ns a likelihood |\n" + "| --- " * 9 + "|"
    )
    for d in (2, 3):
        for size in (3, 5, 7):
            print(row(size, d, shots), flush=True)


if __name__ == "__main__":
    main()
