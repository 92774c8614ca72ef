"""The flags of the commands that simulate one circuit."""

import argparse
from pathlib import Path

from qudec.models.circuits.circuit import Circuit
from qudec.support.checks import MAX_SEED
from qudec.workflow.config.loading import DEFAULT_SEED


def add_circuit_arguments(parser: argparse.ArgumentParser, default_shots: int) -> None:
    parser.add_argument("circuit", metavar="CIRCUIT", help="a .qstim, .stim or .chp file")
    parser.add_argument(
        "--shots", metavar="N", type=_shots, default=default_shots, help="default: %(default)s"
    )
    parser.add_argument("--seed", type=int, default=DEFAULT_SEED, help="default: %(default)s")


def chosen_circuit(args: argparse.Namespace) -> Circuit:
    if Path(args.circuit).suffix.lower() in (".dem", ".qdem"):
        raise ValueError(
            f"{args.circuit} is an error model, which has no gates and no measurements. Give the "
            "circuit that it was made from."
        )
    return Circuit.from_file(args.circuit)


def _shots(text: str) -> int:
    try:
        if 1 <= (number := float(text)) <= MAX_SEED and number.is_integer():
            return int(number)
    except ValueError:
        pass
    raise argparse.ArgumentTypeError(f"write a whole number from 1 up, such as 1e5; got {text!r}")
