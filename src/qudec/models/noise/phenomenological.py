"""X errors on the data, and faulty outcomes, round after round."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from qudec.models.circuits.direct_checks import direct_checks_text
from qudec.models.circuits.writer import CircuitWriter
from qudec.models.codes.base import Code
from qudec.models.noise.base import Channels, RepeatedNoise, effects
from qudec.models.noise.code_capacity import x_effects
from qudec.support.algebra.ragged import Integers


@dataclass(frozen=True)
class PhenomenologicalNoise(RepeatedNoise):
    """Each round has X errors with p, and then each outcome is off with p·`measurement_ratio`.

    Detector t·checks + c is the change of Z check c in round t. One perfect readout comes last.

    Args:
        p: The probability of an error on each data qudit, in each round.
        rounds: The number of noisy rounds. The default is the code's distance.
        measurement_ratio: The probability of a wrong outcome, over p.
        erasure: The share of p that is a heralded erasure instead, from 0 to 1.
    """

    measurement_ratio: float = 1.0

    name = "phenomenological"
    always_recorded = ("rounds", "measurement_ratio")
    faults_per_detector = 3
    ratios = ("measurement_ratio",)

    def num_detectors(self, code: Code) -> int:
        return (self.num_rounds(code) + 1) * _num_checks(code)

    def coordinates(self, code: Code) -> NDArray[np.float64]:
        rounds, checks = np.divmod(np.arange(self.num_detectors(code)), _num_checks(code))
        return np.column_stack([code.check_places[checks], rounds]).astype(np.float64)

    def num_observables(self, code: Code) -> int:
        return code.num_logical * (1 if code.is_css else 2)

    def num_channels(self, code: Code) -> int:
        return self.num_rounds(code) * (code.num_qudits + _num_checks(code))

    def channels(self, code: Code) -> list[Channels]:
        from scipy.sparse import eye, kron  # slow to import, and the torus samples without it

        rounds, checks, seen = self.num_rounds(code), _num_checks(code), x_effects(code).T.tocsr()
        this_round, next_round = (eye(rounds + 1, rounds, -k, dtype=np.int64) for k in (0, 1))
        data = kron(this_round, seen[:checks], "csr")
        logicals = kron(np.ones((1, rounds), np.int64), seen[checks:], "csr")
        outcomes = kron(this_round - next_round, eye(checks, dtype=np.int64), "csr")
        both = effects([[data, outcomes], [logicals, None]])
        split = rounds * code.num_qudits
        return [Channels(self.p, both[:split]), Channels(self._outcome_p, both[split:])]

    def circuit_text(self, code: Code) -> str:
        def strike(writer: CircuitWriter, data: Integers) -> None:
            writer.add_noise("X_ERROR", data, self.p, self.erasure)

        rounds, has_x_checks = self.num_rounds(code), not code.is_css
        return direct_checks_text(code, strike, has_x_checks, rounds, self._outcome_p, self.erasure)

    @property
    def _outcome_p(self) -> float:
        return min(self.p * self.measurement_ratio, 1)


def _num_checks(code: Code) -> int:
    """Those that an X error can fire."""
    return code.num_z_checks + (0 if code.is_css else code.num_x_checks)
