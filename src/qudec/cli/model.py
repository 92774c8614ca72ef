"""`qudec model`: the error model of one point, or its circuit."""

import argparse
import sys

from qudec.cli.experiment_arguments import add_experiment_arguments, chosen_setting
from qudec.models.formats.dem_writer import dem_lines
from qudec.models.formats.qdem import qdem_lines
from qudec.models.registry import memory_circuit


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_experiment_arguments(parser)
    parser.add_argument("--dimension", metavar="D", type=int, required=True, help="of the qudits")
    parser.add_argument("--size", metavar="L", type=int, help="of a code that has sizes")
    parser.add_argument("--p", type=float, required=True, help="the error rate, as a fraction")
    parser.add_argument(
        "--format",
        choices=("qdem", "dem", "circuit"),
        default="qdem",
        help="a circuit is a .stim at d = 2, and a .qstim above (default: %(default)s)",
    )


def run(args: argparse.Namespace) -> int:
    setting = chosen_setting(args)
    if args.format != "circuit":
        sys.stdout.writelines((qdem_lines if args.format == "qdem" else dem_lines)(setting.model))
    elif setting.code and setting.noise:
        print(memory_circuit(setting.code, setting.noise))
    else:
        raise ValueError("a circuit is written for a --code and a --noise. Write a model as qdem.")
    return 0
