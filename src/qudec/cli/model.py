"""`qudec model`: the error model of one point, or its circuit."""

import argparse
import sys

from qudec.cli.experiment_arguments import add_experiment_arguments, chosen_setting
from qudec.models.formats.circuit_writer import sdim_lines, stim_lines
from qudec.models.formats.dem_writer import dem_lines
from qudec.models.formats.qdem import qdem_lines


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_experiment_arguments(parser)
    parser.add_argument("--dimension", metavar="D", type=int, required=True, help="of the qudits")
    parser.add_argument("--size", metavar="L", type=int, help="of a code that has sizes")
    parser.add_argument("--p", type=float, required=True, help="the error rate, as a fraction")
    parser.add_argument(
        "--format",
        choices=("qdem", "dem", "circuit", "stim", "chp"),
        default="qdem",
        help="circuit is stim's at d = 2, and sdim's chp above (default: %(default)s)",
    )


def run(args: argparse.Namespace) -> int:
    setting = chosen_setting(args)
    if args.format in ("qdem", "dem"):
        lines = (qdem_lines if args.format == "qdem" else dem_lines)(setting.model)
    else:
        is_stim = args.format == "stim" or (args.format == "circuit" and args.dimension == 2)
        lines = (stim_lines if is_stim else sdim_lines)(setting)
    sys.stdout.writelines(lines)
    return 0
