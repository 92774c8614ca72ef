"""Circuit-level noise: an experiment on a code, with the code's own schedule of gates."""

from dataclasses import KW_ONLY, dataclass, replace

import numpy as np
from numpy.typing import NDArray

from qudec.models.circuits.circuit import Circuit
from qudec.models.circuits.memory import Site, memory_text
from qudec.models.circuits.stability import stability_text
from qudec.models.circuits.transversal_sum import transversal_sum_text
from qudec.models.circuits.writer import CircuitWriter
from qudec.models.codes.base import Code
from qudec.models.codes.two_patches import TwoPatches
from qudec.models.noise.base import Channels, RepeatedNoise, ratio
from qudec.support.algebra.ragged import Integers

BASES = ("z", "x")
MEMORY, TRANSVERSAL_SUM, STABILITY = "memory", "transversal-sum", "stability"
_TEXTS = {MEMORY: memory_text, TRANSVERSAL_SUM: transversal_sum_text, STABILITY: stability_text}


@dataclass(frozen=True)
class MemoryNoise(RepeatedNoise):
    """Noise in the circuit of an `experiment`, whose data are prepared and read in `basis`."""

    _: KW_ONLY
    basis: str = "z"
    experiment: str = MEMORY

    def __post_init__(self) -> None:
        super().__post_init__()
        if not isinstance(self.basis, str) or self.basis.lower() not in BASES:
            raise ValueError(f"basis must be z or x; got {self.basis!r}.")
        object.__setattr__(self, "basis", self.basis.lower())
        if not isinstance(self.experiment, str) or self.experiment not in _TEXTS:
            raise ValueError(
                f"experiment must be one of {', '.join(_TEXTS)}; got {self.experiment!r}."
            )

    @property
    def is_memory(self) -> bool:
        return self.experiment == MEMORY

    def check(self, code: Code) -> None:
        super().check(code)
        self._layout(code)

    def num_rounds(self, code: Code) -> int:
        """All of them: a transversal SUM has `rounds` on each side of its gate."""
        return super().num_rounds(code) * (2 if self.experiment == TRANSVERSAL_SUM else 1)

    def num_detectors(self, code: Code) -> int:
        layout = self._layout(code)
        z, x = layout.num_z_checks, layout.num_x_checks
        return 2 * (z if self.basis == "z" else x) + (self.num_rounds(code) - 1) * (z + x)

    def num_observables(self, code: Code) -> int:
        return 1 if self.experiment == STABILITY else self._layout(code).num_logical

    def num_qudits(self, code: Code) -> int:
        layout = self._layout(code)
        return layout.num_qudits + layout.num_z_checks + layout.num_x_checks

    def circuit_text(self, code: Code) -> str:
        rounds = super().num_rounds(code)
        return _TEXTS[self.experiment](self._layout(code), rounds, self.basis, self.strike)

    def channels(self, code: Code) -> list[Channels]:
        from qudec.models.circuits.effects import grouped_channels  # imports SciPy, which is slow

        circuit = Circuit(replace(self, erasure=0).circuit_text(code))
        return grouped_channels(circuit.program, circuit.effects)

    def coordinates(self, code: Code) -> NDArray[np.float64] | None:
        return Circuit(replace(self, erasure=0).circuit_text(code)).program.coordinates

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

    def _layout(self, code: Code) -> Code:
        """The qudits and the checks on which the experiment runs."""
        if self.experiment == TRANSVERSAL_SUM:
            return TwoPatches(code.size, code.dimension, code)
        return code.stability_patch(self.basis) if self.experiment == STABILITY else code


@dataclass(frozen=True)
class CircuitNoise(MemoryNoise):
    """Each SUM gate fails with p, and each other step with p times its ratio.

    On the rotated code at d = 2 this is stim's `surface_code:rotated_memory_z`, in stim's order of
    detectors. X ancillas control their SUM gates, and Z ancillas are the targets of theirs.
    docs/models.md gives the circuit.

    Args:
        p: The probability of an error after each SUM gate.
        rounds: The number of noisy rounds. The default is the code's distance.
        basis: The basis in which the data are prepared and read, "z" or "x".
        experiment: "memory", "stability", or "transversal-sum" with `rounds` on each side.
        measurement_ratio, reset_ratio: The ratios of measurements and of resets.
        single_ratio: The ratio of Fourier gates.
        data_ratio: The ratio of each data qudit's idling, once in a round.
        erasure: The share of p that is a heralded erasure instead, from 0 to 1.
        leakage_ratio: The ratio at which each qudit of a SUM gate leaks after it. In each round,
            every qudit then has a herald, and returns from its leak. These heralds stand among
            the other detectors, in the circuit's order.
        herald_miss: The chance that such a herald misses its leak. At 1 the decoder is blind.
    """

    _: KW_ONLY
    measurement_ratio: float = 1.0
    reset_ratio: float = 1.0
    single_ratio: float = 1.0
    data_ratio: float = 1.0
    leakage_ratio: float = 0.0
    herald_miss: float = 0.0

    name = "circuit"
    faults_per_detector = 20  # eight, but with up to four generators each
    ratios = ("measurement_ratio", "reset_ratio", "single_ratio", "data_ratio", "leakage_ratio")

    def __post_init__(self) -> None:
        super().__post_init__()
        object.__setattr__(self, "herald_miss", ratio("herald_miss", self.herald_miss, most=1))
        if self.herald_miss and not self.has_leakage:
            raise ValueError("herald_miss is about leaks: give a leakage_ratio, or leave it out.")

    @property
    def has_leakage(self) -> bool:
        return self.leakage_ratio > 0

    def num_heralds(self, code: Code) -> int:
        of_leaks = self.num_rounds(code) * self.num_qudits(code) if self.has_leakage else 0
        return super().num_heralds(code) + of_leaks

    def memory_bytes(self, code: Code) -> int:
        return super().memory_bytes(code) * (4 if self.has_leakage else 1)

    def num_channels(self, code: Code) -> int:
        layout = self._layout(code)
        data, ancillas = layout.num_qudits, layout.num_z_checks + layout.num_x_checks
        gates = layout.x_checks.nnz + layout.z_checks.nnz
        per_round = data + 2 * layout.num_x_checks + gates + 2 * ancillas
        transversal = code.num_qudits * (self.experiment == TRANSVERSAL_SUM)
        return self.num_rounds(code) * per_round + 2 * data + ancillas + transversal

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
            name, factor = channels[site]
            writer.add_noise(name, qudits, self.p * factor, self.erasure)
        if self.has_leakage and site is Site.SUM:
            writer.add("LEAKAGE", qudits, min(self.p * self.leakage_ratio, 1))
        elif self.has_leakage and site is Site.HERALD:
            writer.herald_leaks(qudits, self.herald_miss)
        elif self.has_leakage and site is Site.RETURN:
            writer.add("RL", qudits)
