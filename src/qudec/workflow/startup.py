"""What the Snakefile does before any rule: choose the config, check it, prepare for jobs."""

import fcntl
import os
import sys
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

from qudec.support.files.fingerprint import require_fresh_kernels
from qudec.workflow.config.loading import Config, load_config
from qudec.workflow.paths import WORKFLOW

_LOCK = Path(".snakemake/qudec.lock")
_THREAD_VARIABLES = ("OMP", "OPENBLAS", "MKL")


def default_config_file() -> Path:
    """The working directory's config.yaml, or else the one that comes with the workflow."""
    local = Path("config.yaml")
    return local if local.exists() else WORKFLOW / "config.yaml"


def choose_config(files: Sequence[Path], overrides: Mapping[str, Any]) -> Config:
    """Read the given config files, which replace the default one.

    The override `file` names a config too. Snakemake does not open that one, so it may be UTF-16.
    """
    overrides = dict(overrides)
    if "file" in overrides:
        files = [*files, Path(str(overrides.pop("file")))]
    require_fresh_kernels()
    return load_config(files or [default_config_file()], overrides)


def prepare_jobs(scripts: Path) -> None:
    """Tell jobs where Python and the scripts are, and keep their libraries on one thread.

    As a rule's parameters, these paths would rerun every job when the environment moved.
    """
    os.environ["QUDEC_PYTHON"] = sys.executable
    os.environ["QUDEC_SCRIPTS"] = str(scripts)
    for library in _THREAD_VARIABLES:
        os.environ.setdefault(f"{library}_NUM_THREADS", "1")


def lock_directory() -> None:
    """Keep a second run out. Unlike Snakemake's own lock, this one ends with a killed process."""
    _LOCK.parent.mkdir(exist_ok=True)
    if not _take_lock(os.open(_LOCK, os.O_CREAT | os.O_RDWR, 0o666), Path()):
        print("qudec: this file system has no locks: start one run at a time.", file=sys.stderr)


def require_idle(directory: Path) -> None:
    """Before anything is read, since another run's unfinished files would look like damage."""
    if os.access(directory / _LOCK, os.W_OK):
        with (directory / _LOCK).open("r+b") as stream:
            _take_lock(stream.fileno(), directory)


def _take_lock(descriptor: int, directory: Path) -> bool:
    """Some network file systems have only one of the two kinds of lock, or neither."""
    for lock in (fcntl.flock, fcntl.lockf):
        try:
            lock(descriptor, fcntl.LOCK_EX | fcntl.LOCK_NB)
            return True
        except (BlockingIOError, PermissionError):
            raise ValueError(
                f"another run is working in {directory.resolve()}. Wait for it, or use another "
                "--directory."
            ) from None
        except OSError:
            continue
    return False
