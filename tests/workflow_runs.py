"""Run the real commands in a folder, and read what they left."""

import csv
import json
import os
import pty
import shutil
import subprocess
import sys
import tempfile
from contextlib import suppress
from pathlib import Path

import warm_snakemake

ROOT = Path(__file__).resolve().parents[1]
SMOKE = ROOT / "presets/smoke.yaml"
POINTS = "results/points.csv"
QUDEC = [sys.executable, "-m", "qudec.cli"]
SNAKEMAKE = [sys.executable, "-m", "snakemake"]
TIMEOUT = 1200


def study(**changes):
    return {
        "decoder": "hdrg",
        "dimensions": [3],
        "sizes": [4, 8],
        "shots": 200,
        "p": [0.08, 0.12],
    } | changes


def execute(command, *, cwd, status=0, env=None):
    """Run a command, require its exit status (None: any failure), and return all it printed."""
    done = subprocess.run(
        list(map(str, command)),
        cwd=cwd,
        env=os.environ | (env or {}),
        text=True,
        stdout=subprocess.PIPE,
        stderr=subprocess.STDOUT,
        timeout=TIMEOUT,
    )
    return _required(status, done.returncode, done.stdout)


def on_terminal(command, *, cwd):
    """Run a command with stderr on a terminal. Returns what that showed, and the stdout."""
    screen, terminal = pty.openpty()
    with tempfile.TemporaryFile("w+") as stdout:
        process = subprocess.Popen(list(map(str, command)), cwd=cwd, stdout=stdout, stderr=terminal)
        os.close(terminal)
        shown = b""
        with suppress(OSError):  # how Linux ends a terminal's output
            while chunk := os.read(screen, 4096):
                shown += chunk
        os.close(screen)
        _required(0, process.wait(TIMEOUT), shown)
        stdout.seek(0)
        return shown.decode(), stdout.read()


def _required(status, found, printed):
    assert found != 0 if status is None else found == status, printed
    return printed


def copy_checkout(target):
    """A copy of the workflow and the compiled package, for a test to edit."""
    for folder in ("src/qudec", "envs", "profiles", "rules", "scripts"):
        shutil.copytree(ROOT / folder, target / folder)
    shutil.copy(ROOT / "Snakefile", target)
    return target


class Folder:
    """A working directory. Most tests stop at points.csv, because figures take the most time."""

    def __init__(self, path, checkout=ROOT):
        self.path, self.checkout = path, checkout
        self.env = {} if checkout == ROOT else {"PYTHONPATH": str(checkout / "src")}
        path.mkdir(parents=True, exist_ok=True)

    def configure(self, top=None, **studies):
        (self.path / "config.yaml").write_text(json.dumps({"studies": studies} | (top or {})))
        return self

    def command(self, *arguments, target=POINTS, cores=2):
        start = [*SNAKEMAKE, target, "--cores", str(cores)]
        return [*start, "--snakefile", str(self.checkout / "Snakefile"), *arguments]

    def snakemake(self, *arguments, status=0, **settings):
        words = list(map(str, self.command(*arguments, **settings)[len(SNAKEMAKE) :]))
        env = os.environ | self.env
        done = warm_snakemake.snakemake(words, cwd=self.path, env=env, timeout=TIMEOUT)
        return _required(status, *done)

    def qudec(self, *arguments, status=0):
        return execute([*QUDEC, *arguments], cwd=self.path, status=status, env=self.env)

    def rules_run(self, *arguments, **settings):
        """Run Snakemake, and return the rules whose jobs wrote a log."""
        before = self.stamps("logs/**/*.log")
        self.snakemake(*arguments, **settings)
        return self.rules_since(before)

    def rules_since(self, logs):
        """Those that ran after these `stamps` of the logs were taken."""
        new = self.stamps("logs/**/*.log").items() - logs.items()
        return {Path(path.relative_to(self.path).parts[1]).stem for path, _ in new}

    def ask_snakemake(self, expression, *arguments):
        """Run, and return the value that an expression in Snakemake's `workflow` has at the end."""
        outer = self.path / "outer"
        outer.mkdir()
        for name in ("scripts", "profiles"):
            (outer / name).symlink_to(self.checkout / name)
        (outer / "Snakefile").write_text(
            f"include: {str(self.checkout / 'Snakefile')!r}\n"
            "import atexit, json\n"
            f"atexit.register(lambda: Path('answer.json').write_text(json.dumps({expression})))\n"
        )
        self.snakemake(*arguments, "--snakefile", outer / "Snakefile")
        return json.loads(self.text("answer.json"))

    def text(self, name=POINTS):
        return (self.path / name).read_text()

    def table(self, name=POINTS):
        return list(csv.DictReader(self.text(name).splitlines()))

    def column(self, name, table=POINTS):
        return {row[name] for row in self.table(table)}

    def stamps(self, pattern):
        """The time at which each matching file was written."""
        return {path: path.stat().st_mtime_ns for path in self.path.glob(pattern) if path.is_file()}

    def shards(self):
        return self.stamps("results/shards/**/*.csv")

    def new_shards(self, before):
        """The shards that came since `before`, all of which must be untouched."""
        after = self.shards()
        assert before.items() <= after.items()
        return sorted(after.keys() - before.keys())
