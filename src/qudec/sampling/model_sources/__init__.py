"""Where a point's model comes from: a built-in code and noise, or a user's function or files."""

from collections.abc import Mapping
from typing import Any

from qudec.sampling.model_sources.base import SMALL_P, ModelShape, ModelSource
from qudec.sampling.model_sources.built_in import TORIC_CODE_CAPACITY, BuiltIn
from qudec.sampling.model_sources.circuits import Circuits
from qudec.sampling.model_sources.function import Function

__all__ = [
    "SMALL_P",
    "TORIC_CODE_CAPACITY",
    "Circuits",
    "ModelShape",
    "ModelSource",
    "model_source",
]


def model_source(
    code: str | Mapping[str, Any] | None = None,
    noise: str | Mapping[str, Any] | None = None,
    model: str | None = None,
    circuits: str | None = None,
    rounds: Any = None,
    qudits: Any = None,
) -> ModelSource:
    """From a study's keys of these names."""
    if model is None and circuits is None:
        if rounds is not None or qudits is not None:
            raise ValueError(
                "`rounds` and `qudits` are for `circuits` and `model`. A built-in noise takes its "
                "rounds as an option, as in `noise: {name: circuit, rounds: 2L}`."
            )
        return BuiltIn.create(code, noise)
    if model is not None and circuits is not None:
        raise ValueError("give either `model` or `circuits`, not both.")
    if code is not None or noise is not None:
        key = "circuits" if model is None else "model"
        raise ValueError(f"`{key}` takes the place of `code` and `noise`: remove them.")
    source = Circuits.create(str(circuits)) if model is None else Function.create(model)
    return source.with_extent(rounds, qudits)
