"""Set priors beside a decoder that is set up afresh for each shot, on the same shots.

python benchmarks/priors.py [--shots N]
"""

import argparse
import time

import numpy as np

import qudec

CASES = [
    ("auto", qudec.RotatedCode(3, 2), 0.004),
    ("auto", qudec.RotatedCode(5, 3), 0.007),
    ("relay", qudec.ColourCode(3, 3), 0.002),
]


def drifting(model: qudec.ErrorModel, rng: np.random.Generator) -> np.ndarray:
    """Every fault's rate is drawn anew, over about two decades."""
    return np.minimum(model.probabilities * rng.lognormal(-0.5, 1.5, model.num_faults), 1)


def flagged(model: qudec.ErrorModel, rng: np.random.Generator) -> np.ndarray:
    """A few faults are known to be likely."""
    is_flagged = rng.random(model.num_faults) < 2 * model.probabilities
    return np.where(is_flagged, rng.random(model.num_faults), model.probabilities)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--shots", type=int, default=1500)
    shots = parser.parse_args().shots
    print("| Decoder | Model | Priors | Blind | Rebuilt | With priors | Times as fast |")
    for name, code, p in CASES:
        model = qudec.error_model(code, qudec.CircuitNoise(p))
        for draw in drifting, flagged:
            rng = np.random.default_rng(1)
            chances = np.array([draw(model, rng) for _ in range(shots)])
            own = [model.with_probabilities(row) for row in chances]
            drawn = [np.hstack(each.sample(1, seed)) for seed, each in enumerate(own)]
            detectors, observables = np.hsplit(np.vstack(drawn), [model.num_detectors])

            start = time.process_time()
            rebuilt = [
                qudec.make_decoder(name, each).predict_batch(shot[None])[0]
                for each, shot in zip(own, detectors, strict=True)
            ]
            middle, decoder = time.process_time(), qudec.make_decoder(name, model)
            given = decoder.predict_batch(detectors, priors=(np.arange(model.num_faults), chances))
            gain = (middle - start) / (time.process_time() - middle)
            failures = (
                str((np.array(each) != observables).any(axis=1).sum())
                for each in (decoder.predict_batch(detectors), rebuilt, given)
            )
            cells = name, f"{code.name}, L = {code.size}, d = {code.dimension}", draw.__name__
            print("|", " | ".join([*cells, *failures, f"{gain:.0f}"]), "|", flush=True)


if __name__ == "__main__":
    main()
