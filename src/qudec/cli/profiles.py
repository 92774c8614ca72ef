"""Finds and reads Snakemake's profiles, for `qudec run`."""

import os
from contextlib import redirect_stderr, redirect_stdout
from io import StringIO
from typing import Any

from qudec.workflow.paths import WORKFLOW

VARIABLE = "SNAKEMAKE_PROFILE"


def from_environment() -> list[str]:
    """The profile that Snakemake takes when no flag names one."""
    return [name] if (name := os.environ.get(VARIABLE)) else []


def located(name: str) -> str:
    """A user's own profile comes first, wherever Snakemake would find it, and ours second."""
    from snakemake.cli import get_profile_dir  # slow to import, and seldom needed

    if name == "none" or get_profile_dir(name):
        return name
    if (WORKFLOW / "profiles" / name / "config.yaml").is_file():
        return str(WORKFLOW / "profiles" / name)
    raise ValueError(
        f"there is no profile {name!r}. Give `slurm`, or a folder that holds config.yaml or "
        "profile.yaml, here or in Snakemake's config folder."
    )


def settings_of(profiles: list[str]) -> dict[str, Any]:
    """The values that profiles set, which a flag of ours would replace."""
    if not profiles:
        return {}
    from snakemake.cli import parse_args

    flags, said = [f"--profile={located(name)}" for name in profiles], StringIO()
    try:
        # Snakemake names its profiles again when it runs.
        with redirect_stderr(said), redirect_stdout(said):
            return dict(vars(parse_args(flags)[1]))
    except SystemExit:  # its parser has printed the cause, after its usage
        cause = said.getvalue().strip().rpartition("\n")[2]
    except Exception as error:  # YAML's or Snakemake's own
        cause = str(error)
    raise ValueError(
        f"Snakemake cannot use the profile {' + '.join(profiles)}: {cause}\nCorrect the profile. "
        "If it names an executor, install its plug-in; for Slurm: "
        "pip install snakemake-executor-plugin-slurm"
    )
