"""Lists the files of a user's decoder: its module, and all of the user's that it imports.

Imports are resolved as Python resolves them, and the loaded modules are searched for what they
hold, so a class that is built, re-exported or loaded by a computed name is found too.
"""

import ast
import inspect
import sys
from collections.abc import Iterator
from importlib.machinery import PathFinder
from importlib.util import resolve_name
from pathlib import Path
from types import ModuleType

from qudec.support.files.opened_files import INSTALLED

_IMPORTERS = ("import_module", "__import__")


def imported_files(module: str, kind: type) -> tuple[Path, ...]:
    """Installed libraries are left out, but for those that hold the module or the class itself."""
    roots = [module, *(base.__module__ for base in kind.__mro__)]
    own_packages = {name.partition(".")[0] for name in roots}
    waiting, seen, found = roots.copy(), {"", "__main__"}, set[Path]()
    while waiting:
        name = waiting.pop()
        package = name.partition(".")[0]
        if name in seen or package == "qudec" or (path := _file_of(name)) is None:
            continue
        seen.add(name)
        is_library = package in sys.stdlib_module_names and path.is_relative_to(sys.base_prefix)
        if is_library or (INSTALLED & {*path.parts} and package not in own_packages):
            continue
        found.add(path)
        waiting += [name.rpartition(".")[0], *_named_in(path, name), *_held_by(name)]
    return tuple(sorted(found))


def _file_of(name: str) -> Path | None:
    """Where a module lies or would be found, without importing it."""
    file = getattr(sys.modules.get(name), "__file__", None)
    if file is None and name:
        spec, folders, parts = None, None, name.split(".")
        for depth in range(len(parts)):
            if depth and not folders:
                return None
            prefix = ".".join(parts[: depth + 1])
            # By its last name alone: a namespace package would look for its parent in sys.modules.
            spec = PathFinder.find_spec(parts[depth], folders)
            searched = spec and spec.submodule_search_locations
            folders = list(getattr(sys.modules.get(prefix), "__path__", searched or ()))
        file = spec and spec.origin
    return Path(file).resolve() if file and Path(file).is_file() else None


def _named_in(path: Path, name: str) -> Iterator[str]:
    """The modules that a file imports anywhere, inside functions too."""
    if path.suffix != ".py":
        return
    package = name if path.stem == "__init__" else name.rpartition(".")[0]
    try:
        nodes = list(ast.walk(ast.parse(path.read_bytes())))
    except (SyntaxError, ValueError):
        return  # it cannot have been imported
    for node in nodes:
        names: list[str] = []
        if isinstance(node, ast.Import):
            names = [alias.name for alias in node.names]
        elif isinstance(node, ast.ImportFrom):
            base = "." * node.level + (node.module or "")
            names = [base, *(base + "." * bool(node.module) + each.name for each in node.names)]
        elif isinstance(node, ast.Call) and ast.unparse(node.func).endswith(_IMPORTERS):
            texts = (getattr(argument, "value", None) for argument in node.args[:1])
            names = [text for text in texts if isinstance(text, str)]
        for each in names:
            if _level(each) <= _depth(package):
                yield resolve_name(each, package)


def _held_by(name: str) -> Iterator[str]:
    """The modules of the modules, classes and functions that a loaded module holds."""
    for value in list(getattr(sys.modules.get(name), "__dict__", {}).values()):
        if isinstance(value, ModuleType):
            # A package holds whatever of itself anyone has imported, which differs between jobs.
            if not value.__name__.startswith(f"{name}."):
                yield value.__name__
        elif inspect.isclass(value) or inspect.isroutine(value):
            yield str(getattr(value, "__module__", None) or "")


def _level(name: str) -> int:
    return len(name) - len(name.lstrip("."))


def _depth(package: str) -> int:
    return len(package.split(".")) if package else 0
