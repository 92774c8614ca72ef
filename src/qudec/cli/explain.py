"""`qudec explain`: the faults behind the prediction for one shot."""

import argparse
from pathlib import Path

import numpy as np

from qudec.cli.experiment_arguments import add_option_argument, decoder_options
from qudec.cli.fault_names import fault_lines, locating_file
from qudec.cli.predicting import DEFAULT_DECODER, Predictor
from qudec.cli.shot_input import Batch, ShotInput, add_shot_arguments
from qudec.decoders.explanation.explainer import Explainer
from qudec.models.model_file import read_decodable_file
from qudec.support.errors import UnexplainedShotError
from qudec.workflow.config.plugins import use_plugin_folders
from qudec.workflow.display.progress_bar import ProgressBar


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_shot_arguments(parser)
    parser.add_argument(
        "--shot", metavar="K", type=int, default=0, help="counted from 0 (default: %(default)s)"
    )
    parser.add_argument(
        "--plot", metavar="FILE", type=Path, help="draw the shot on its detectors' coordinates"
    )
    parser.add_argument(
        "--decoder", default=DEFAULT_DECODER, help="a name, or module:Class (default: %(default)s)"
    )
    add_option_argument(parser)


def run(args: argparse.Namespace) -> int:
    if args.shot < 0:
        raise ValueError(f"--shot counts from 0; got {args.shot}.")
    use_plugin_folders([Path.cwd()])
    file = read_decodable_file(args.model)
    located = locating_file(args.model, file)
    if args.plot:
        from qudec.plots import shot as plot  # matplotlib is slow to import
        from qudec.plots.common.style import house_style, require_format, save

        require_format(args.plot)
        coordinates = plot.required_coordinates(located.model, args.model)
    shots = ShotInput(args, file, ProgressBar("Reading", False))
    detectors, observables, _ = _chosen_shot(shots, args.shot)
    names = args.model, shots.name
    decoder = Predictor(args.decoder, decoder_options(args), file.model, names, args.shot)
    (prediction,) = decoder.predict(detectors)
    explainer = Explainer(located.model)
    try:
        faults = explainer.explain(detectors[0], prediction)
    except UnexplainedShotError as error:
        raise ValueError(f"{shots.name}: {error.after(args.shot)}") from error

    events = _counted(int(np.count_nonzero(detectors)), "detection event")
    title = f"Shot {args.shot} has {events}, explained by {_counted(len(faults), 'fault')}."
    print(title, *fault_lines(located, explainer.outcomes, faults), sep="\n")
    print("Predicted observables:", *prediction)
    if observables is not None:
        verdict = "right" if (observables[0] == prediction).all() else "wrong"
        print("True observables:", *observables[0], f"(the prediction is {verdict})")
        title += f" The prediction is {verdict}."
    if args.plot:
        effects = [explainer.outcomes.effect(*fault) for fault in faults]
        with house_style():
            save(plot.draw_shot(coordinates, detectors[0], effects, title), args.plot)
    return 0


def _chosen_shot(shots: ShotInput, number: int) -> Batch:
    """A batch of that shot alone."""
    passed = 0
    for detectors, observables, _ in shots.batches():
        if number < passed + len(detectors):
            row = [number - passed]
            return Batch(detectors[row], None if observables is None else observables[row])
        passed += len(detectors)
    raise ValueError(
        f"{shots.name} has {_counted(passed, 'shot')}, so there is no shot {number}. "
        "--shot counts from 0."
    )


def _counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'s' * (count != 1)}"
