"""`qudec run`: the Snakemake workflow, from any install."""

import argparse
import json
import os
import sys
from pathlib import Path

from qudec.cli.study_arguments import add_study_arguments, config_file, overrides
from qudec.workflow.paths import WORKFLOW
from qudec.workflow.startup import choose_config


def _cores(text: str) -> str:
    if text != "all" and not (text.isdecimal() and int(text) > 0):
        raise argparse.ArgumentTypeError(f"{text!r} is neither a number from 1 up nor 'all'")
    return text


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_study_arguments(parser)
    parser.add_argument("--cores", "-c", metavar="N", type=_cores, help="default: all")
    parser.add_argument("--profile", help="`slurm`, or the folder of your own Snakemake profile")
    parser.add_argument("--dry-run", "-n", action="store_true", help="list the jobs, run nothing")
    parser.add_argument(
        "snakemake", metavar="-- ARG", nargs="*", help="targets and further flags for Snakemake"
    )


def run(args: argparse.Namespace) -> int:
    # A mistake is reported before any folder is made.
    choose_config([config_file(args)], overrides(args))
    command = [sys.executable, "-P", "-m", "snakemake", *args.snakemake]
    command += ["--snakefile", str(WORKFLOW / "Snakefile"), "--directory", str(args.directory)]
    command += ["--workflow-profile", str(WORKFLOW / "profiles/default")]
    if args.profile:
        bundled = WORKFLOW / "profiles" / args.profile
        own = Path(args.profile, "config.yaml").exists() or not bundled.is_dir()
        command += ["--profile", args.profile if own else str(bundled)]
    if args.cores or not args.profile:
        command += ["--cores", args.cores or "all"]
    if args.dry_run:
        command += ["--dry-run"]
    # Quoted, because Snakemake reads the value as YAML.
    file = json.dumps(str(config_file(args)), ensure_ascii=False)
    command += ["--config", f"file={file}", *args.config]
    # Snakemake takes over this process, so that every signal reaches it.
    os.execv(sys.executable, command)
