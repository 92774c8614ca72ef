"""`qudec score`: how often decoders fail on measured shots whose observables are known."""

import argparse
import math
import sys
from collections.abc import Iterator
from itertools import product
from pathlib import Path
from typing import Any

import numpy as np

from qudec.analysis.readings import per_round, saturation
from qudec.cli.experiment_arguments import add_option_argument, decoder_options
from qudec.cli.predicting import DEFAULT_DECODER, Predictor
from qudec.cli.shot_input import Batch, ShotInput, add_format_argument, add_shot_arguments
from qudec.cli.streams import STANDARD_STREAM, warn
from qudec.decoders.adapter import Adapter
from qudec.decoders.registry import decoder_class
from qudec.models.model_file import ModelFile, read_decodable_file
from qudec.sampling.scores import Scores
from qudec.support.checks import whole_number
from qudec.support.csvfile import write_csv
from qudec.support.intervals import paired_ratio, rate_interval
from qudec.tables.columns import FORMAT, SCORE_COLUMNS
from qudec.tables.metadata import compact_json
from qudec.workflow.plugins import use_plugin_folders

_LEAST_SHOTS_TO_JUDGE = 100
_NEARLY_A_GUESS = 0.8  # of a guess's failure rate

Row = dict[str, Any]


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_shot_arguments(parser)
    parser.add_argument(
        "--observables", metavar="FILE", help="the true observables, unless --in holds them"
    )
    add_format_argument(parser, "observables")
    parser.add_argument(
        "--decoder",
        nargs="+",
        action="extend",
        help=f"names, or module:Class; ratios are to the first (default: {DEFAULT_DECODER})",
    )
    add_option_argument(parser)
    parser.add_argument(
        "--rounds",
        metavar="N",
        type=int,
        help="the rounds of one shot (default: those of the circuit)",
    )
    parser.add_argument(
        "--per-observable", action="store_true", help="add a row for each observable"
    )
    parser.add_argument(
        "--min-gap",
        metavar="G",
        type=float,
        nargs="+",
        action="extend",
        help="discard the shots whose gap is under G, with a row for each G",
    )
    parser.add_argument("--size", metavar="L", type=int, help="a label, for `qudec fit`")
    parser.add_argument("--p", type=float, help="a label, for `qudec fit`")


def run(args: argparse.Namespace) -> int:
    use_plugin_folders([Path.cwd()])
    _check_numbers(args)
    file = read_decodable_file(args.model)
    shots = ShotInput(args, file)
    batches = _with_observables(args, shots)
    options = _options_by_decoder(args)
    names = args.model, shots.name
    decoders = {name: Predictor(name, own, file.model, names) for name, own in options.items()}
    for name, decoder in decoders.items():
        if args.min_gap and not decoder.has_gaps:
            raise ValueError(f"{name} gives no gaps. Use auto, or remove --min-gap.")
    counts = len(decoders), file.model.num_observables
    every = [Scores(*counts, gap) for gap in dict.fromkeys(args.min_gap or [None])]
    for detectors, observables in batches:
        if args.min_gap:
            answers = [decoder.predict_with_gaps(detectors) for decoder in decoders.values()]
            predictions, gaps = [each[0] for each in answers], [each[1] for each in answers]
        else:
            predictions, gaps = [decoder.predict(detectors) for decoder in decoders.values()], []
        for scores in every:
            scores.add(np.array(predictions) != observables, gaps)
    if not every[0].shots:
        raise ValueError(f"{shots.name} holds no shot.")
    _doubt_guessing(every[0], file)
    rows = [row for scores in every for row in _rows(args, file, options, scores)]
    write_csv(sys.stdout, [*dict.fromkeys([*SCORE_COLUMNS, *rows[0]])], rows)
    return 0


def _check_numbers(args: argparse.Namespace) -> None:
    for flag, value in (("--rounds", args.rounds), ("--size", args.size)):
        if value is not None:
            whole_number(flag, value, 1, 10**9)
    if (args.size is None) != (args.p is None) or not 0 <= (args.p or 0) <= 1:
        raise ValueError("--size and --p label a point together, with p a fraction from 0 to 1.")
    if any(math.isnan(gap) for gap in args.min_gap or ()):
        raise ValueError("--min-gap takes numbers, as natural logarithms of odds.")


def _with_observables(args: argparse.Namespace, shots: ShotInput) -> Iterator[Batch]:
    if shots.has_observables == bool(args.observables):
        raise ValueError(
            "give the true observables in one way: --observables FILE, --appended-observables, "
            "or --measurements."
        )
    if args.observables == args.source == STANDARD_STREAM:
        raise ValueError("--in and --observables cannot both be stdin. Name a file.")
    if args.observables:
        return shots.batches_with(args.observables, args.observables_format)
    return shots.batches()


def _options_by_decoder(args: argparse.Namespace) -> dict[str, dict[str, Any]]:
    """An option goes to the decoders that take it. One that none takes is refused by the first."""
    adapters = [Adapter(name, decoder_class(name)) for name in args.decoder or [DEFAULT_DECODER]]
    options: dict[str, dict[str, Any]] = {adapter.name: {} for adapter in adapters}
    for option, value in decoder_options(args).items():
        for adapter in [each for each in adapters if each.has_option(option)] or adapters[:1]:
            options[adapter.name][option] = value
    return options


def _doubt_guessing(scores: Scores, file: ModelFile) -> None:
    rates = scores.failures[:, 1:] / np.maximum(scores.kept, 1)[:, np.newaxis]
    guess = 1 - 1 / file.model.dimension
    if scores.kept.min() >= _LEAST_SHOTS_TO_JUDGE and rates.min() > _NEARLY_A_GUESS * guess:
        warn(
            "the predictions are little better than guesses. Unless the device is above threshold, "
            "check that the observables are these shots' flips, in their order."
        )


def _rows(
    args: argparse.Namespace, file: ModelFile, options: dict[str, dict[str, Any]], scores: Scores
) -> Iterator[Row]:
    model, rounds = file.model, args.rounds or file.facts.rounds
    columns = range(1 + model.num_observables * args.per_observable)
    for (index, name), column in product(enumerate(options), columns):
        failures, kept = int(scores.failures[index, column]), int(scores.kept[index])
        observables = 1 if column else model.num_observables
        rate = rate_interval(failures, kept)
        top = saturation(model.dimension, observables)
        by_round = per_round(rate, rounds, top).tolist() if rounds else [None] * 3
        ratio: tuple[float | None, ...] = (None,) * 3
        if index and scores.min_gap is None:  # else each decoder keeps other shots
            baseline, both = scores.failures[0, column], scores.shared[index, column]
            ratio = paired_ratio(failures, int(baseline), int(both))
        numbers = [each and float(f"{each:.6g}") for each in (*rate, *by_round, *ratio)]
        cells = [name, scores.shots, failures, *numbers, rounds, scores.shots - kept]
        row: Row = dict(zip(SCORE_COLUMNS, cells, strict=True))
        if args.min_gap:
            row["min_gap"] = scores.min_gap
        if args.per_observable:
            row["observable"] = f"L{column - 1}" if column else "any"
        if args.size:
            row |= {"d": model.dimension, "L": args.size, "p": args.p, "format": FORMAT}
            row |= {"options": compact_json(options[name]), "code": "", "noise": "measured"}
            row |= {"observables": observables, "qudits": file.facts.qudits}
        yield row
