"""`qudec distance`: an upper bound on the distance of a model, and the faults that reach it."""

import argparse
from pathlib import Path

from qudec.cli.experiment_arguments import add_experiment_arguments, chosen_setting
from qudec.cli.fault_names import fault_lines, locating_file, locating_setting
from qudec.decoders.explanation.outcomes import Outcomes
from qudec.decoders.relay.distance import lightest_logical_error
from qudec.decoders.relay.tuning import TRIALS
from qudec.models.model_file import read_decodable_file
from qudec.sampling.model_sources import SMALL_P


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("file", metavar="FILE", type=Path, nargs="?", help="a model or a circuit")
    add_experiment_arguments(parser)
    parser.add_argument("--dimension", metavar="D", type=int, help="of the qudits")
    parser.add_argument("--size", metavar="L", type=int, help="of a code that has sizes")
    parser.add_argument("--p", type=float, default=SMALL_P, help="default: %(default)s")
    parser.add_argument("--trials", type=int, default=TRIALS, help="default: %(default)s")


def run(args: argparse.Namespace) -> int:
    built = args.code, args.noise, args.model, args.dimension, args.size, args.rounds
    if args.file and any(flag is not None for flag in built):
        raise ValueError("give either a file, or a code and a noise, not both.")
    if not args.file and args.dimension is None:
        raise ValueError("give a file, or a code with its --dimension.")
    if args.file:
        file = locating_file(args.file, read_decodable_file(args.file))
    else:
        file = locating_setting(chosen_setting(args))
    bound = lightest_logical_error(file.model, args.trials)
    print(f"The lightest logical error has {bound}." if bound else "No logical error was found.")
    for line in fault_lines(file, Outcomes(file.model), bound.error) if bound else ():
        print(line)
    return 0
