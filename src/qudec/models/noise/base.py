"""What every kind of noise offers: its channels, and the size of the model that they make."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, ClassVar, NamedTuple, cast

from qudec.models._shots import ShotSampler
from qudec.models.codes.base import Code, Operators
from qudec.support.checks import probability, whole_number

if TYPE_CHECKING:
    from scipy.sparse import spmatrix

MAX_ROUNDS = 1_000_000


class Channels(NamedTuple):
    """Independent channels, each non-trivial with probability p, evenly over Z_d^generators.

    `effects` has a row for each generator, a channel's own in a run. Its columns are the detectors
    and then the observables.
    """

    p: float
    effects: Operators
    generators: int = 1


def effects(blocks: "Sequence[Sequence[spmatrix[Any] | None]]") -> Operators:
    """Join blocks whose rows are detectors or observables and whose columns are errors."""
    from scipy.sparse import bmat  # slow to import, and the torus samples without it

    return cast(Operators, bmat(cast(Any, blocks), dtype="int64").T.tocsr())


@dataclass(frozen=True)
class Noise:
    """Noise of strength p. The fields that a subclass adds are its options."""

    p: float

    name: ClassVar[str]
    always_recorded: ClassVar[tuple[str, ...]] = ()  # options that released shards name
    observables_per_qudit: ClassVar[int] = 1
    faults_per_detector: ClassVar[int] = 2  # roughly, for estimates of memory

    def __post_init__(self) -> None:
        object.__setattr__(self, "p", probability("p", self.p))

    @classmethod
    def hashing_threshold(cls, dimension: int) -> float | None:
        """The p at the hashing bound; None where no such bound applies."""
        return None

    @property
    def largest_p(self) -> float:
        """The largest p that these options allow."""
        return 1.0

    def check(self, code: Code) -> None:
        """Raise a ValueError if this noise is not defined on the code."""

    def channels(self, code: Code) -> list[Channels]:
        raise NotImplementedError

    def num_detectors(self, code: Code) -> int:
        raise NotImplementedError

    def num_observables(self, code: Code) -> int:
        return self.observables_per_qudit * code.num_logical

    def num_qudits(self, code: Code) -> int:
        """The qudits of the experiment, with ancillas where it has them."""
        return code.num_qudits

    def num_rounds(self, code: Code) -> int | None:
        return None

    def memory_bytes(self, code: Code) -> int:
        """An estimate of the peak memory while the model is built."""
        return 250 * self.faults_per_detector * self.num_detectors(code)

    def own_sampler(self, code: Code, seed: int, shard: int) -> ShotSampler | None:
        """A sampler to use in place of the model's."""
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
