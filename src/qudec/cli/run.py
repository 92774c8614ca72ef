"""`qudec run`: the Snakemake workflow, from any install."""

import argparse
import json
import os
import sys
import tempfile
from itertools import chain
from pathlib import Path
from typing import Any

from qudec.cli.profiles import from_environment, located, settings_of
from qudec.cli.study_arguments import add_study_arguments, config_file, nested, overrides
from qudec.workflow.paths import SCRATCH, WORKFLOW
from qudec.workflow.startup import choose_config, require_idle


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


def _snakemakes_reading(flags: list[str]) -> dict[str, Any]:
    """The values that Snakemake's own parser finds, however the flags are abbreviated or joined."""
    if not any(flag.startswith("-") for flag in flags):
        return {}
    from snakemake.cli import get_argument_parser  # slow to import, and seldom needed

    return dict(vars(get_argument_parser().parse_args(flags, env_vars={})))


def _refuse_repeats(args: argparse.Namespace, theirs: dict[str, Any]) -> None:
    if theirs.get("snakefile"):
        raise ValueError("`qudec run` runs qudec's own Snakefile. For another, call snakemake.")
    for flag, ours, name in (
        ("--cores", args.cores, "cores"),
        ("--directory", args.directory != Path(), "directory"),
        ("--config-file", args.config_file, "configfile"),
        ("--profile", args.profile, "profile"),
    ):
        if ours and theirs.get(name):
            raise ValueError(f"{flag} is given both before and after `--`. Remove one.")


def snakemake_arguments(args: argparse.Namespace) -> list[str]:
    """Join our flags with those after `--`. A mistake is reported before any folder is made."""
    split = args.snakemake.index("--") if "--" in args.snakemake else len(args.snakemake)
    flags, targets = args.snakemake[:split], args.snakemake[split:]
    theirs = _snakemakes_reading(flags)
    _refuse_repeats(args, theirs)
    args.directory = theirs.get("directory") or args.directory
    if not (args.dry_run or theirs.get("dryrun")):
        require_idle(Path(args.directory))
    ours = ["--snakefile", str(WORKFLOW / "Snakefile"), "--directory", str(args.directory)]
    if not theirs.get("workflow_profile"):
        ours += ["--workflow-profile", str(WORKFLOW / "profiles/default")]

    profiles = [args.profile] if args.profile else theirs.get("profile") or []
    inherited = settings_of(profiles or from_environment())
    if args.profile:
        ours += ["--profile", located(args.profile)]
    else:
        flags = [located(flag) if flag in profiles else flag for flag in flags]
        ours += [f"--profile={located(name)}" for name in from_environment() if not profiles]
    is_limited = any(read.get(key) for read in (theirs, inherited) for key in ("cores", "jobs"))
    if args.cores or not is_limited:
        ours += ["--cores", args.cores or "all"]
    if args.dry_run:
        ours += ["--dry-run"]

    listed = inherited.get("config") or (), args.config, theirs.get("config") or ()
    entries = [nested(entry) for entry in chain(*listed)]
    files = theirs.get("configfile") or inherited.get("configfile") or []
    given = overrides(entries)
    if not files and "file" not in given:
        given["file"] = config_file(args)
        # Quoted, because Snakemake reads the value as YAML.
        entries.insert(0, f"file={json.dumps(str(given['file']), ensure_ascii=False)}")
    elif args.config_file:
        raise ValueError("besides --config-file, a profile or `file=` names a config. Remove one.")
    elif "file" in given:
        given["file"] = args.directory / str(given["file"])
    choose_config(files, given)
    # The last `--config` is the one that counts.
    return [*flags, *ours, *(["--config", *entries] if entries else []), *targets]


def _use_writable_cache(directory: Path) -> None:
    """Snakemake stops if it cannot write its cache, which lies in the home folder."""
    from platformdirs import user_cache_path

    cache = user_cache_path("snakemake")
    try:
        cache.mkdir(parents=True, exist_ok=True)
        tempfile.TemporaryFile(dir=cache).close()
    except OSError:
        os.environ["XDG_CACHE_HOME"] = str(directory.absolute() / SCRATCH / "cache")


def run(args: argparse.Namespace) -> int:
    arguments = snakemake_arguments(args)
    _use_writable_cache(args.directory)
    # Snakemake takes over this process, so that every signal reaches it.
    os.execv(sys.executable, [sys.executable, "-P", "-m", "snakemake", *arguments])
