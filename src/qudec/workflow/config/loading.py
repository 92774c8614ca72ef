"""Turn config files and command-line overrides into checked studies."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from qudec.sampling.model_sources import Circuits
from qudec.sampling.window.larger_sizes import check_max_size
from qudec.support.native.machine import physical_memory_bytes
from qudec.workflow.config.plugins import use_plugin_folders
from qudec.workflow.config.schema import ConfigError, suggest, validated
from qudec.workflow.config.studies import Study, read_study
from qudec.workflow.config.typed_yaml import parse_yaml, read_yaml

__all__ = ["DEFAULT_SEED", "Config", "Study", "load_config", "parse_config"]

FORMAT = 1
DEFAULT_SEED = 2013
DEFAULT_TARGET = 1e-12
DEFAULT_LIMITS = {"jobs": 20_000, "shards": 1_000_000}

_QUICK_DETECTORS = 500  # of larger models, only a study's largest is built for a check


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
    return physical_memory_bytes() / 1e9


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
    if quick or size == max(study.sizes):
        method.check(size, dimension)  # last, because it sets the decoder up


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
            study = read_study(name, entries["studies"][name], entries.get("shots"))
            for dimension in () if feasible else study.dimensions:
                for size in study.sizes_at(dimension):
                    _require_feasible(study, size, dimension, limits["memory_gb"])
                if study.max_size:
                    sizes, memory = study.sizes_at(dimension), limits["memory_gb"]
                    check_max_size(study.method, dimension, sizes, study.max_size, memory)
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
