"""`qudec measure`: the raw records of a noisy circuit, as a device would give them."""

import argparse
import sys

from qudec.cli.circuit_arguments import add_circuit_arguments, chosen_circuit
from qudec.cli.shot_input import add_format_argument
from qudec.cli.streams import STANDARD_STREAM, opened_target, refuse_overwriting, shot_format
from qudec.models.formats.shots import batch_shots, write_shots
from qudec.models.formats.stim_shots import GROUP, dets_bytes
from qudec.support.checks import MAX_SEED
from qudec.support.streams import stream_key
from qudec.workflow.display.progress_bar import ProgressBar


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_circuit_arguments(parser, default_shots=1)
    parser.add_argument(
        "--out",
        dest="target",
        metavar="FILE",
        default=STANDARD_STREAM,
        help="the measurements, a row for each shot (default: stdout)",
    )
    add_format_argument(parser, "out")


def run(args: argparse.Namespace) -> int:
    circuit = chosen_circuit(args)
    if not (width := circuit.num_measurements):
        raise ValueError(f"{args.circuit} measures nothing. Add a measurement, such as M 0.")
    refuse_overwriting(args.target, [args.circuit])
    name = shot_format(args.out_format, args.target, circuit.dimension)
    step = -(-batch_shots(width) // GROUP) * GROUP  # ptb64 holds whole groups of shots
    bar = ProgressBar("Sampling", args.target != STANDARD_STREAM or not sys.stdout.isatty())
    with bar, opened_target(args.target) as target:
        for done in range(0, args.shots, step):
            seed = stream_key(args.seed, "records", done)[0] % MAX_SEED
            records = circuit.sample(min(step, args.shots - done), seed)
            if name == "dets":  # whose terms say what they are
                target.write(dets_bytes(records, {"M": width}))
            else:
                write_shots(target, name, records)
            bar.show((done + len(records)) / args.shots)
    return 0
