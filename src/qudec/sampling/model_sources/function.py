"""Models that a user's function builds. It may read files, so only their content names them."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, replace
from functools import cache, lru_cache
from typing import Any, Self

from qudec.models.formats.circuit_facts import circuit_facts
from qudec.models.model import as_error_model
from qudec.models.setting import Setting
from qudec.sampling.model_sources.base import SMALL_P, ModelShape
from qudec.sampling.model_sources.own import CUSTOM, OwnSource, shape_of
from qudec.support.errors import without_exit
from qudec.support.files.loading import load_named


@dataclass(frozen=True)
class Function(OwnSource):
    """`code` is its name, `module:function`. It is called only at the points of its study."""

    sizes: tuple[int, ...] | None = field(default=None, compare=False)  # None: any

    @classmethod
    def create(cls, name: str) -> Self:
        _builder(name)
        return cls(name, CUSTOM, "{}")

    def as_config(self) -> dict[str, Any]:
        return {"model": self.code} | super().as_config()

    def for_points(self, sizes: Sequence[int], rates: Sequence[float] | None) -> Self:
        return replace(self, sizes=tuple(sizes), some_p=max(rates or [SMALL_P]))

    def has_size(self, size: int) -> bool:
        return self.sizes is None or size in self.sizes

    def setting(self, size: int, dimension: int, p: float) -> Setting:
        return _built(self.code, size, dimension, p)[0]

    def outline(self, size: int, dimension: int) -> Setting:
        return _outline(self.code, size, dimension, self.some_p)[0]

    def told_shape(self, size: int, dimension: int) -> ModelShape:
        return _outline(self.code, size, dimension, self.some_p)[1]

    def content(self, size: int, dimension: int, p: float) -> str:
        return _content(self.code, size, dimension, p)


def _builder(name: str) -> Callable[[int, int, float], object]:
    found: Callable[[int, int, float], object] = load_named("model", name, name, "my_module:build")
    if not callable(found):
        raise ValueError(f"model {name!r} must be a function of (dimension, size, p).")
    return found


@lru_cache(maxsize=1)
def _built(name: str, size: int, dimension: int, p: float) -> tuple[Setting, ModelShape]:
    call = f"{name}({dimension}, {size}, {p!r})"
    try:
        with without_exit(name):
            model = as_error_model(given := _builder(name)(dimension, size, p))
    except Exception as error:
        raise ValueError(
            f"{call}, for (dimension, size, p), gave no model: {type(error).__name__}: {error}"
        ) from error
    if model.dimension != dimension:
        raise ValueError(
            f"{call} gave a model of dimension {model.dimension}. List only that under "
            "`dimensions`, or let the function use its first argument."
        )
    if not model.num_observables:
        raise ValueError(f"{call} gave a model with no observable, so no shot could fail.")
    # A point's shots must be those of the model that its shards are named after.
    first = _first_contents.setdefault((name, size, dimension, p), content := model.content)
    if content != first:
        raise ValueError(
            f"{call} gave two different models. If it draws random numbers, seed them; if it "
            "reads files, leave them alone during a run."
        )
    return Setting.of(model), shape_of(model, circuit_facts(given))


_first_contents: dict[tuple[str, int, int, float], str] = {}
_outline = cache(_built)


def _content(name: str, size: int, dimension: int, p: float) -> str:
    if (name, size, dimension, p) not in _first_contents:
        _built(name, size, dimension, p)
    return _first_contents[name, size, dimension, p]
