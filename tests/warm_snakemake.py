"""Runs Snakemake's command line in a new process, forked from one that has its libraries loaded.

Importing them takes most of a short call's time. qudec is not among them, so each call imports it
afresh, as it does for a user.
"""

import atexit
import gc
import multiprocessing
import os
import sys
import tempfile
from pathlib import Path

_ROOT = Path(__file__).resolve().parents[1]
_PYTESTS_OWN = {_ROOT, _ROOT / "tests", _ROOT / "benchmarks"}
_CONTEXT = multiprocessing.get_context("forkserver")
_CONTEXT.set_forkserver_preload(
    ["snakemake.cli", "snakemake.report.html_reporter", "smart_open", "pandas"]
)


def snakemake(arguments, *, cwd, env, timeout):
    """Its exit status and all that it printed."""
    with tempfile.TemporaryDirectory() as folder:
        log = Path(folder, "log")
        call = _CONTEXT.Process(target=_main, args=(arguments, cwd, env, log))
        call.start()
        call.join(timeout)
        if call.is_alive():
            call.kill()
            raise TimeoutError(log.read_text())
        return call.exitcode, log.read_text()


def _main(arguments, cwd, env, log):
    from snakemake.cli import main

    gc.freeze()  # or else its first full pass copies every page of the parent
    os.chdir(cwd)
    os.environ.clear()
    os.environ.update(env)
    installed = [entry for entry in sys.path if Path(entry) not in _PYTESTS_OWN]
    added = filter(None, env.get("PYTHONPATH", "").split(os.pathsep))
    sys.path[:] = [str(cwd), *added, *installed]
    sys.argv[:] = ["snakemake", *arguments]
    with log.open("w") as file:
        os.dup2(file.fileno(), 1)
        os.dup2(file.fileno(), 2)
    try:
        main()
    finally:
        atexit._run_exitfuncs()  # a forked process would leave without them
