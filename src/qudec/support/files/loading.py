"""Finds what a user names in a config: a `module:attribute`, or a file."""

import importlib
import os
from pathlib import Path
from typing import Any

from qudec.support.errors import without_exit

FOLDERS_VARIABLE = "QUDEC_PLUGIN_PATH"


def user_folders() -> list[Path]:
    """Those of the config files, which a run hands on to its jobs."""
    return [Path(name) for name in os.environ.get(FOLDERS_VARIABLE, "").split(os.pathsep) if name]


def load_named(what: str, name: str, target: str, example: str) -> Any:
    """`what` and `name` are for messages: a name may be short for its `target`."""
    module, _, attribute = target.partition(":")
    if not all(part.isidentifier() for part in [*module.split("."), attribute]):
        raise ValueError(f"The {what} {name!r} must have the form {example!r}.")
    try:
        with without_exit(module):
            return getattr(importlib.import_module(module), attribute)
    except (ImportError, AttributeError, SyntaxError) as error:
        raise ValueError(
            f"Cannot load {what} {name!r}: {error}. Check the spelling, and that the module is "
            "installed, on the Python path, or beside the config."
        ) from error


def beside_config(name: str) -> Path:
    """A file that a config names: beside that config, or else in the working directory."""
    for folder in [*user_folders(), Path()]:
        if (folder / name).is_file():
            return folder / name
    raise ValueError(f"there is no file {name!r} beside the config or in the working directory.")
