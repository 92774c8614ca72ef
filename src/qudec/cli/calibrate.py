"""`qudec calibrate`: a model with its rates learnt from measured shots."""

import argparse
import sys
from collections.abc import Callable, Iterator
from pathlib import Path

from qudec.cli.shot_input import ShotInput, add_shot_arguments
from qudec.cli.streams import STANDARD_STREAM, opened_target, refuse_overwriting
from qudec.models.calibration.fit import fitted_probabilities
from qudec.models.calibration.parities import Parities
from qudec.models.formats.dem_writer import dem_lines
from qudec.models.formats.qdem import qdem_lines
from qudec.models.model import ErrorModel
from qudec.models.model_file import read_model_file
from qudec.workflow.display.progress_bar import ProgressBar


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_shot_arguments(parser)
    parser.add_argument(
        "--out",
        dest="target",
        metavar="MODEL",
        default=STANDARD_STREAM,
        help="a .dem or a .qdem, as the name ends (default: a .qdem on stdout)",
    )


def run(args: argparse.Namespace) -> int:
    file = read_model_file(args.model)
    model = file.model
    if not model.num_detectors:
        raise ValueError(f"{args.model} has no detector to learn from.")
    bar = ProgressBar("Reading")
    shots, lines = ShotInput(args, file, bar), _writer(args.target, model)
    refuse_overwriting(args.target, shots.files)
    parities = Parities(model)
    with bar:
        for batch in shots.batches():
            parities.add(batch.detectors)
    learnt = model.with_probabilities(fitted_probabilities(model, parities))
    with opened_target(args.target) as target:
        target.writelines(line.encode() for line in lines(learnt))
    events = parities.fired.mean() / parities.shots
    print(
        f"Learnt from {parities.shots:,} shots, in which {events:.2%} "
        f"of the detectors have an event. The given model expects "
        f"{model.lit_shares().mean():.2%}, and the new one {learnt.lit_shares().mean():.2%}.",
        file=sys.stderr,
    )
    return 0


def _writer(target: str, model: ErrorModel) -> Callable[[ErrorModel], Iterator[str]]:
    suffix = Path(target).suffix.lower()
    if suffix not in ("", ".qdem", ".dem") or (suffix == ".dem" and model.dimension > 2):
        raise ValueError(
            f"--out {target}: a model is written as .qdem, or at d = 2 as .dem. Rename it."
        )
    if suffix == ".dem" and not model.is_uniform:
        raise ValueError(
            f"--out {target}: a .dem would lose this model's heralds or tables. Let the name end "
            "in .qdem."
        )
    return dem_lines if suffix == ".dem" else qdem_lines
