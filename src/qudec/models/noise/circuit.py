"""Circuit-level noise: the Z memory of a code, with the code's own schedule of gates."""

from qudec.models.codes.base import Code
from qudec.models.noise.base import Channels, RepeatedNoise


class CircuitNoise(RepeatedNoise):
    """Every reset, gate and measurement fails with p, and so does each data qudit in each round.

    On the rotated code at d = 2 this is stim's `surface_code:rotated_memory_z` with all four rates
    at p, in stim's order of detectors. docs/models.md gives the circuit.
    """

    name = "circuit"
    faults_per_detector = 20  # eight, but with up to four generators each

    def num_detectors(self, code: Code) -> int:
        rounds = self.num_rounds(code)
        return (rounds + 1) * code.num_z_checks + (rounds - 1) * code.num_x_checks

    def num_qudits(self, code: Code) -> int:
        return code.num_qudits + code.num_z_checks + code.num_x_checks

    def channels(self, code: Code) -> list[Channels]:
        from qudec.models.circuits.memory import fault_effects  # imports SciPy, which is slow

        by_generators = fault_effects(code, self.num_rounds(code))
        return [Channels(self.p, effects, count) for count, effects in by_generators.items()]
