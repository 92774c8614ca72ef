"""X errors on the data, and faulty outcomes, round after round."""

import math
from dataclasses import dataclass
from numbers import Real

import numpy as np

from qudec.models.codes.base import Code
from qudec.models.noise.base import Channels, RepeatedNoise, effects


@dataclass(frozen=True)
class PhenomenologicalNoise(RepeatedNoise):
    """Each round has X errors with p, and then each outcome is off with p·`measurement_ratio`.

    Detector t·checks + c is the change of Z check c in round t. One perfect readout comes last.
    """

    measurement_ratio: float = 1.0

    name = "phenomenological"
    always_recorded = ("rounds", "measurement_ratio")
    faults_per_detector = 3

    def __post_init__(self) -> None:
        super().__post_init__()
        ratio: object = self.measurement_ratio
        if isinstance(ratio, bool) or not isinstance(ratio, Real):
            raise TypeError(f"measurement_ratio must be a number, such as 0.5; got {ratio!r}.")
        if not 0 <= float(ratio) < math.inf:
            raise ValueError(f"measurement_ratio must be finite and at least 0; got {ratio}.")
        object.__setattr__(self, "measurement_ratio", float(ratio) + 0.0)
        if self.p > self.largest_p:
            raise ValueError(
                f"p·measurement_ratio is a probability, but p = {self.p:g} and measurement_ratio = "
                f"{self.measurement_ratio:g} make it more than 1. Lower one of them."
            )

    @property
    def largest_p(self) -> float:
        return 1 / max(self.measurement_ratio, 1)

    def num_detectors(self, code: Code) -> int:
        return (self.num_rounds(code) + 1) * code.num_z_checks

    def channels(self, code: Code) -> list[Channels]:
        from scipy.sparse import eye, kron  # slow to import, and the torus samples without it

        rounds = self.num_rounds(code)
        this_round, next_round = (eye(rounds + 1, rounds, -k, dtype=np.int64) for k in (0, 1))
        data = kron(this_round, code.z_checks, "csr")
        logicals = kron(np.ones((1, rounds), np.int64), code.z_logicals, "csr")
        outcomes = kron(this_round - next_round, eye(code.num_z_checks, dtype=np.int64), "csr")
        both = effects([[data, outcomes], [logicals, None]])
        split = rounds * code.num_qudits
        return [
            Channels(self.p, both[:split]),
            Channels(min(self.p * self.measurement_ratio, 1), both[split:]),
        ]
