"""`qudec budget`: how much each tag, or each kind of channel, adds to the failure rate."""

import argparse
import io
import sys
from pathlib import Path

from qudec.analysis.budget import DEFAULT_SHOTS, budget_table
from qudec.cli.circuit_arguments import add_circuit_arguments, chosen_circuit
from qudec.cli.experiment_arguments import add_option_argument, decoder_options
from qudec.cli.predicting import DEFAULT_DECODER
from qudec.sampling.budget.sensitivities import sample_budget
from qudec.support.files.csvfile import write_csv
from qudec.workflow.config.plugins import use_plugin_folders
from qudec.workflow.display.progress_bar import ProgressBar


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_circuit_arguments(parser, DEFAULT_SHOTS)
    parser.add_argument(
        "--decoder", default=DEFAULT_DECODER, help="a name, or module:Class (default: %(default)s)"
    )
    add_option_argument(parser)
    parser.add_argument(
        "--plot", metavar="FILE", type=Path, help="also draw it, to a .png, .pdf or .svg file"
    )


def run(args: argparse.Namespace) -> int:
    use_plugin_folders([Path.cwd()])
    if args.plot:
        from qudec.plots.common.style import require_format  # Matplotlib is slow to import

        require_format(args.plot)
    circuit, options = chosen_circuit(args), decoder_options(args)
    try:
        with ProgressBar("Sampling") as bar:
            budget = sample_budget(circuit, args.decoder, options, args.shots, args.seed, bar.show)
    except (TypeError, ValueError) as error:
        raise ValueError(f"{args.circuit}: {error}") from error
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(encoding="utf-8")  # a tag may have any letters, in any locale
    table = budget_table(budget).round(6)
    write_csv(sys.stdout, list(table.columns), table.itertuples(index=False))
    if args.plot:
        from qudec.plots.budget import draw_budget

        draw_budget(budget, args.plot)
    return 0
