"""Where a point's model comes from: a built-in code and noise, or a user's function."""

from collections.abc import Mapping
from typing import Any

from qudec.sampling.model_sources.base import SMALL_P, ModelSource, Shape
from qudec.sampling.model_sources.built_in import TORIC_CODE_CAPACITY, BuiltIn
from qudec.sampling.model_sources.function import Function

__all__ = ["SMALL_P", "TORIC_CODE_CAPACITY", "ModelSource", "Shape", "model_source"]


def model_source(
    code: str | Mapping[str, Any] | None = None,
    noise: str | Mapping[str, Any] | None = None,
    model: str | None = None,
) -> ModelSource:
    """From a study's keys of these names."""
    if model is None:
        return BuiltIn.create(code, noise)
    if code is not None or noise is not None:
        raise ValueError("`model` takes the place of `code` and `noise`: remove them.")
    return Function.create(model)
