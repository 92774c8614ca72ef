"""Read YAML as people mean it.

Plain YAML 1.1 takes `1e5` for text, `010` for eight and a study named `no` for false, and lets
a repeated key replace the first in silence.
"""

import re
from decimal import Decimal
from pathlib import Path
from typing import Any

import yaml

from qudec.support.files.access import decode_text

_NUMBER = re.compile(r"[-+]?(\d+(_\d+)*\.?\d*|\.\d+)([eE][-+]?\d{1,3})?", re.ASCII)
_MERGE = "tag:yaml.org,2002:merge"
_TEXT = "tag:yaml.org,2002:str"


def parse_number(text: str) -> int | float | str:
    """The number that the text spells, or else the text.

    >>> [parse_number(text) for text in ("1.0e5", "100_000", "1e-3", "2.0", "010", "auto")]
    [100000, 100000, 0.001, 2.0, 10, 'auto']
    """
    if not _NUMBER.fullmatch(text.strip()):
        return text
    number = Decimal(text)
    whole = number == number.to_integral_value() and ("." not in text or "e" in text.lower())
    return int(number) if whole else float(number)


class _Loader(yaml.SafeLoader):
    def compose_mapping_node(self, anchor: Any) -> yaml.MappingNode:
        node = super().compose_mapping_node(anchor)
        seen = set()
        for key, _ in node.value:
            if isinstance(key, yaml.ScalarNode) and key.tag != _MERGE:
                if key.value in seen:
                    problem = f"{key.value!r} appears twice; rename or remove one"
                    raise yaml.MarkedYAMLError(problem=problem, problem_mark=key.start_mark)
                seen.add(key.value)
                key.tag = _TEXT
        return node


def _scalar(loader: _Loader, node: yaml.ScalarNode) -> int | float | str:
    return parse_number(node.value)


_Loader.add_implicit_resolver(
    "tag:yaml.org,2002:float", re.compile(_NUMBER.pattern + "$"), list("-+.0123456789")
)
for _kind in ("int", "float", "timestamp"):
    _Loader.add_constructor(f"tag:yaml.org,2002:{_kind}", _scalar)


def parse_yaml(text: str) -> Any:
    """Parse YAML or JSON. Keys stay text. A ValueError gives the line of a mistake."""
    try:
        return yaml.load(text, _Loader)
    except yaml.MarkedYAMLError as error:
        line = f"line {error.problem_mark.line + 1}: " if error.problem_mark else ""
        hint = " (indent with spaces, not tabs)" if "'\\t'" in str(error.problem) else ""
        raise ValueError(f"{line}{error.problem}{hint}") from None
    except yaml.YAMLError as error:
        raise ValueError(f"{str(error).splitlines()[0]}; save the file as UTF-8") from None


def read_yaml(path: Path) -> Any:
    """Parse a file as `parse_yaml` does. A ValueError names the file."""
    try:
        return parse_yaml(decode_text(path.read_bytes()))
    except OSError as error:
        raise ValueError(
            f"cannot read {path}: {error.strerror}. `qudec init DIR` writes a config to start from."
        ) from None
    except ValueError as error:
        raise ValueError(f"{path}: {error}") from None
