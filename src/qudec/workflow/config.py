"""Turn config files and command-line overrides into checked studies."""

import os
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from qudec.sampling.comparison import create_method
from qudec.sampling.method import Method
from qudec.sampling.model_sources import Circuits
from qudec.sampling.shards import Goal
from qudec.workflow.file_studies import completed
from qudec.workflow.plugins import use_plugin_folders
from qudec.workflow.schema import ConfigError, suggest, validated
from qudec.workflow.typed_yaml import parse_yaml, read_yaml

FORMAT = 1
DEFAULT_SEED = 2013
DEFAULT_TARGET = 1e-12
DEFAULT_LIMITS = {"jobs": 20_000, "shards": 1_000_000}

_METHOD_KEYS = (
    "decoder",
    "measure",
    "options",
    "code",
    "noise",
    "model",
    "circuits",
    "rounds",
    "qudits",
)
_QUICK_DETECTORS = 500  # of larger models, only a study's largest is built for a check


@dataclass(frozen=True)
class Study:
    """One method over a grid. Everything is sorted and without repeats."""

    name: str
    method: Method
    dimensions: tuple[int, ...]
    shots: dict[int, int]  # by size
    rates: tuple[float, ...] | None  # None: a pilot finds them
    max_failures: int | None = None
    max_size: int | None = None  # up to which the review may add sizes

    def goal(self, size: int) -> Goal:
        return Goal(self.shots[size], self.max_failures)

    def sizes_at(self, dimension: int) -> tuple[int, ...]:
        """All of them, unless the study's files leave gaps."""
        has_point = self.method.source.has_point
        return tuple(
            size
            for size in self.shots
            if not self.rates or any(has_point(size, dimension, p) for p in self.rates)
        )

    def as_config(self) -> dict[str, Any]:
        return {
            **self.method.as_config(),
            "dimensions": list(self.dimensions),
            "sizes": list(self.shots),
            "shots": list(self.shots.values()),
            "p": list(self.rates) if self.rates else "auto",
            **({"max_failures": self.max_failures} if self.max_failures else {}),
            **({"max_size": self.max_size} if self.max_size else {}),
        }


@dataclass(frozen=True)
class Config:
    """The studies to run, sorted by name, and the limits to keep."""

    seed: int
    studies: tuple[Study, ...]
    limits: dict[str, float]
    target: float = DEFAULT_TARGET  # the failure rate per round that overheads are quoted for

    def as_dict(self) -> dict[str, Any]:
        """All that decides the results, in one spelling. It is itself a valid config."""
        studies = {study.name: study.as_config() for study in self.studies}
        target = {"target": self.target} if self.target != DEFAULT_TARGET else {}
        return {"format": FORMAT, "seed": self.seed, "studies": studies, **target}


def physical_memory_gb() -> float:
    return os.sysconf("SC_PHYS_PAGES") * os.sysconf("SC_PAGE_SIZE") / 1e9


def _require_feasible(study: Study, size: int, dimension: int, limit_gb: float) -> None:
    """Refuse a lattice that the method cannot handle, or not within the memory."""
    method, source = study.method, study.method.source
    method.check_experiment(size, dimension)
    if study.rates:
        source.setting(size, dimension, source.nearest_p(size, dimension, study.rates[-1]))
    source.shape(size, dimension)
    if (needed := method.memory_bytes(size, dimension) / 1e9) > limit_gb:
        raise ValueError(
            f"{method.name} at L = {size}, d = {dimension} needs about {needed:.3g} GB, past the "
            f"memory limit of {limit_gb:.3g} GB. Lower the size or the dimension; for a cluster "
            "with larger nodes, raise `limits: {memory_gb: ...}` in the config."
        )
    if isinstance(source, Circuits):  # any one file may be the one that the decoder refuses
        for p in (p for p in study.rates or () if source.has_point(size, dimension, p)):
            try:
                method.check(size, dimension, p)
            except ValueError as error:
                raise ValueError(f"{source.path(size, dimension, p)}: {error}") from error
        return
    quick = source.is_toric_code_capacity or method.detectors(size, dimension) <= _QUICK_DETECTORS
    if quick or size == max(study.shots):
        method.check(size, dimension)  # last, because it sets the decoder up


def _shots_by_size(sizes: list[int], shots: list[int]) -> dict[int, int]:
    if len(shots) == 1:
        shots = shots * len(sizes)
    if len(shots) != len(sizes):
        raise ValueError(
            f"shots has {len(shots)} numbers for {len(sizes)} sizes. Give one, or one for each."
        )
    by_size: dict[int, int] = {}
    for size, count in sorted(zip(map(int, sizes), map(int, shots), strict=True)):
        if by_size.setdefault(size, count) != count:
            raise ValueError(
                f"size {size} is listed with both {by_size[size]} and {count} shots. Remove one."
            )
    return by_size


def _study(name: str, entry: dict[str, Any], shots: int | None) -> Study:
    if ("decoder" in entry) == ("measure" in entry):
        raise ValueError("give either `decoder` or `measure`, such as `decoder: hdrg`.")
    entry = completed(entry)
    method = create_method(**{key: entry.get(key) for key in _METHOD_KEYS})
    max_failures = entry.get("max_failures")
    if max_failures and method.is_entropy:
        raise ValueError("the entropy counts no failures: remove `max_failures`.")
    sizes = entry.get("sizes") or [method.source.only_size(int(entry["dimensions"][0])) or 0]
    by_size = _shots_by_size(sizes, [shots] if shots else entry["shots"])
    rates = tuple(sorted({abs(float(p)) for p in entry["p"]})) if entry["p"] else None
    return Study(
        name,
        method.for_points(list(by_size), rates),
        dimensions=tuple(sorted(set(map(int, entry["dimensions"])))),
        shots=by_size,
        rates=rates,
        max_failures=int(max_failures) if max_failures else None,
        max_size=int(entry["max_size"]) if entry.get("max_size") else None,
    )


def parse_config(raw: Any, *, feasible: bool = False) -> Config:
    """Check a config that is already in memory. A ValueError says where it is wrong.

    If its studies are known to be `feasible`, no decoder is set up to find out.
    """
    entries = validated(raw)
    limits = DEFAULT_LIMITS | {"memory_gb": physical_memory_gb()} | entries.get("limits", {})
    studies = []
    for name in sorted(set(entries.get("only", entries["studies"]))):
        if name not in entries["studies"]:
            raise ValueError(
                f"only: no study is named {name!r}. {suggest(name, entries['studies'])}"
            )
        try:
            study = _study(name, entries["studies"][name], entries.get("shots"))
            for dimension in () if feasible else study.dimensions:
                for size in study.sizes_at(dimension):
                    _require_feasible(study, size, dimension, limits["memory_gb"])
            studies.append(study)
        except (ValueError, TypeError) as error:
            raise ConfigError([(("studies", name), str(error))]) from None
    target = float(entries.get("target", DEFAULT_TARGET))
    return Config(int(entries.get("seed", DEFAULT_SEED)), tuple(studies), limits, target)


def _merged(base: Any, update: Any) -> Any:
    if not (isinstance(base, dict) and isinstance(update, dict)):
        return update
    for key in ("code", "noise"):
        if isinstance(base.get(key), str) and isinstance(update.get(key), dict):
            base = base | {key: {"name": base[key]}}
    return base | {key: _merged(base.get(key), value) for key, value in update.items()}


def _typed(override: Any) -> Any:
    """Snakemake hands over the values inside `--config` as text."""
    if isinstance(override, Mapping):
        return {key: _typed(value) for key, value in override.items()}
    if isinstance(override, list):
        return [_typed(value) for value in override]
    return parse_yaml(override) if isinstance(override, str) else override


def load_config(files: Sequence[Path], overrides: Mapping[str, Any] | None = None) -> Config:
    """Read the files, each on top of the last, and put the overrides on top of them."""
    use_plugin_folders(file.parent for file in files)
    raw = None
    for file in files:
        raw = _merged(raw, read_yaml(file))
    try:
        for key, value in (overrides or {}).items():
            raw = _merged(raw, {key: value if key == "only" else _typed(value)})
        return parse_config(raw)
    except ValueError as error:
        sources = [*map(str, files), *(["--config"] if overrides else [])]
        raise ValueError(f"in {' + '.join(sources)}:\n  {error}") from None
