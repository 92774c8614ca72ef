"""`qudec score`: how often decoders fail on measured shots whose observables are known."""

import argparse
import math
import sys
from collections.abc import Iterator
from itertools import product
from pathlib import Path
from typing import Any

from qudec.analysis.readings import per_round, saturation
from qudec.cli.experiment_arguments import add_option_argument, decoder_options
from qudec.cli.likelihoods import add_likelihoods_argument, read_decoded_file
from qudec.cli.predicting import DEFAULT_DECODER, Predictor
from qudec.cli.scorer import Scorer
from qudec.cli.shot_input import Batch, ShotInput, add_format_argument, add_shot_arguments
from qudec.cli.streams import STANDARD_STREAM, warn
from qudec.decoders.adapter import Adapter
from qudec.decoders.registry import decoder_class
from qudec.models.formats.circuit_facts import CircuitFacts
from qudec.models.model import ErrorModel
from qudec.sampling.post_selection import KEEP_ALL, PostSelection
from qudec.sampling.scores import Scores
from qudec.support.checks import whole_number
from qudec.support.files.csvfile import write_csv
from qudec.support.intervals import paired_ratio, rate_interval
from qudec.tables.metadata import compact_json
from qudec.tables.stored.columns import FORMAT, SCORE_COLUMNS
from qudec.workflow.config.plugins import use_plugin_folders
from qudec.workflow.display.progress_bar import ProgressBar

Row = dict[str, Any]


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_shot_arguments(parser)
    add_likelihoods_argument(parser)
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
    parser.add_argument(
        "--post-select",
        action="store_true",
        help="discard the shots with an event at a detector whose fourth coordinate is not 0",
    )
    parser.add_argument(
        "--plot",
        metavar="FILE",
        type=Path,
        help="draw the failures against the share discarded, to a .png, .pdf or .svg file",
    )
    parser.add_argument("--size", metavar="L", type=int, help="a label, for `qudec fit`")
    parser.add_argument("--p", type=float, help="a label, for `qudec fit`")


def run(args: argparse.Namespace) -> int:
    use_plugin_folders([Path.cwd()])
    _check_numbers(args)
    if args.plot:
        _check_plot(args)
    file = read_decoded_file(args)
    bar = ProgressBar("Scoring")
    shots = ShotInput(args, file, bar)
    batches = _with_observables(args, shots)
    options = _options_by_decoder(args)
    names = args.model, shots.name
    decoders = {name: Predictor(name, own, file.model, names) for name, own in options.items()}
    gaps = dict.fromkeys(args.min_gap or [None])
    selections = [PostSelection(gap, args.post_select) for gap in gaps]
    reference = [KEEP_ALL] if args.plot else []  # the figure starts from all the shots
    scorer = Scorer(file.model, list(decoders.values()), selections + reference)
    with bar:
        measured = scorer.of_shots(batches, None if args.trust_shots else names)
    if not measured[0].shots:
        raise ValueError(f"{shots.name} holds no shot.")
    if shots.facts.doubt and not args.rounds:
        warn(
            f"there is no rate per round, since the circuit's rounds are unknown: "
            f"{shots.facts.doubt}. If it is a memory experiment, add --rounds."
        )
    with ProgressBar("Scoring the model's own shots") as bar:
        of_model = scorer.of_model(measured[0].shots, bar)
    both = zip(measured[: len(selections)], of_model, strict=False)
    rows = [row for pair in both for row in _rows(args, file.model, shots.facts, options, *pair)]
    write_csv(sys.stdout, [*dict.fromkeys([*SCORE_COLUMNS, *rows[0]])], rows)
    if not all(scores.kept.all() for scores in measured):
        warn("every shot was discarded in some rows, which therefore have no rate.")
    if args.plot:
        from qudec.plots.post_selection import draw_scores

        draw_scores(list(options), measured, args.plot)
    return 0


def _check_plot(args: argparse.Namespace) -> None:
    from qudec.plots.common.style import require_format  # Matplotlib is slow to import

    require_format(args.plot)
    if not (args.min_gap or args.post_select):
        raise ValueError(
            "--plot draws the failures against the share discarded. Add --post-select, or some "
            "gaps, as in --min-gap 2 4 6 8."
        )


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
            "--measurements if the shots are a circuit's raw records, or --likelihoods."
        )
    if args.observables == args.source == STANDARD_STREAM:
        raise ValueError("--in and --observables cannot both be stdin. Name a file.")
    shots.require_measured_observables()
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


def _rounded(number: float | None) -> float | None:
    return number and float(f"{number:.6g}")


def _rows(
    args: argparse.Namespace,
    model: ErrorModel,
    facts: CircuitFacts,
    options: dict[str, dict[str, Any]],
    scores: Scores,
    of_model: Scores,
) -> Iterator[Row]:
    rounds = args.rounds or facts.rounds
    columns = range(1 + model.num_observables * args.per_observable)
    for (index, name), column in product(enumerate(options), columns):
        failures, kept = int(scores.failures[index, column]), int(scores.kept[index])
        observables = 1 if column else model.num_observables
        rate = rate_interval(failures, kept)
        top = saturation(model.dimension, observables)
        by_round = per_round(rate, rounds, top).tolist() if rounds else [None] * 3
        ratio: tuple[float | None, ...] = (None,) * 3
        if index and scores.is_paired[index]:
            baseline, both = scores.failures[0, column], scores.shared[index, column]
            ratio = paired_ratio(failures, int(baseline), int(both))
        predicted = rate_interval(int(of_model.failures[index, column]), int(of_model.kept[index]))
        cells = [name, scores.shots, failures, *map(_rounded, (*rate, *by_round, *ratio)), rounds]
        cells += [scores.shots - kept, *map(_rounded, predicted)]
        row: Row = dict(zip(SCORE_COLUMNS, cells, strict=True))
        if args.min_gap:
            row["min_gap"] = scores.selection.min_gap
        if args.per_observable:
            row["observable"] = f"L{column - 1}" if column else "any"
        if args.size:
            row |= {"d": model.dimension, "L": args.size, "p": args.p, "format": FORMAT}
            own = options[name] | PostSelection(post_select=args.post_select).as_config()
            row |= {"options": compact_json(own), "code": "", "noise": "measured"}
            row |= {"observables": observables, "qudits": facts.qudits}
        yield row
