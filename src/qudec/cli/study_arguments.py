"""The arguments that `qudec plan` and `qudec run` share."""

import argparse
from collections.abc import Iterator
from contextlib import chdir, contextmanager
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

from qudec.workflow.plan import Plan
from qudec.workflow.startup import choose_config


def add_study_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--config-file",
        "--configfile",
        metavar="FILE",
        type=Path,
        help="replaces the default config (default: config.yaml in DIR)",
    )
    parser.add_argument(
        "--directory",
        metavar="DIR",
        type=Path,
        default=Path(),
        help="where results/ and figures/ go (default: here)",
    )
    parser.add_argument(
        "--config",
        metavar="KEY=VALUE",
        nargs="+",
        action="extend",
        default=[],
        help="overrides, such as seed=7 shots=1000 only=hdrg",
    )


def config_file(args: argparse.Namespace) -> Path:
    path: Path = args.config_file or args.directory / "config.yaml"
    return path.absolute()


def overrides(args: argparse.Namespace) -> dict[str, Any]:
    if not args.config:
        return {}
    from snakemake.cli import parse_config  # slow to import, and seldom needed

    return dict(parse_config(args.config))


@contextmanager
def planned(args: argparse.Namespace) -> Iterator[Plan]:
    """The plan as the run's directory sees it. That directory need not exist, and is not made."""
    config = choose_config([config_file(args)], overrides(args))
    with TemporaryDirectory() as empty, chdir(args.directory if args.directory.is_dir() else empty):
        yield Plan(config)
