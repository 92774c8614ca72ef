"""What a decoder is set up for: a code with its noise, or a model from elsewhere."""

from dataclasses import dataclass, field
from functools import cached_property

from qudec.models.codes.base import Code
from qudec.models.model import ErrorModel
from qudec.models.noise.base import Noise
from qudec.models.noise.independent import is_toric_code_capacity
from qudec.models.registry import check_pair, check_size, error_model


@dataclass(frozen=True)
class Setting:
    """The model is built on first use: checks need none, nor do the decoders of the torus.

    >>> from qudec import IndependentNoise, ToricCode
    >>> Setting(ToricCode(size=8, dimension=3), IndependentNoise(p=0.1)).num_detectors
    64
    """

    code: Code | None
    noise: Noise | None
    given_model: ErrorModel | None = field(default=None, kw_only=True)

    def __post_init__(self) -> None:
        if self.given_model is None:
            check_pair(self.code, self.noise)  # type: ignore[arg-type]
            if not self.is_toric_code_capacity:
                check_size(*self._pair)

    @classmethod
    def of(cls, model: ErrorModel) -> "Setting":
        return cls(model.code, model.noise, given_model=model)

    @classmethod
    def given(cls, code: Code | ErrorModel, noise: Noise | None) -> "Setting":
        """From the leading arguments of a decoder: a code and a noise, or a model alone."""
        if not isinstance(code, ErrorModel):
            return cls(code, noise)
        if noise is not None:
            raise TypeError("A model holds its noise: give a model alone, or a code and a noise.")
        return cls.of(code)

    @cached_property
    def model(self) -> ErrorModel:
        return self.given_model or error_model(*self._pair)

    @property
    def is_toric_code_capacity(self) -> bool:
        """Whether this is the torus with independent noise, and no option."""
        return is_toric_code_capacity(self.code, self.noise)

    @property
    def is_known_graphlike(self) -> bool:
        """Whether the model is sure to be graphlike, so that it need not be built to tell."""
        return bool(self.code and self.code.is_graphlike and self.noise and self.noise.is_memory)

    @property
    def dimension(self) -> int:
        return (self.code or self.model).dimension

    @property
    def num_detectors(self) -> int:
        if self.code and self.noise:
            return self.noise.num_detectors(self.code) + self.noise.num_heralds(self.code)
        return self.model.num_detectors

    @property
    def has_tables(self) -> bool:
        return self.noise.has_tables if self.noise else bool(self.model.tables)

    @property
    def has_heralds(self) -> bool:
        if self.noise:
            return self.noise.erasure > 0 or self.noise.has_leakage
        return self.model.has_heralds

    @property
    def num_observables(self) -> int:
        if self.code and self.noise:
            return self.noise.num_observables(self.code)
        return self.model.num_observables

    @property
    def model_bytes(self) -> int:
        """An estimate of the peak memory while the model is built."""
        if self.code and self.noise:
            return self.noise.memory_bytes(self.code)
        return 80 * len(self.model.targets)

    @property
    def description(self) -> str:
        if self.code and self.noise:
            extras = " and erasure" * (self.noise.erasure > 0)
            extras += " and leakage" * self.noise.has_leakage
            return f"the {self.code.name} code with {self.noise.name} noise{extras}"
        return "a model of your own"

    @property
    def _pair(self) -> tuple[Code, Noise]:
        assert self.code
        assert self.noise
        return self.code, self.noise
