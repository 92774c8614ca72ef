"""`qudec decode`: predictions for a stream of shots."""

import argparse
import sys
from pathlib import Path

from qudec.cli.experiment_arguments import add_option_argument, decoder_options
from qudec.cli.likelihoods import add_likelihoods_argument, read_decoded_file
from qudec.cli.predicting import DEFAULT_DECODER, Predictor
from qudec.cli.shot_input import ShotInput, add_format_argument, add_shot_arguments
from qudec.cli.streams import STANDARD_STREAM, opened_target, refuse_overwriting, shot_format
from qudec.models.formats.shots import rebatched, write_shots
from qudec.models.formats.stim_shots import GROUP
from qudec.workflow.config.plugins import use_plugin_folders
from qudec.workflow.display.progress_bar import ProgressBar


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_shot_arguments(parser)
    add_likelihoods_argument(parser)
    parser.add_argument(
        "--out",
        dest="target",
        metavar="FILE",
        default=STANDARD_STREAM,
        help="the predicted observables, a row for each shot (default: stdout)",
    )
    add_format_argument(parser, "out")
    parser.add_argument(
        "--decoder", default=DEFAULT_DECODER, help="a name, or module:Class (default: %(default)s)"
    )
    add_option_argument(parser)


def run(args: argparse.Namespace) -> int:
    use_plugin_folders([Path.cwd()])
    file = read_decoded_file(args)
    # Predictions that go to the screen show the progress themselves.
    bar = ProgressBar("Decoding", args.target != STANDARD_STREAM or not sys.stdout.isatty())
    shots = ShotInput(args, file, bar)
    refuse_overwriting(args.target, shots.files)
    out_format = shot_format(args.out_format, args.target, file.model.dimension)
    decoder = Predictor(args.decoder, decoder_options(args), file.model, (args.model, shots.name))
    batches = (decoder.predict(batch.detectors, batch.priors) for batch in shots.batches())
    with bar, opened_target(args.target) as target:
        for predictions in rebatched(batches, GROUP) if out_format == "ptb64" else batches:
            write_shots(target, out_format, predictions)
            target.flush()
    return 0
