"""The arguments that `qudec plan` and `qudec run` share."""

import argparse
import json
from collections.abc import Iterator, Sequence
from contextlib import chdir, contextmanager
from functools import reduce
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any, cast

from qudec.workflow.config.schema import STUDY_KEYS
from qudec.workflow.planning.plan import Plan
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
        help="overrides, such as seed=7 only=hdrg studies.hdrg.shots=1000",
    )


def config_file(args: argparse.Namespace) -> Path:
    path: Path = args.config_file or args.directory / "config.yaml"
    return path.absolute()


def nested(entry: str) -> str:
    """Spell a dotted override as Snakemake takes it. A study's own name may hold dots.

    >>> nested("studies.v1.2.options.rounds=3")
    'studies={"v1.2": {"options": {"rounds": "3"}}}'
    """
    key, equals, value = entry.partition("=")
    first, *keys = key.split(".")
    if not keys or not equals:
        return entry
    if first == "studies":
        end = next((at for at in range(1, len(keys)) if keys[at] in STUDY_KEYS), len(keys) - 1)
        keys[: max(end, 1)] = [".".join(keys[: max(end, 1)])]
    tree = reduce(lambda inner, name: {name: inner}, reversed(keys), cast(object, value))
    return f"{first}={json.dumps(tree, ensure_ascii=False)}"


def overrides(entries: Sequence[str]) -> dict[str, Any]:
    if not entries:
        return {}
    from snakemake.cli import parse_config  # slow to import, and seldom needed

    return dict(parse_config([*map(nested, entries)]))


@contextmanager
def planned(args: argparse.Namespace) -> Iterator[Plan]:
    """The plan as the run's directory sees it. That directory need not exist, and is not made."""
    config = choose_config([config_file(args)], overrides(args.config))
    with TemporaryDirectory() as empty, chdir(args.directory if args.directory.is_dir() else empty):
        yield Plan(config)
