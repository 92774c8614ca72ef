"""Check a config against its schema, with messages for the person who typed it."""

import difflib
from collections.abc import Iterable, Iterator
from pathlib import Path
from typing import Any

from jsonschema import Draft202012Validator, ValidationError

from qudec.workflow.config.typed_yaml import parse_number, read_yaml

SCHEMA = read_yaml(Path(__file__).with_name("config.schema.yaml"))
_WHOLE_NUMBERS = {"max_failures", "max_size", "runs"}
STUDY_KEYS = SCHEMA["$defs"]["study"]["properties"]


Problem = tuple[tuple[str, ...], str]  # the keys that lead to it, and what is wrong there


class ConfigError(ValueError):
    """Everything that is wrong with a config."""

    def __init__(self, problems: Iterable[Problem]) -> None:
        self.problems = list(dict.fromkeys(problems))
        super().__init__(self.problems)

    def __str__(self) -> str:
        lines = (f"{'.'.join(keys) or 'the top level'}: {cause}" for keys, cause in self.problems)
        return "\n  ".join(lines)


def suggest(word: str, valid: Iterable[str]) -> str:
    """Name the nearest valid word, and all of them.

    >>> suggest("sizs", ["sizes", "shots"])
    "Did you mean 'sizes'? Valid: shots, sizes."
    """
    names = sorted(valid)
    nearest = difflib.get_close_matches(word.lower().strip(), names, n=1, cutoff=0.5)
    return (f"Did you mean {nearest[0]!r}? " if nearest else "") + f"Valid: {', '.join(names)}."


def percent_hint(value: object) -> str:
    """Advice for an error rate that looks like a percentage.

    >>> percent_hint("8.4%")
    ' Rates are fractions, not percent: for 8.4%, write 0.084.'
    """
    number = parse_number(str(value).removesuffix("%"))
    if isinstance(number, str) or not 0 < number <= 100:
        return ""
    return f" Rates are fractions, not percent: for {number:g}%, write {number / 100:g}."


def _number(value: Any) -> Any:
    return parse_number(value) if isinstance(value, str) else value


def _as_list(value: Any) -> list[Any]:
    return value if isinstance(value, list) else [value]


def _tidy_study(study: Any) -> Any:
    if not isinstance(study, dict):
        return study
    lists = {
        key: [_number(item) for item in _as_list(study[key])]
        for key in ("dimensions", "sizes", "shots", "p", "min_gap")
        if study.get(key) is not None
    }
    automatic = [str(item).lower() for item in lists.get("p", ["auto"])] == ["auto"]
    study = study | {key: _number(study[key]) for key in study.keys() & _WHOLE_NUMBERS}
    if isinstance(study.get("noise"), dict):
        study = study | {"noise": {key: _number(value) for key, value in study["noise"].items()}}
    if isinstance(code := study.get("code"), dict):
        study = study | {"code": code | {key: _number(code[key]) for key in code.keys() & {*"lm"}}}
    return study | lists | ({"p": None} if automatic else {})


def _tidy(config: Any) -> Any:
    """Read quoted numbers as numbers, and a single value as a list of one."""
    if not isinstance(config, dict):
        return config
    tidy = {key: value if key == "only" else _number(value) for key, value in config.items()}
    if "only" in tidy:
        tidy["only"] = [str(name) for name in _as_list(tidy["only"])]
    if isinstance(tidy.get("studies"), dict):
        tidy["studies"] = {name: _tidy_study(study) for name, study in tidy["studies"].items()}
    return tidy


def _explain(error: ValidationError) -> Iterator[Problem]:
    keys = tuple(key for key in error.absolute_path if isinstance(key, str))
    schema: Any = error.schema
    value: Any = error.instance
    if error.validator == "additionalProperties":
        for key in sorted(set(value) - set(schema["properties"]), key=str):
            misplaced = not keys and key in STUDY_KEYS
            advice = suggest(str(key), schema["properties"])
            if misplaced:
                advice = "It belongs inside a study, under `studies`."
            yield keys, f"unknown key {key!r}. {advice}"
    elif error.validator == "required":
        yield from (
            (keys, f"{key!r} is missing.") for key in schema["required"] if key not in value
        )
    else:
        hint = percent_hint(value) if keys[2:] == ("p",) else ""
        if isinstance(value, str) and "," in value:
            hint = " Write a list in brackets, as [2, 3], and numbers without commas."
        shown = "an empty value" if value is None else repr(value)
        yield keys, f"{shown} is not allowed; it must be {schema['description']}.{hint}"


def validated(config: Any) -> dict[str, Any]:
    """The config in its regular form. A ValueError lists everything that is wrong with it."""
    tidy: dict[str, Any] = _tidy(config)
    errors = Draft202012Validator(SCHEMA).iter_errors(tidy)
    # A misspelt key is also a missing one, and its spelling is the more useful news.
    ordered = sorted(errors, key=lambda error: error.validator == "required")
    if problems := [problem for error in ordered for problem in _explain(error)]:
        raise ConfigError(problems)
    return tidy
