"""The JSON in a table's cells: sinter's metadata, and qudec's options."""

import json
from collections.abc import Callable, Iterator
from contextlib import suppress
from typing import Any

_DEEPEST = 20


def compact_json(value: object) -> str:
    return json.dumps(value, sort_keys=True, separators=(",", ":"))


def parse_json(name: str, text: str) -> Any:
    """Parse JSON that is shallow enough to walk by recursion. Errors call it `name`."""
    too_deep = ValueError(f"{name} is nested more than {_DEEPEST} deep.")
    try:
        value = json.loads(text)
    except RecursionError:
        raise too_deep from None
    level: list[Any] = [[value]]
    for _ in range(_DEEPEST + 1):
        inner = (part.values() if isinstance(part, dict) else part for part in level)
        level = [item for items in inner for item in items if isinstance(item, dict | list)]
    if level:
        raise too_deep
    return value


def json_object(name: str, text: str) -> dict[str, Any]:
    with suppress(json.JSONDecodeError):
        if isinstance(value := parse_json(name, text), dict):
            return value
    raise ValueError(f"{name} is {text[:60]!r}, which is not a JSON object.")


def with_labels(options: str, labels: dict[str, Any]) -> str:
    """Add labels to the JSON of a series' options, and overwrite none of those."""
    own = json.loads(options)
    return compact_json(own | {f"{k} (label)" if k in own else k: v for k, v in labels.items()})


def leaves(metadata: dict[str, Any]) -> Iterator[tuple[str, Any]]:
    """Each value, however deep it lies, under its dotted path.

    >>> dict(leaves({"d": 5, "params": {"rounds": 15}}))
    {'d': 5, 'params.rounds': 15}
    """
    for key, value in metadata.items():
        if isinstance(value, dict):
            yield from ((f"{key}.{path}", leaf) for path, leaf in leaves(value))
        else:
            yield key, value


def lift(metadata: dict[str, Any], matches: Callable[[str], bool]) -> str | None:
    """The key that matches. A nested one moves to the top, under its dotted path.

    A nested key matches by its path or by its last part, if no other does.

    >>> metadata = {"params": {"rounds": 15, "flip": 0.1}}
    >>> lift(metadata, "rounds".__eq__), metadata
    ('params.rounds', {'params': {'flip': 0.1}, 'params.rounds': 15})
    """
    paths = [path for path, _ in leaves(metadata)]
    found = [path for path in paths if matches(path)][:1]
    found = found or [path for path in paths if matches(path.rpartition(".")[2])]
    if len(found) != 1:
        return None
    (path,) = found
    if path not in metadata:
        metadata[path] = _pop(metadata, path)
    return path


def take(metadata: dict[str, Any], key: str, flag: str) -> str:
    """Remove a key that must be there, and return its value as text."""
    path = lift(metadata, key.__eq__)
    if path is None:
        raise ValueError(
            f"the metadata has no key {key!r}; it has {', '.join(dict(leaves(metadata))) or 'none'}"
            f". Name the right one with {flag}."
        )
    return str(metadata.pop(path))


def _pop(metadata: dict[str, Any], path: str) -> Any:
    if path in metadata:
        return metadata.pop(path)
    key = next(key for key in metadata if path in dict(leaves({key: metadata[key]})))
    value = _pop(metadata[key], path.removeprefix(f"{key}."))
    if not metadata[key]:
        del metadata[key]
    return value
