"""Circuit-level noise: the memory of a code, with the code's own schedule of gates."""

from dataclasses import KW_ONLY, dataclass, replace

from qudec.models.circuits.circuit import Circuit
from qudec.models.circuits.memory import Site, memory_text
from qudec.models.circuits.writer import CircuitWriter
from qudec.models.codes.base import Code
from qudec.models.noise.base import Channels, RepeatedNoise
from qudec.support.algebra.ragged import Integers

BASES = ("z", "x")


@dataclass(frozen=True)
class MemoryNoise(RepeatedNoise):
    """Noise in the circuit that keeps the data in `basis`, and reads it out in the end."""

    _: KW_ONLY
    basis: str = "z"

    def __post_init__(self) -> None:
        super().__post_init__()
        if not isinstance(self.basis, str) or self.basis.lower() not in BASES:
            raise ValueError(f"basis must be z or x; got {self.basis!r}.")
        object.__setattr__(self, "basis", self.basis.lower())

    def num_detectors(self, code: Code) -> int:
        read_out = code.num_z_checks if self.basis == "z" else code.num_x_checks
        return 2 * read_out + (self.num_rounds(code) - 1) * (code.num_z_checks + code.num_x_checks)

    def num_qudits(self, code: Code) -> int:
        return code.num_qudits + code.num_z_checks + code.num_x_checks

    def circuit_text(self, code: Code) -> str:
        return memory_text(code, self.num_rounds(code), self.basis, self.strike)

    def channels(self, code: Code) -> list[Channels]:
        from qudec.models.circuits.effects import grouped_channels  # imports SciPy, which is slow

        circuit = Circuit(replace(self, erasure=0).circuit_text(code))
        return grouped_channels(circuit.program, circuit.effects)

    def strike(
        self, writer: CircuitWriter, site: Site, qudits: Integers, basis: str, turned: Integers
    ) -> None:
        """Append the noise of one site.

        Args:
            writer: The circuit so far.
            site, qudits: Where it strikes. At a SUM the qudits come in pairs.
            basis: That of a measurement or a reset, "z" or "x".
            turned: The code's `fourier_qudits`, on which the circuit's X stands for a physical Z.
        """
        raise NotImplementedError


@dataclass(frozen=True)
class CircuitNoise(MemoryNoise):
    """Each SUM gate fails with p, and each other step with p times its ratio.

    On the rotated code at d = 2 this is stim's `surface_code:rotated_memory_z`, in stim's order of
    detectors. docs/models.md gives the circuit.

    Args:
        p: The probability of an error after each SUM gate.
        rounds: The number of noisy rounds. The default is the code's distance.
        basis: The logical basis that the memory keeps, "z" or "x".
        measurement_ratio, reset_ratio: The ratios of measurements and of resets.
        single_ratio: The ratio of Fourier gates.
        data_ratio: The ratio of each data qudit's idling, once in a round.
        erasure: The share of p that is a heralded erasure instead, from 0 to 1.
    """

    _: KW_ONLY
    measurement_ratio: float = 1.0
    reset_ratio: float = 1.0
    single_ratio: float = 1.0
    data_ratio: float = 1.0

    name = "circuit"
    faults_per_detector = 20  # eight, but with up to four generators each
    ratios = ("measurement_ratio", "reset_ratio", "single_ratio", "data_ratio")

    def num_channels(self, code: Code) -> int:
        ancillas, gates = (
            self.num_qudits(code) - code.num_qudits,
            code.x_checks.nnz + code.z_checks.nnz,
        )
        per_round = code.num_qudits + 2 * code.num_x_checks + gates + 2 * ancillas
        return self.num_rounds(code) * per_round + 2 * code.num_qudits + ancillas

    def strike(
        self, writer: CircuitWriter, site: Site, qudits: Integers, basis: str, turned: Integers
    ) -> None:
        flip = "X_ERROR" if basis == "z" else "Z_ERROR"
        channels = {
            Site.MEASUREMENT: (flip, self.measurement_ratio),
            Site.RESET: (flip, self.reset_ratio),
            Site.FOURIER: ("DEPOLARIZE1", self.single_ratio),
            Site.SUM: ("DEPOLARIZE2", 1),
            Site.IDLE: ("DEPOLARIZE1", self.data_ratio),
        }
        if site in channels:
            name, ratio = channels[site]
            writer.add_noise(name, qudits, self.p * ratio, self.erasure)
