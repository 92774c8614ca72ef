"""Time the whole workflow, from nothing to the report, on one core and on several.

Run it on an otherwise idle machine: python benchmarks/scaling.py [--config-file FILE]
"""

import argparse
import json
import subprocess
import sys
import tempfile
import time
from pathlib import Path

DEFAULT_CONFIG = Path(__file__).resolve().parents[1] / "config.yaml"


def timed_run(config: Path, cores: int) -> tuple[float, str]:
    """Print one row of the table. Return the wall time and points.csv."""
    with tempfile.TemporaryDirectory() as directory:
        command = [sys.executable, "-m", "qudec.cli", "run", "--config-file", str(config)]
        command += ["--directory", directory, "--cores", str(cores)]
        began = time.perf_counter()
        done = subprocess.run(command, capture_output=True, text=True)
        wall = time.perf_counter() - began
        if done.returncode:
            sys.exit(done.stderr)
        results = Path(directory, "results")
        (run,) = json.loads((results / "provenance.json").read_text())["runs"]
        outside = 1 - run["kernel_seconds"] / run["cpu_seconds"]
        print(f"{cores:>5}  {wall:>8.1f}  {run['cpu_seconds']:>7.1f}  {outside:>19.1%}", flush=True)
        return wall, (results / "points.csv").read_text()


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--config-file", type=Path, default=DEFAULT_CONFIG)
    parser.add_argument("--cores", type=int, default=2, help="to compare with one")
    args = parser.parse_args()
    print("cores  wall (s)  CPU (s)  outside the kernels")
    alone, counts = timed_run(args.config_file, 1)
    together, same_counts = timed_run(args.config_file, args.cores)
    if counts != same_counts:
        sys.exit("The counts depend on the number of cores.")
    print(
        f"\n{args.cores} cores are {alone / together:.2f} times as fast as one, with equal counts."
    )


if __name__ == "__main__":
    main()
