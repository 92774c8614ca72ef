"""`qudec decode`: predictions for a stream of shots."""

import argparse
import io
import sys
from collections.abc import Iterable, Iterator
from contextlib import AbstractContextManager, contextmanager, nullcontext
from pathlib import Path
from typing import BinaryIO, cast

import numpy as np
from numpy.typing import NDArray

from qudec.cli.experiment_arguments import add_option_argument, decoder_options
from qudec.decoders.adapter import Adapter
from qudec.decoders.base import Decoder
from qudec.decoders.registry import make_decoder
from qudec.models.formats.shots import FORMATS, Shots, check_format, read_shots, write_shots
from qudec.models.model import ErrorModel
from qudec.support.errors import UnexplainedShotError
from qudec.support.files import atomic_path
from qudec.workflow.plugins import use_plugin_folders

_STANDARD_STREAM = "-"


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("model", metavar="MODEL", help="a .qdem file, or stim's .dem")
    for side, name, meaning in (
        ("in", "source", "the detectors, a row a shot (default: stdin)"),
        ("out", "target", "the predicted observables, a row a shot (default: stdout)"),
    ):
        parser.add_argument(
            f"--{side}", dest=name, metavar="FILE", default=_STANDARD_STREAM, help=meaning
        )
        parser.add_argument(
            f"--{side}-format",
            f"--{side}_format",  # as stim and PyMatching spell it
            choices=FORMATS,
            help="default: the end of the file's name, or else csv",
        )
    parser.add_argument(
        "--decoder", default="belief-cluster", help="a name, or module:Class (default: %(default)s)"
    )
    add_option_argument(parser)


def run(args: argparse.Namespace) -> int:
    use_plugin_folders([Path.cwd()])
    _refuse_overwriting(args.target, [args.model, args.source])
    model = ErrorModel.from_file(args.model)
    if not model.num_detectors or not model.num_observables:
        raise ValueError(
            f"{args.model} has {model.num_detectors} detectors and {model.num_observables} "
            "observables. Decoding needs at least one of each."
        )
    in_format = _format(args.in_format, args.source, model)
    out_format = _format(args.out_format, args.target, model)
    with _opened_source(args.source) as source:
        decoder = _decoder(args, model)
        batches = read_shots(source, in_format, model.num_detectors, model.dimension)
        with _opened_target(args.target) as target:
            for predictions in _predictions(decoder, model, batches, args.source):
                write_shots(target, out_format, predictions)
                target.flush()
    return 0


def _decoder(args: argparse.Namespace, model: ErrorModel) -> Decoder:
    try:
        return make_decoder(args.decoder, model, **decoder_options(args))
    except (TypeError, ValueError) as error:
        raise ValueError(f"cannot decode {args.model}: {error}") from error


def _predictions(
    decoder: Decoder, model: ErrorModel, batches: Iterable[Shots], source: str
) -> Iterator[NDArray[np.int16]]:
    adapter, done = Adapter(type(decoder).__name__, type(decoder)), 0
    name = "stdin" if source == _STANDARD_STREAM else source
    try:
        for batch in batches:
            yield adapter.predictions(decoder, model, batch)
            done += len(batch)
    except UnexplainedShotError as error:  # a decoder counts shots from the start of its batch
        raise ValueError(f"{name}: {error.after(done)}") from error
    except ValueError as error:
        raise ValueError(f"{name}: {error}") from error


def _format(chosen: str | None, path: str, model: ErrorModel) -> str:
    ending = Path(path).suffix[1:].lower()
    name = chosen or (ending if ending in FORMATS else "csv")
    check_format(name, model.dimension)
    return name


def _refuse_overwriting(target: str, inputs: list[str]) -> None:
    if target != _STANDARD_STREAM and Path(target).is_file():
        for name in inputs:
            if name != _STANDARD_STREAM and Path(target).samefile(name):
                raise ValueError(f"--out would overwrite {name}. Choose another file.")


def _opened_source(name: str) -> AbstractContextManager[io.BufferedReader]:
    if name == _STANDARD_STREAM:
        return nullcontext(cast(io.BufferedReader, sys.stdin.buffer))
    return open(name, "rb")


@contextmanager
def _opened_target(name: str) -> Iterator[BinaryIO]:
    """A file is written whole or not at all, also behind a link. A pipe or a device is not."""
    if name == _STANDARD_STREAM:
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
