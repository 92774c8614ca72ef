"""Imports what a user names as `module:attribute`."""

import importlib
from typing import Any

from qudec.support.errors import without_exit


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
