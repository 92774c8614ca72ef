"""Finds what a user names in a config: a `module:attribute`, or a file."""

import importlib
import os
from pathlib import Path
from typing import Any

from qudec.support.errors import without_exit

FOLDERS_VARIABLE = "QUDEC_PLUGIN_PATH"  # the folders of the config files, for jobs too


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
    folders = [*filter(None, os.environ.get(FOLDERS_VARIABLE, "").split(os.pathsep)), "."]
    for path in (Path(folder, name) for folder in folders):
        if path.is_file():
            return path
    raise ValueError(f"there is no file {name!r} beside the config or in the working directory.")
