"""`qudec fit`: thresholds, or Λ, from any tables of counts."""

import argparse
import io
import os
import sys
from pathlib import Path

import pandas as pd

from qudec.analysis.readings import counts_per_round
from qudec.analysis.suppression import fit_suppression
from qudec.analysis.thresholds import each_series, fit_thresholds, write_thresholds
from qudec.tables.importing import import_tables
from qudec.tables.records import Keys
from qudec.tables.sources import find_sources
from qudec.tables.stored import write_table


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "files",
        metavar="FILE_OR_FOLDER",
        nargs="+",
        help="a points.csv, a table of L, p, shots and failures, sinter's CSV or PanQEC's JSON, "
        "plain or gzipped; - reads stdin",
    )
    parser.add_argument("--min-size", metavar="L", type=int, help="leave out smaller sizes")
    parser.add_argument(
        "--where",
        metavar="KEY=VALUE",
        action="append",
        default=[],
        help="keep only the rows with this value; may be repeated",
    )
    parser.add_argument(
        "--per-round", action="store_true", help="fit the failure rate a round, not a shot"
    )
    parser.add_argument(
        "--lambda",
        dest="suppression",
        action="store_true",
        help="print the suppression factor at each p, in place of thresholds",
    )
    outcome = parser.add_mutually_exclusive_group()
    for group, name, meaning in (
        (parser, "size", "column or metadata key of the size (default: L, or sinter's d)"),
        (parser, "p", "column or metadata key of the error rate (default: p)"),
        (parser, "rounds", "column or metadata key of the rounds (default: rounds or r)"),
        (parser, "shots", "column of the shots"),
        (outcome, "failures", "column of the failures"),
        (outcome, "successes", "column of the successes"),
    ):
        group.add_argument(f"--{name}-key", metavar="KEY", help=f"the {meaning}")
    parser.add_argument(
        "--ignore",
        metavar="KEY",
        action="append",
        default=[],
        help="a column or metadata key that does not tell curves apart; may be repeated",
    )
    parser.add_argument(
        "--plot",
        metavar="FILE",
        type=Path,
        help="draw the crossings, or the fits of --lambda, to a .png, .pdf or .svg file",
    )
    # Scripts may have --s for --size-key, which argparse would now find ambiguous.
    parser.add_argument("--s", dest="size_key", help=argparse.SUPPRESS)


def run(args: argparse.Namespace) -> int:
    keys = Keys(*(getattr(args, f"{name}_key") for name in Keys._fields))
    where = list(map(_condition, args.where))
    points, notes = import_tables(find_sources(args.files), keys, args.ignore, where)
    for note in notes:
        print(f"note: {note}", file=sys.stderr)
    if args.min_size is not None:
        if args.min_size > (largest := points["L"].max()):
            raise ValueError(
                f"--min-size {args.min_size} leaves nothing: the largest is {largest}."
            )
        points = points[points["L"] >= args.min_size]
    if args.per_round and points["rounds"].isna().all():
        raise ValueError(
            "--per-round needs the rounds. Name their column or key with --rounds-key."
        )
    thresholds = fit_thresholds(points, per_round=args.per_round)
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(encoding="utf-8", errors="backslashreplace")  # in any locale
    if args.suppression:
        _print_suppression(points, thresholds, args.plot)
        return 0
    write_thresholds(thresholds, sys.stdout)
    if args.plot:
        from qudec.plots.crossing import draw_crossings  # Matplotlib is slow to import

        if args.per_round:
            with_rounds = each_series(points[points["rounds"] >= 1])
            points = pd.concat([counts_per_round(curves) for _, curves in with_rounds])
        draw_crossings(points, thresholds, args.plot)
    return 0


def _print_suppression(points: pd.DataFrame, thresholds: pd.DataFrame, plot: Path | None) -> None:
    factors = fit_suppression(points, thresholds)
    if factors.empty:
        raise ValueError("--lambda needs two sizes of one series at one p, and no p has them.")
    write_table(factors, sys.stdout)
    if plot:
        from qudec.plots.decay import draw_decay  # Matplotlib is slow to import

        draw_decay(points, factors, plot)


def _condition(text: str) -> tuple[str, str]:
    # An ASCII locale hands over other letters as undecoded bytes.
    key, equals, value = os.fsencode(text).decode(errors="replace").partition("=")
    if not (key and equals):
        raise ValueError(f"--where {text}: write KEY=VALUE, such as decoder=pymatching.")
    return key.strip(), value.strip()
