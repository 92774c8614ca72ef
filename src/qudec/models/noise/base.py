"""What every kind of noise offers: its channels, and the size of the model that they make."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, field
from numbers import Real
from typing import TYPE_CHECKING, Any, ClassVar, NamedTuple, cast

import numpy as np
from numpy.typing import NDArray

from qudec.models._shots import ShotSampler
from qudec.models.codes.base import Code, Operators
from qudec.models.fault_tables import Table, require_table_dimension
from qudec.support.checks import probability, whole_number

if TYPE_CHECKING:
    from scipy.sparse import spmatrix

MAX_ROUNDS = 1_000_000


class Channels(NamedTuple):
    """Independent channels, each non-trivial with probability p: one number, or one for each.

    The error is then drawn from `table`, or else evenly from Z_d^generators.

    `effects` has a row for each generator, a channel's own in a run. Its columns are the detectors
    and then the observables.
    """

    p: float | NDArray[np.float64]
    effects: Operators
    generators: int = 1
    table: Table | None = None


def effects(blocks: "Sequence[Sequence[spmatrix[Any] | None]]") -> Operators:
    """Join blocks whose rows are detectors or observables and whose columns are errors."""
    from scipy.sparse import bmat  # slow to import, and the torus samples without it

    return cast(Operators, bmat(cast(Any, blocks), dtype="int64").T.tocsr())


def ratio(name: str, value: object, most: float = math.inf) -> float:
    """An option that is a finite number from 0 up."""
    if isinstance(value, bool) or not isinstance(value, Real):
        raise TypeError(f"{name} must be a number, such as 0.5; got {value!r}.")
    if not 0 <= float(value) < math.inf:
        raise ValueError(f"{name} must be finite and at least 0; got {value}.")
    if float(value) > most:
        raise ValueError(f"{name} must be from 0 to {most:g}; got {value}.")
    return float(value) + 0.0


@dataclass(frozen=True)
class Noise:
    """Noise of strength p. Its other fields, and those that a subclass adds, are its options.

    With `erasure` R, a channel of probability p is erased with p·R: a herald announces that, and
    its error is uniform, with none among the choices. Otherwise it acts with p·(1 − R).
    """

    p: float
    erasure: float = field(default=0.0, kw_only=True)

    name: ClassVar[str]
    always_recorded: ClassVar[tuple[str, ...]] = ()  # options that released shards name
    observables_per_qudit: ClassVar[int] = 1
    faults_per_detector: ClassVar[int] = 2  # roughly, for estimates of memory
    has_tables: ClassVar[bool] = False
    ratios: ClassVar[tuple[str, ...]] = ()  # the options whose product with p is a probability

    def __post_init__(self) -> None:
        object.__setattr__(self, "p", probability("p", self.p))
        object.__setattr__(self, "erasure", ratio("erasure", self.erasure, most=1))
        for name in self.ratios:
            object.__setattr__(self, name, value := ratio(name, getattr(self, name)))
            if self.p > 1 / max(value, 1):
                raise ValueError(
                    f"p·{name} is a probability, but p = {self.p:g} and {name} = {value:g} make it "
                    "more than 1. Lower one of them."
                )

    @property
    def is_memory(self) -> bool:
        """Whether the experiment only keeps logical qudits. No other has a rate per round."""
        return True

    @property
    def has_leakage(self) -> bool:
        """Whether qudits leak. The model is then that of the noise's circuit."""
        return False

    def hashing_bound(self, dimension: int) -> float | None:
        """The p at this channel's hashing bound for the `dimension`; None where none applies.

        At that p, a qudit's error has half its largest entropy.
        """
        return None

    @property
    def largest_p(self) -> float:
        """The largest p that these options allow."""
        return 1 / max([1, *(getattr(self, name) for name in self.ratios)])

    def noisiest_p(self, dimension: int) -> float:
        """The p at which errors tell least, for this `dimension`. No threshold lies above it."""
        share = self._most_mixing(dimension)
        if self.erasure:
            share = min(share / max(1 - self.erasure, 0.01), 0.95)
        return share * self.largest_p

    def _most_mixing(self, dimension: int) -> float:
        return 1 - 1 / dimension

    def check(self, code: Code) -> None:
        """Raise a ValueError if this noise is not defined on the `code`."""
        if self.has_tables:
            require_table_dimension(code.dimension)

    def channels(self, code: Code) -> list[Channels]:
        """The independent channels of this noise on the `code`, in groups of one kind."""
        raise NotImplementedError

    def circuit_text(self, code: Code) -> str:
        """The experiment on the `code`, as a circuit with this noise."""
        raise ValueError(f"{self.name} noise has no circuit. Write its model as qdem.")

    def num_detectors(self, code: Code) -> int:
        """The number of detectors on the `code`, without the heralds."""
        raise NotImplementedError

    def coordinates(self, code: Code) -> NDArray[np.float64] | None:
        """The place and the round of each of those detectors on the `code`; None without rounds."""
        return None

    def num_channels(self, code: Code) -> int:
        """The number of places in the experiment on the `code` where an error can occur."""
        return sum(each.effects.shape[0] // each.generators for each in self.channels(code))

    def num_heralds(self, code: Code) -> int:
        """The number of heralds on the `code`: with erasure, one for each channel."""
        return self.num_channels(code) if self.erasure else 0

    def num_observables(self, code: Code) -> int:
        """The number of observables on the `code`."""
        return self.observables_per_qudit * code.num_logical

    def num_qudits(self, code: Code) -> int:
        """The number of qudits in the experiment on the `code`, with any ancillas."""
        return code.num_qudits

    def num_rounds(self, code: Code) -> int | None:
        """The number of noisy rounds on the `code`; None if measurements are perfect."""
        return None

    def memory_bytes(self, code: Code) -> int:
        """An estimate of the peak memory while the model on the `code` is built."""
        return 250 * self.faults_per_detector * self.num_detectors(code) * (1 + (self.erasure > 0))

    def own_sampler(self, code: Code, seed: int, shard: int) -> ShotSampler | None:
        """A faster sampler than the model's for the `code`, `seed` and `shard`, or None."""
        return None


@dataclass(frozen=True)
class RepeatedNoise(Noise):
    """Noise over `rounds` of measurement; by default as many as the code's distance."""

    rounds: int | None = None

    always_recorded: ClassVar[tuple[str, ...]] = ("rounds",)

    def __post_init__(self) -> None:
        super().__post_init__()
        if self.rounds is not None:
            object.__setattr__(self, "rounds", whole_number("rounds", self.rounds, 1, MAX_ROUNDS))

    def num_rounds(self, code: Code) -> int:
        return self.rounds or code.distance_bound
