"""Fingerprints of source code that ignore comments, docstrings and blank lines.

setup.py runs this file on its own, so it imports the standard library only. It scans the text
itself because `ast` and `tokenize` know no Cython and answer differently in each Python version.
"""

import hashlib
import json
import re
from collections.abc import Iterable
from pathlib import Path

PACKAGE = Path(__file__).resolve().parents[2]
BUILD_RECORD = "_kernel_sources.json"
KERNEL_SUFFIXES = (".pyx", ".pxd", ".pxi", ".h")

_QUOTED = r""""(?:\\.|[^"\\\n])*"|'(?:\\.|[^'\\\n])*'"""
_TRIPLE_QUOTED = r'''"""(?:\\.|[^\\])*?"""''' + r"""|'''(?:\\.|[^\\])*?'''"""
_PYTHON_TOKEN = re.compile(
    rf"(?P<comment>#[^\n]*)|(?P<long>r?(?:{_TRIPLE_QUOTED}))|(?P<short>{_QUOTED})"
    r"|(?P<open>[(\[{])|(?P<close>[)\]}])",
    re.DOTALL,
)
_C_TOKEN = re.compile(rf"//[^\n]*|/\*.*?\*/|(?P<string>{_QUOTED})", re.DOTALL)
_DIRECTIVE = re.compile(r"#\s*(cython|distutils)\s*:")


def _is_docstring(before: str) -> bool:
    """Whether a string after this code stands alone. Under `cdef extern`, it is C code."""
    earlier, _, same_line = before.rpartition("\n")
    last_line = earlier.rstrip().rpartition("\n")[2].strip()
    continued = last_line.endswith("\\") or last_line.startswith("cdef extern")
    return not same_line.strip() and not continued


def _python_code(text: str) -> str:
    code, position, depth = "", 0, 0
    for token in _PYTHON_TOKEN.finditer(text):
        code += text[position : token.start()]
        position = token.end()
        depth += (token.lastgroup == "open") - (token.lastgroup == "close")
        if token.lastgroup == "comment" and not _DIRECTIVE.match(token[0]):
            continue
        if token.lastgroup == "long" and depth == 0 and _is_docstring(code):
            continue
        code += token[0].replace("\n", "\\n")
    return code + text[position:]


def digest(text: str | bytes) -> str:
    """Twelve hex digits: short enough for a path, long enough never to meet twice."""
    return hashlib.sha256(text.encode() if isinstance(text, str) else text).hexdigest()[:12]


def file_fingerprint(path: Path) -> str:
    """A digest of what the file does. A file of unknown kind counts byte for byte."""
    if path.suffix not in (".py", *KERNEL_SUFFIXES):
        return digest(path.read_bytes())
    text = path.read_text(encoding="utf-8-sig", errors="backslashreplace")
    if path.suffix == ".h":
        code = _C_TOKEN.sub(lambda token: token["string"] or " ", text)
    else:
        code = _python_code(text)
    return digest("\n".join(line.rstrip() for line in code.split("\n") if line.strip()))


def fingerprint(paths: Iterable[Path]) -> str:
    """One digest for several files, wherever they are installed."""
    return digest(" ".join(sorted(file_fingerprint(path) for path in set(paths))))


def kernel_fingerprints(package: Path) -> dict[str, str]:
    """The fingerprint of every source that is compiled, by its path within the package."""
    return {
        path.relative_to(package).as_posix(): file_fingerprint(path)
        for path in sorted(package.rglob("*"))
        if path.suffix in KERNEL_SUFFIXES and not path.name.startswith(".")
    }


def changed_kernels(package: Path, record: Path) -> list[str]:
    """The kernel sources that differ from those in a build's record."""
    built = json.loads(record.read_text()) if record.exists() else {}
    return [name for name, code in kernel_fingerprints(package).items() if built.get(name) != code]


def require_fresh_kernels() -> None:
    """Refuse to simulate with kernels that were compiled from other sources."""
    if changed := changed_kernels(PACKAGE, PACKAGE / BUILD_RECORD):
        raise ValueError(
            f"the compiled kernels are stale: {', '.join(changed)} changed since the last build. "
            "Rebuild with `make build` in a checkout, or install qudec again."
        )
