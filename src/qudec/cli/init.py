"""`qudec init`: a config to start from."""

import argparse
import shlex
from pathlib import Path

from qudec.workflow.paths import WORKFLOW


def add_arguments(parser: argparse.ArgumentParser) -> None:
    presets = sorted(path.stem for path in WORKFLOW.glob("presets/*.yaml"))
    parser.add_argument("directory", metavar="DIR", type=Path, nargs="?", default=Path())
    parser.add_argument("--preset", choices=presets, help="start from this, not the default config")


def run(args: argparse.Namespace) -> int:
    source = WORKFLOW / (f"presets/{args.preset}.yaml" if args.preset else "config.yaml")
    target = args.directory / "config.yaml"
    if target.exists():
        raise ValueError(f"{target} already exists and was left alone. Choose another folder.")
    args.directory.mkdir(parents=True, exist_ok=True)
    target.write_bytes(source.read_bytes())
    print(
        f"Wrote {target}. Edit it, then: qudec run --directory {shlex.quote(str(args.directory))}"
    )
    return 0
