"""The files and the standard streams that commands read shots from, and write results to."""

import io
import sys
from collections.abc import Iterable, Iterator
from contextlib import AbstractContextManager, contextmanager, nullcontext
from pathlib import Path
from typing import BinaryIO, cast

from qudec.models.formats.shots import FORMATS, check_format
from qudec.support.files.access import atomic_path

STANDARD_STREAM = "-"


def shot_format(chosen: str | None, path: str, dimension: int, default: str = "csv") -> str:
    ending = Path(path).suffix[1:].lower()
    name = chosen or (ending if ending in FORMATS else default)
    check_format(name, dimension)
    return name


def refuse_overwriting(target: str, inputs: Iterable[str | None]) -> None:
    if target != STANDARD_STREAM and Path(target).is_file():
        for name in inputs:
            if name and name != STANDARD_STREAM and Path(target).samefile(name):
                raise ValueError(f"--out would overwrite {name}. Choose another file.")


def opened_source(name: str) -> AbstractContextManager[io.BufferedReader]:
    if name == STANDARD_STREAM:
        return nullcontext(cast(io.BufferedReader, sys.stdin.buffer))
    return open(name, "rb")


@contextmanager
def opened_target(name: str) -> Iterator[BinaryIO]:
    """A file is written whole or not at all, also behind a link. A pipe or a device is not."""
    if name == STANDARD_STREAM:
        yield sys.stdout.buffer
        return
    path = Path(name)
    # /dev/stdout is a link too, and may lead to a file that the shell holds open.
    in_place = path.parent.as_posix() in ("/dev", "/dev/fd") or (
        path.exists() and not path.is_file()
    )
    writing = nullcontext(path) if in_place else atomic_path(path.resolve())
    with writing as real, real.open("wb") as stream:
        yield stream


def warn(text: str) -> None:
    print(f"warning: {text}", file=sys.stderr)
