"""What every source of models offers."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any, Self

from qudec.models.setting import Setting

SMALL_P = 0.001  # for questions whose answer does not depend on p


@dataclass(frozen=True)
class ModelShape:
    """What is known of a model at one size and dimension, whatever p is."""

    detectors: int
    observables: int
    rounds: int | None = None
    qudits: int | None = None
    doubt: str = ""  # why a circuit does not tell its rounds


@dataclass(frozen=True)
class ModelSource:
    """What a study simulates at every size, d and p. The fields are the cells of its tables."""

    code: str
    noise: str
    noise_options_json: str
    some_p: float = field(default=SMALL_P, compare=False, kw_only=True)  # one that it surely has

    @property
    def is_toric_code_capacity(self) -> bool:
        """Whether this is the torus with independent noise, and no option."""
        return False

    @property
    def is_known_by_content(self) -> bool:
        """True if a name says nothing sure about its models, as a user's function's does not."""
        return False

    @property
    def words(self) -> str:
        """For names and messages. Empty for the torus with independent noise."""
        raise NotImplementedError

    def as_config(self) -> dict[str, Any]:
        """The study's keys that give this source."""
        raise NotImplementedError

    def for_points(self, sizes: Sequence[int], rates: Sequence[float] | None) -> Self:
        """The same source for a study of these points. Without `rates`, a pilot chooses p."""
        return self

    def has_size(self, size: int) -> bool:
        """Whether this size may be asked for, though the study does not list it."""
        raise NotImplementedError

    def only_size(self, dimension: int) -> int | None:
        """The label of a code that has no sizes."""
        return None

    def has_point(self, size: int, dimension: int, p: float) -> bool:
        """Files need not fill their study's grid."""
        return True

    def nearest_p(self, size: int, dimension: int, p: float) -> float:
        """Among those that the source has."""
        return p

    def setting(self, size: int, dimension: int, p: float) -> Setting:
        raise NotImplementedError

    def outline(self, size: int, dimension: int) -> Setting:
        """A setting that stands for every p."""
        raise NotImplementedError

    def shape(self, size: int, dimension: int) -> ModelShape:
        setting = self.outline(size, dimension)
        counts = setting.num_detectors, setting.num_observables
        code, noise = setting.code, setting.noise
        if code is None or noise is None:
            return ModelShape(*counts)
        rounds = noise.num_rounds(code) if noise.is_memory else None  # for rates per round
        return ModelShape(*counts, rounds, noise.num_qudits(code))

    def content(self, size: int, dimension: int, p: float) -> str:
        """A digest of a point's model if it `is_known_by_content`, and else empty."""
        return ""
