"""How much CPU time each local run of the workflow took, and how much of it in the kernels."""

import json
import os
from datetime import UTC, datetime
from typing import Any

import psutil

from qudec.workflow.paths import RECEIPTS, RUNS
from qudec.workflow.records import write_json

_VARIABLE = "QUDEC_RUN"


def start_run() -> None:
    """Mark this process as the one whose children are the jobs. Untrue of a cluster's jobs."""
    os.environ[_VARIABLE] = f"{os.getpid()} {datetime.now(UTC).timestamp()}"


def _cpu_seconds(pid: int) -> float | None:
    """Of a process and its finished children. macOS tells those to the process itself alone."""
    times = os.times() if pid == os.getpid() else psutil.Process(pid).cpu_times()
    children = times.children_user + times.children_system
    return round(times.user + times.system + children, 1) if children else None


def record_run() -> None:
    """Store the time so far of the run that this process belongs to, if one was marked."""
    if _VARIABLE not in os.environ:
        return
    pid, start = os.environ[_VARIABLE].split()
    outputs = RECEIPTS.rglob("*.done")
    new = [path for path in outputs if path.stat().st_mtime >= float(start)]
    kernels = sum(json.loads(path.read_bytes())["seconds"] for path in new)
    started = datetime.fromtimestamp(float(start), UTC).isoformat(timespec="seconds")
    record = {
        "started": started,
        "cpu_seconds": _cpu_seconds(int(pid)),
        "kernel_seconds": round(kernels, 1),
    }
    if new:
        write_json(RUNS / f"{start}.json", record)


def recorded_runs() -> list[Any]:
    """The runs in this directory that simulated anything and were not killed, oldest first."""
    return [json.loads(path.read_bytes()) for path in sorted(RUNS.glob("*.json"))]
