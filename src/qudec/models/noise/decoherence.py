"""The same hardware at every d: the lowest d levels of an oscillator, with one T₁ and one T_φ."""

from dataclasses import KW_ONLY, dataclass

from qudec.models.circuits.memory import Site
from qudec.models.circuits.writer import CircuitWriter
from qudec.models.fault_tables import Table
from qudec.models.noise.base import ratio
from qudec.models.noise.circuit import MemoryNoise
from qudec.models.twirling import decoherence_chances, decoherence_rates
from qudec.support.algebra.ragged import Integers

MOST_DEPHASING_RATIO = 1e6


@dataclass(frozen=True)
class DecoherenceNoise(MemoryNoise):
    """Every qudit decays and dephases before each step of the circuit, under Pauli twirling.

    A round's steps are the Fourier gates, each layer of SUM gates, the inverse Fourier gates, and
    measuring with resetting. The data suffers once more before its readout.

    Args:
        p: The time of a step over T₁.
        rounds: The number of noisy rounds. The default is the code's distance.
        basis: The basis in which the data are prepared and read, "z" or "x".
        experiment: "memory", "stability", or "transversal-sum" with `rounds` on each side.
        dephasing_ratio: T₁/T_φ.
        erasure: Must stay 0.

    >>> DecoherenceNoise(p=0.004).error_rates(dimension=2).round(6).tolist()
    [[0.0, 0.002], [0.001, 0.001]]
    """

    _: KW_ONLY
    dephasing_ratio: float = 1.0

    name = "decoherence"
    faults_per_detector = 30
    has_tables = True

    def __post_init__(self) -> None:
        super().__post_init__()
        dephasing = ratio("dephasing_ratio", self.dephasing_ratio, MOST_DEPHASING_RATIO)
        object.__setattr__(self, "dephasing_ratio", dephasing)
        if self.erasure:
            raise ValueError("decoherence noise erases nothing: leave `erasure` out.")

    def error_rates(self, dimension: int) -> Table:
        """The Poisson rate of each X^a Z^b in one step: |tr(P†J)|²/d² for each jump operator J.

        Those are √p·a for the decay, and √(2·p·dephasing_ratio)·n for the dephasing. The
        result has shape (d, d), for d = `dimension`.
        """
        return decoherence_rates(dimension, self.p, self.p * self.dephasing_ratio)

    def step_chances(self, dimension: int) -> Table:
        """The chance that one step's errors multiply to X^a Z^b: (d, d), for d = `dimension`."""
        return decoherence_chances(dimension, self.p, self.p * self.dephasing_ratio)

    def strike(
        self, writer: CircuitWriter, site: Site, qudits: Integers, basis: str, turned: Integers
    ) -> None:
        if site is not Site.STEP:
            return
        if len(turned):
            writer.add("H", turned)
        if writer.dimension == 2:  # stim has no DECOHERE
            writer.add_table(qudits, self.step_chances(2))
        else:
            writer.add("DECOHERE", qudits, self.p, self.p * self.dephasing_ratio)
        if len(turned):
            writer.add("H_DAG", turned)
