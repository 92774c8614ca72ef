"""How much CPU time each local run of the workflow took, and how much of it in the kernels."""

import json
import os
from datetime import UTC, datetime
from typing import Any

import psutil

from qudec.workflow.paths import RECEIPTS, RUNS, WINDOWS
from qudec.workflow.records import write_json

_VARIABLE = "QUDEC_RUN"


def start_run() -> None:
    """Mark this process as the one whose children are the jobs. Untrue of a cluster's jobs."""
    os.environ[_VARIABLE] = f"{os.getpid()} {datetime.now(UTC).timestamp()}"


def record_run() -> None:
    """Store the time so far of the run that this process belongs to, if one was marked."""
    if _VARIABLE not in os.environ:
        return
    pid, start = os.environ[_VARIABLE].split()
    times = psutil.Process(int(pid)).cpu_times()
    outputs = [*RECEIPTS.rglob("*.done"), *WINDOWS.rglob("*.json")]
    new = [path for path in outputs if path.stat().st_mtime >= float(start)]
    kernels = sum(json.loads(path.read_bytes())["seconds"] for path in new)
    whole = times.user + times.system + times.children_user + times.children_system
    started = datetime.fromtimestamp(float(start), UTC).isoformat(timespec="seconds")
    record = {
        "started": started,
        "cpu_seconds": round(whole, 1),
        "kernel_seconds": round(kernels, 1),
    }
    if new:
        write_json(RUNS / f"{start}.json", record)


def recorded_runs() -> list[Any]:
    """The runs in this directory that simulated anything and were not killed, oldest first."""
    return [json.loads(path.read_bytes()) for path in sorted(RUNS.glob("*.json"))]
