"""Models from a folder of circuits, a file for each point, on whatever grid the files form."""

from collections.abc import Collection, Sequence
from dataclasses import dataclass, field, replace
from functools import cache, cached_property, lru_cache
from pathlib import Path
from typing import Any, NamedTuple, Self

from qudec.models.model_file import ModelFile, read_decodable_file
from qudec.models.setting import Setting
from qudec.sampling.model_sources.base import ModelShape
from qudec.sampling.model_sources.file_pattern import FilePoint, check_pattern, matching_files
from qudec.sampling.model_sources.own import CUSTOM, OwnSource, shape_of


class _File(NamedTuple):
    """A file as it was when listed. An edit makes it another."""

    path: Path
    stamp: tuple[int, int]


class _Summary(NamedTuple):
    dimension: int
    shape: ModelShape
    content: str


@dataclass(frozen=True)
class Circuits(OwnSource):
    """`code` is the pattern of the files' names. A file is read only if its point is asked for."""

    rates: tuple[float, ...] | None = field(default=None, compare=False)  # None: all

    @classmethod
    def create(cls, pattern: str) -> Self:
        check_pattern(pattern)
        return cls(pattern, CUSTOM, "{}")

    def as_config(self) -> dict[str, Any]:
        return {"circuits": self.code} | super().as_config()

    def for_points(self, sizes: Sequence[int], rates: Sequence[float] | None) -> Self:
        return replace(self, rates=tuple(rates) if rates else None)

    def has_size(self, size: int) -> bool:
        return False

    def has_point(self, size: int, dimension: int, p: float) -> bool:
        return p in self._curve(size, dimension)

    def nearest_p(self, size: int, dimension: int, p: float) -> float:
        return min(self._curve(size, dimension), key=lambda held: abs(held - p), default=p)

    def setting(self, size: int, dimension: int, p: float) -> Setting:
        return Setting.of(_read(self._file(size, dimension, p)).model)

    def outline(self, size: int, dimension: int) -> Setting:
        return _outline(self._file(size, dimension, self.nearest_p(size, dimension, 1)))

    def told_shape(self, size: int, dimension: int) -> ModelShape:
        return _summary(self._file(size, dimension, self.nearest_p(size, dimension, 1))).shape

    def content(self, size: int, dimension: int, p: float) -> str:
        return _summary(self._file(size, dimension, p)).content

    def path(self, size: int, dimension: int, p: float) -> Path:
        return self._file(size, dimension, p).path

    def points(
        self,
        dimensions: Collection[int] | None,
        sizes: Collection[int] | None,
        rates: Collection[float] | None,
    ) -> list[tuple[int, int, float]]:
        """The d, L and p of the files that these lists leave. One ValueError names all bad ones."""
        lists = dimensions, sizes, rates
        found, problems = {}, []
        for place, file in self._files.items():
            if all(x is None or not own or x in own for x, own in zip(place, lists, strict=True)):
                try:
                    found[_dimension(place, file), place.size, place.p] = file
                except (ValueError, OSError) as error:
                    problems.append(str(error))
        if problems := problems or self._disagreements(found):
            raise ValueError("\n  ".join(problems))
        for index, (name, own) in enumerate(zip(("d", "L", "p"), lists, strict=True)):
            for value in sorted(set(own or ()) - {point[index] for point in found}):
                raise ValueError(
                    f"no file of {self.code!r} has {name} = {value:g} among the study's points. "
                    "Add one, or leave that value out."
                )
        return sorted(point for point in found if not dimensions or point[0] in dimensions)

    def _disagreements(self, found: dict[tuple[int, int, float], _File]) -> list[str]:
        """The files of a size are one experiment at several p, and all sizes share observables."""
        problems = []
        firsts: dict[object, _File] = {}
        for (dimension, size, _), file in found.items():
            shape = _summary(file).shape
            shared: list[tuple[str, object, str]] = [("observables", dimension, "")]
            shared += [("dimension", None, " Put {d} in the pattern.")] * ("{d}" not in self.code)
            shared += [
                (key, (dimension, size), f" Give `{key}` in the study, if that is meant.")
                for key in ("rounds", "qudits")
                if not getattr(self, key)
            ]
            for key, group, advice in shared:
                first = firsts.setdefault((key, group), file)
                own = getattr(shape, key, dimension)
                other = getattr(_summary(first).shape, key, _summary(first).dimension)
                if own != other:
                    problems.append(
                        f"{first.path} and {file.path} differ in their {key}: "
                        f"{other or 'not told'} and {own or 'not told'}.{advice}"
                    )
        return problems

    @cached_property
    def _files(self) -> dict[FilePoint, _File]:
        return {
            place: _File(path, _stamp(path)) for place, path in matching_files(self.code).items()
        }

    def _curve(self, size: int, dimension: int) -> dict[float, _File]:
        return {
            place.p: file
            for place, file in self._files.items()
            if place.size == size
            and place.dimension in (None, dimension)
            and (self.rates is None or place.p in self.rates)
        }

    def _file(self, size: int, dimension: int, p: float) -> _File:
        if file := self._curve(size, dimension).get(p):
            return file
        raise ValueError(f"no file of {self.code!r} has d = {dimension}, L = {size}, p = {p:g}.")


def _stamp(path: Path) -> tuple[int, int]:
    status = path.stat()
    return status.st_mtime_ns, status.st_size


def _dimension(place: FilePoint, file: _File) -> int:
    dimension = _summary(file).dimension
    if place.dimension not in (None, dimension):
        raise ValueError(
            f"{file.path} has qudits of dimension {dimension}, not {place.dimension}. In the "
            "pattern, {d} is the dimension, and {L} the distance."
        )
    return dimension


@lru_cache(maxsize=1)
def _read(file: _File) -> ModelFile:
    read = read_decodable_file(file.path)
    # A point's shots must be those of the model that its shards are named after.
    if _stamp(file.path) != file.stamp:
        raise ValueError(f"{file.path} changed during the run. Run again.")
    return read


@cache
def _summary(file: _File) -> _Summary:
    read = _read(file)
    return _Summary(read.model.dimension, shape_of(read.model, read.facts), read.model.content)


@cache
def _outline(file: _File) -> Setting:
    return Setting.of(_read(file).model)
