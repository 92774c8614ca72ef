"""The record of what produced a run's numbers. It holds no path and no host name."""

import json
import platform
import subprocess
from contextlib import suppress
from datetime import UTC, datetime
from importlib import metadata
from pathlib import Path

from qudec import __version__
from qudec.workflow.jobs.cpu_time import record_run, recorded_runs
from qudec.workflow.paths import WORKFLOW
from qudec.workflow.records import write_json

FORMAT = 1
_PACKAGES = ("numpy", "scipy", "pandas", "matplotlib", "snakemake", "cython", "pymatching")


def package_version(name: str) -> str | None:
    try:
        return metadata.version(name)
    except metadata.PackageNotFoundError:
        return None


def _commit() -> str:
    """The checkout's commit, or the one that pip installed from a git URL."""
    if (WORKFLOW / ".git").exists():
        command = ["git", "describe", "--always", "--dirty", "--abbrev=40", "--exclude=*"]
        with suppress(OSError, subprocess.CalledProcessError):
            return subprocess.check_output(command, cwd=WORKFLOW, text=True).strip()
    with suppress(metadata.PackageNotFoundError, KeyError):
        origin = json.loads(metadata.distribution("qudec").read_text("direct_url.json") or "{}")
        return str(origin["vcs_info"]["commit_id"])
    return "unknown"


def write_provenance(summary_json: Path, output: Path) -> None:
    """Add the versions, the commit and each run's CPU time to the summary of the shards."""
    summary = json.loads(summary_json.read_bytes())
    record_run()
    record = {
        "format": FORMAT,
        "version": __version__,
        "commit": _commit(),
        "created": datetime.now(UTC).isoformat(timespec="seconds"),
        "seed": summary["config"]["seed"],
        "core_hours": round(sum(summary["kernel_seconds"].values()) / 3600, 6),
        "kernel_seconds": summary["kernel_seconds"],
        "runs": recorded_runs(),
        "platform": f"{platform.system()} {platform.machine()}",
        "packages": {"python": platform.python_version()}
        | {name: version for name in _PACKAGES if (version := package_version(name))},
        "code": summary["code"],
        "revisions": summary["revisions"],
        "config": summary["config"],
    }
    write_json(output, record)
