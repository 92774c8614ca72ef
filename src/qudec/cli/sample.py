"""`qudec sample`: the workflow's counts for a few points, without the workflow."""

import argparse
import itertools
import sys
from collections.abc import Iterator, Sequence
from functools import partial
from pathlib import Path
from typing import Any

from qudec.cli.experiment_arguments import (
    add_experiment_arguments,
    add_option_argument,
    code_entry,
    decoder_options,
    noise_entry,
)
from qudec.sampling.store.shards import Point, Tally
from qudec.support.files.csvfile import write_csv
from qudec.support.files.fingerprint import require_fresh_kernels
from qudec.tables.stored.columns import ENTROPY_COLUMNS, POINT_COLUMNS
from qudec.workflow.config.loading import DEFAULT_SEED, Study, parse_config
from qudec.workflow.config.plugins import use_plugin_folders
from qudec.workflow.config.schema import ConfigError
from qudec.workflow.display.progress_bar import ProgressBar
from qudec.workflow.jobs.points import point_row

_STUDY = "sample"


def add_arguments(parser: argparse.ArgumentParser) -> None:
    method = parser.add_mutually_exclusive_group(required=True)
    method.add_argument("--decoder", help="a decoder's name, or module:Class")
    method.add_argument("--measure", help="percolation or entropy, in place of failures")
    add_experiment_arguments(parser)
    for flag, letter, meaning in (
        ("--dimension", "D", "qudit dimensions"),
        ("--size", "L", "sizes, for a code that has them"),
        ("--p", "P", "error rates, as fractions"),
        ("--shots", "N", "shots at each point: one number, or one for each size"),
    ):
        needed = flag != "--size"
        parser.add_argument(
            flag, metavar=letter, nargs="+", action="extend", required=needed, help=meaning
        )
    parser.add_argument("--max-failures", metavar="N", help="stop a point early, once it has these")
    parser.add_argument("--seed", default=DEFAULT_SEED, help="default: %(default)s")
    add_option_argument(parser)


def run(args: argparse.Namespace) -> int:
    require_fresh_kernels()
    use_plugin_folders([Path.cwd()])
    entry = {
        "measure" if args.measure else "decoder": args.measure or args.decoder,
        "options": decoder_options(args),
        "dimensions": args.dimension,
        "sizes": args.size,
        "shots": args.shots,
        "p": args.p,
        "max_failures": args.max_failures,
        "code": code_entry(args),
        "noise": noise_entry(args),
        "model": args.model,
    }
    entry = {key: value for key, value in entry.items() if value is not None}
    try:
        config = parse_config({"seed": args.seed, "studies": {_STUDY: entry}})
    except ConfigError as error:
        places = ((keys[2:] if keys[0] == "studies" else keys, why) for keys, why in error.problems)
        raise ValueError("\n  ".join(": ".join([*keys, why]) for keys, why in places)) from None
    (study,) = config.studies
    if study.rates is None:
        raise ValueError("--p needs numbers; `p: auto` works in a config, with `qudec run`.")
    columns = ENTROPY_COLUMNS if study.method.is_entropy else POINT_COLUMNS
    with ProgressBar("Sampling") as bar:
        write_csv(sys.stdout, columns, _rows(study, study.rates, config.seed, bar))
    return 0


def _rows(
    study: Study, rates: Sequence[float], seed: int, bar: ProgressBar
) -> Iterator[dict[str, Any]]:
    """Each is printed as soon as it is done, so that an interruption loses one point at most."""
    points = [Point(*at, seed) for at in itertools.product(study.dimensions, study.shots, rates)]
    weights = [_weight(study, point) for point in points] if bar.is_shown else []

    def watch(index: int, tally: Tally) -> None:
        share = study.goal(points[index].size).share_reached(tally)
        done = sum(weights[:index]) + weights[index] * share
        bar.show(done / sum(weights), f"point {index + 1} of {len(points)}")

    for index, point in enumerate(points):
        watcher = partial(watch, index) if bar.is_shown else None
        tally = study.method.run(point, study.goal(point.size), watcher)
        bar.clear()
        yield point_row(_STUDY, study.method, point, tally)
        sys.stdout.flush()


def _weight(study: Study, point: Point) -> int:
    """Roughly in proportion to the point's time. One that stops early may take any shots."""
    shots = 1 if study.max_failures else study.shots[point.size]
    return shots * max(study.method.detectors(point.size, point.dimension), 1)
