"""What a user's function and a user's files share: only their content names their models."""

from dataclasses import dataclass, field, replace
from typing import Any, Self

from qudec.models.formats.circuit_facts import CircuitFacts
from qudec.models.model import ErrorModel
from qudec.sampling.model_sources.base import ModelShape, ModelSource
from qudec.sampling.model_sources.by_size import BySize

CUSTOM = "custom"  # the noise of a user's model, in tables


@dataclass(frozen=True)
class OwnSource(ModelSource):
    """`rounds` and `qudits` replace what a circuit tells. They label counts, and change none."""

    rounds: BySize | None = field(default=None, compare=False, kw_only=True)
    qudits: BySize | None = field(default=None, compare=False, kw_only=True)

    def with_extent(self, rounds: Any, qudits: Any) -> Self:
        """From a study's keys of these names."""
        return replace(
            self,
            rounds=None if rounds is None else BySize.create("rounds", rounds),
            qudits=None if qudits is None else BySize.create("qudits", qudits),
        )

    @property
    def is_known_by_content(self) -> bool:
        return True

    @property
    def words(self) -> str:
        return self.code

    def as_config(self) -> dict[str, Any]:
        return {each.key: each.as_config() for each in (self.rounds, self.qudits) if each}

    def told_shape(self, size: int, dimension: int) -> ModelShape:
        """The shape with the rounds and the qudits that a circuit tells."""
        raise NotImplementedError

    def shape(self, size: int, dimension: int) -> ModelShape:
        told = self.told_shape(size, dimension)
        return replace(
            told,
            rounds=self.rounds.at(size) if self.rounds else told.rounds,
            qudits=self.qudits.at(size) if self.qudits else told.qudits,
        )


def shape_of(model: ErrorModel, facts: CircuitFacts) -> ModelShape:
    return ModelShape(model.num_detectors, model.num_observables, *facts)
