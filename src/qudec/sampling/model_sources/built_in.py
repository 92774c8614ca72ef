"""A built-in code under a built-in noise. Their names and options say all about the model."""

import json
import re
from collections.abc import Mapping
from dataclasses import dataclass
from functools import cache, cached_property
from pathlib import Path
from typing import Any, Self

from qudec.models.codes.base import Code
from qudec.models.codes.css import CSSCode
from qudec.models.codes.toric import ToricCode
from qudec.models.fault_tables import checked_weights
from qudec.models.noise.independent import IndependentNoise
from qudec.models.registry import CODES, NOISES, make_code, make_noise, noise_options
from qudec.models.setting import Setting
from qudec.sampling.model_sources.base import ModelSource
from qudec.support.checks import unknown_name
from qudec.support.files.fingerprint import digest
from qudec.support.files.loading import beside_config

_MULTIPLE_OF_SIZE = re.compile(r"([1-9][0-9]{0,5})? *\*? *L")

# The option, path and time of each matrix file. An edit must not meet a cached code.
_Files = tuple[tuple[str, Path, int], ...]


@dataclass(frozen=True)
class BuiltIn(ModelSource):
    """Make one with `create`.

    >>> source = BuiltIn.create(noise={"name": "phenomenological", "rounds": "2L"})
    >>> source.noise_options_json
    '{"measurement_ratio":1.0,"rounds":"2L"}'
    >>> source.shape(size=4, dimension=3).rounds
    8
    """

    code_name: str = ToricCode.name  # `code` also spells out the options
    code_options_json: str = "{}"

    @classmethod
    def create(
        cls,
        code: str | Mapping[str, Any] | None = None,
        noise: str | Mapping[str, Any] | None = None,
    ) -> Self:
        """From a study's keys of these names."""
        name, own = _named("code", code, ToricCode.name, CODES)
        own = {
            key: _code_spelling(value) for key, value in sorted(own.items()) if value is not None
        }
        words = ",".join(f"{key}={_short(value)}" for key, value in own.items())
        noise, given = _named("noise", noise, IndependentNoise.name, NOISES)
        defaults = noise_options(noise)
        for option in given.keys() - defaults.keys():
            raise unknown_name(f"option of {noise} noise", option, defaults)
        # An option is left out at its default, so that a new one moves no stored shard.
        options = {
            option: value
            for option, default in defaults.items()
            if (value := _spelling(option, given.get(option, default), default)) != default
            or option in NOISES[noise].always_recorded
        }
        noise_json = json.dumps(options, sort_keys=True, separators=(",", ":"))
        return cls(f"{name}({words})" if own else name, noise, noise_json, name, json.dumps(own))

    @cached_property
    def is_toric_code_capacity(self) -> bool:
        is_candidate = (self.code, self.noise) == (ToricCode.name, IndependentNoise.name)
        return is_candidate and self.outline(2, 2).is_toric_code_capacity

    @property
    def words(self) -> str:
        if self.is_toric_code_capacity:
            return ""
        return f"{self.code} {self.noise} {self.noise_options_json}".removesuffix(" {}")

    def as_config(self) -> dict[str, Any]:
        if self.is_toric_code_capacity:
            return {}
        options = json.loads(self.noise_options_json)
        own = json.loads(self.code_options_json)
        code = {"name": self.code_name} | own if own else self.code
        return {"code": code, "noise": {"name": self.noise} | options}

    def has_size(self, size: int) -> bool:
        return CODES[self.code_name].has_sizes and CODES[self.code_name].has_size(size)

    def only_size(self, dimension: int) -> int | None:
        return None if CODES[self.code_name].has_sizes else _code(self, None, dimension).size

    @property
    def is_known_by_content(self) -> bool:
        return self.code_name == CSSCode.name

    def content(self, size: int, dimension: int, p: float) -> str:
        code = _code(self, size, dimension) if self.is_known_by_content else None
        return code.content if isinstance(code, CSSCode) else ""

    def setting(self, size: int, dimension: int, p: float) -> Setting:
        """Quick: the model is built on first use."""
        code, options = _code(self, size, dimension), json.loads(self.noise_options_json)
        if isinstance(rounds := options.get("rounds"), str):
            options["rounds"] = int(rounds.removesuffix("L") or 1) * code.distance_bound
        return Setting(code, make_noise(self.noise, p, **options))

    def outline(self, size: int, dimension: int) -> Setting:
        return _outline(self, size, dimension, _files(self))


TORIC_CODE_CAPACITY = BuiltIn(ToricCode.name, IndependentNoise.name, "{}")


def _named(
    kind: str, entry: str | Mapping[str, Any] | None, default: str, known: Mapping[str, object]
) -> tuple[str, dict[str, Any]]:
    """The name and the options of a code or a noise."""
    options = dict(entry) if isinstance(entry, Mapping) else {"name": entry}
    name = options.pop("name", None) or default
    if name not in known:
        raise unknown_name(kind, name, known)
    return name, options


def _files(source: BuiltIn) -> _Files:
    if not source.is_known_by_content:
        return ()
    options = json.loads(source.code_options_json)
    keys = [key for key in ("x_checks", "z_checks") if isinstance(options.get(key), str)]
    paths = {key: beside_config(options[key]).absolute() for key in keys}
    return tuple((key, path, path.stat().st_mtime_ns) for key, path in paths.items())


def _code(source: BuiltIn, size: int | None, dimension: int) -> Code:
    return _code_from(source, size, dimension, _files(source))


@cache
def _code_from(source: BuiltIn, size: int | None, dimension: int, files: _Files) -> Code:
    options = json.loads(source.code_options_json)
    for key, path, _ in files:
        from qudec.models.formats.matrix_files import read_matrix  # SciPy is slow to import

        options[key] = read_matrix(path, key[0], dimension)
    return make_code(source.code_name, size, dimension, **options)


def _code_spelling(value: Any) -> Any:
    """Spaces mean nothing in a polynomial, but they do in the name of a file."""
    is_polynomial = isinstance(value, str) and re.fullmatch(r"[-+*^ 0-9xy]+", value)
    return value.replace(" ", "") if is_polynomial else value


def _short(value: Any) -> str:
    """A matrix that is written out in a config is too long for a name."""
    return digest(json.dumps(value)) if isinstance(value, list) else str(value)


def _spelling(option: str, value: Any, default: Any) -> Any:
    """One spelling for each meaning, so that equal studies share their shards."""
    if option == "rounds" and (value is None or isinstance(value, str)):
        if not (match := _MULTIPLE_OF_SIZE.fullmatch("L" if value is None else value.strip())):
            raise ValueError(f"rounds must be a whole number, or L, 2L, 3L ...; got {value!r}.")
        return "L" if match[1] in (None, "1") else f"{match[1]}L"
    if option == "table":
        return checked_weights(value).tolist()
    if option == "basis" and isinstance(value, str):
        return value.lower()
    if option == "bias" and str(value).lower() in ("inf", ".inf", "infinity"):
        return "inf"  # which JSON has no number for
    return float(value) if isinstance(default, float) and type(value) is int else value


@cache
def _outline(source: BuiltIn, size: int, dimension: int, _: _Files) -> Setting:
    return source.setting(size, dimension, source.some_p)
