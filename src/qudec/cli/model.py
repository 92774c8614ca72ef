"""`qudec model`: the error model of one point, as .qdem."""

import argparse
import sys
from pathlib import Path

from qudec.cli.experiment_arguments import add_experiment_arguments, noise_entry
from qudec.models.formats.qdem import qdem_lines
from qudec.sampling.model_sources import model_source
from qudec.workflow.plugins import use_plugin_folders


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_experiment_arguments(parser)
    parser.add_argument("--dimension", metavar="D", type=int, required=True, help="of the qudits")
    parser.add_argument("--size", metavar="L", type=int, required=True, help="of the lattice")
    parser.add_argument("--p", type=float, required=True, help="the error rate, as a fraction")


def run(args: argparse.Namespace) -> int:
    use_plugin_folders([Path.cwd()])
    try:
        source = model_source(args.code, noise_entry(args), args.model)
        model = source.setting(args.size, args.dimension, args.p).model
    except TypeError as error:  # an option of the noise, of the wrong kind
        raise ValueError(str(error)) from error
    sys.stdout.writelines(qdem_lines(model))
    return 0
