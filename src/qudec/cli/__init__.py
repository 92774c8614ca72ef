"""The `qudec` command. Each subcommand is a module with `add_arguments` and `run`."""

import argparse
import os
import signal
import sys
import warnings
from collections.abc import Sequence
from importlib import import_module

from qudec import __version__
from qudec.cli.streams import warn
from qudec.workflow.errors import plain_errors

COMMANDS = {
    "sample": "simulate points and print their counts as CSV",
    "model": "print the error model of a code and a noise, or its circuit",
    "distance": "search a model for its lightest logical error",
    "measure": "simulate a circuit and print its raw measurement records",
    "decode": "predict the observables behind a file of detectors",
    "explain": "name the faults behind the prediction for one shot",
    "score": "count the failures of decoders on measured shots",
    "calibrate": "learn a model's rates from measured shots",
    "budget": "say how much each kind of noise in a circuit adds to its failure rate",
    "fit": "fit thresholds, or suppression factors, to a table of counts",
    "init": "write a config.yaml to edit",
    "plan": "print the jobs, core-hours and memory that a config will take",
    "run": "run the workflow, from simulation to figures and report",
}


def _parser(chosen: str | None) -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(
        prog="qudec", description="Decoders and threshold studies for qudit codes."
    )
    parser.add_argument("--version", action="store_true", help="print the version")
    commands = parser.add_subparsers(dest="command", metavar="COMMAND")
    for name, summary in COMMANDS.items():
        command = commands.add_parser(name, help=summary, description=summary)
        if name == chosen:  # the others' libraries take a second to import
            module = import_module(f"qudec.cli.{name}")
            module.add_arguments(command)
            command.set_defaults(run=module.run)
    return parser


def main(argv: Sequence[str] | None = None) -> int:
    """Run a command line and return its exit status."""
    arguments = list(sys.argv[1:] if argv is None else argv)
    parser = _parser(arguments[0] if arguments else None)
    args = parser.parse_args(arguments)
    if args.version:
        print(f"qudec {__version__}")
        return 0
    if args.command is None:
        parser.error(f"choose a command: {', '.join(COMMANDS)}")
    with plain_errors(), warnings.catch_warnings():
        warnings.showwarning = lambda message, *_, **__: warn(str(message))
        try:
            return int(args.run(args))
        except KeyboardInterrupt:
            return 128 + signal.SIGINT
        except BrokenPipeError:  # as in `qudec sample ... | head`
            os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
            return 128 + signal.SIGPIPE
