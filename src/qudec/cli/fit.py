"""`qudec fit`: thresholds, Λ or overheads, from any tables of counts."""

import argparse
import io
import os
import sys
from pathlib import Path

import pandas as pd

from qudec.analysis.fit.table import each_series, fit_thresholds, write_thresholds
from qudec.analysis.overhead.table import fit_overhead
from qudec.analysis.rates import failure_rates
from qudec.analysis.readings import counts_per_round
from qudec.analysis.suppression.any_table import NO_SHARED_P
from qudec.analysis.suppression.table import TARGET_RATE, check_target, fit_suppression
from qudec.cli.fit_hints import hints
from qudec.tables.export.latex import write_latex, write_overhead_latex, write_suppression_latex
from qudec.tables.importers.importing import Imported, import_tables
from qudec.tables.importers.roles import Keys
from qudec.tables.importers.sources import find_sources
from qudec.tables.stored.frames import write_table

_KEYS = {
    "size": "the column or metadata key of the size (default: L, or sinter's d)",
    "p": "the column or metadata key of the error rate (default: p), or one value for every row",
    "rounds": "the column or metadata key of the rounds (default: rounds or r), a multiple of the "
    "size such as 3d, or one number for every row",
    "shots": "the column of the shots, or one number for every row",
    "failures": "the column of the failures, or a key of sinter's custom counts",
    "successes": "the column of the successes",
    "rate": "the column of the failure rate per shot, if the failures are not given",
}
_TABLES = {
    "lambda": "print the suppression factor Λ at each p, in place of thresholds",
    "overhead": "print the qudits that each dimension needs for the target rate",
    "rates": "print every failure rate, per shot and per round",
}
_MOST_HINTS = 3


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "files",
        metavar="FILE_OR_FOLDER",
        nargs="+",
        help="a points.csv, a table of L, p, shots and failures, sinter's CSV or PanQEC's JSON, "
        "plain or gzipped; - reads stdin",
    )
    table = parser.add_mutually_exclusive_group()
    for name, meaning in _TABLES.items():
        table.add_argument(
            f"--{name}", dest="table", action="store_const", const=name, help=meaning
        )
    parser.add_argument(
        "--per-round", action="store_true", help="find where the failure rates per round cross"
    )
    parser.add_argument(
        "--target",
        metavar="RATE",
        type=float,
        help="the failure rate per round that --lambda and --overhead give sizes for "
        f"(default: {TARGET_RATE:g})",
    )
    parser.add_argument("--min-size", metavar="L", type=int, help="leave out smaller sizes")
    parser.add_argument(
        "--where",
        metavar="KEY=VALUE",
        action="append",
        default=[],
        help="keep only the rows with this value; may be repeated",
    )
    outcome = parser.add_mutually_exclusive_group()
    for name, meaning in _KEYS.items():
        group = outcome if name in ("failures", "successes", "rate") else parser
        flags = ["--shots-key", "--shots"] if name == "shots" else [f"--{name}-key"]
        group.add_argument(*flags, metavar="KEY", help=meaning)
    parser.add_argument(
        "--ignore",
        metavar="KEY",
        action="append",
        default=[],
        help="a column or metadata key that does not tell curves apart; may be repeated",
    )
    parser.add_argument(
        "--plot", metavar="FILE", type=Path, help="also draw the fits, to a .png, .pdf or .svg file"
    )
    parser.add_argument("--latex", metavar="FILE", type=Path, help="also write the table for LaTeX")


def run(args: argparse.Namespace) -> int:
    if args.target is not None and args.table not in ("lambda", "overhead"):
        raise ValueError("--target applies to --lambda and to --overhead. Add one of them.")
    if args.table == "rates" and (args.plot or args.latex):
        raise ValueError("--rates prints only a table. Leave out --plot and --latex.")
    check_target(target := TARGET_RATE if args.target is None else args.target)
    points, _, estimates = _read(args)
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(encoding="utf-8", errors="backslashreplace")  # in any locale
    if args.table == "rates":
        write_table(failure_rates(points, estimates), sys.stdout)
        return 0
    thresholds = fit_thresholds(points, per_round=args.per_round)
    if args.table == "lambda":
        _print_suppression(
            args, points, estimates, fit_suppression(points, thresholds, estimates, target)
        )
    elif args.table == "overhead":
        _print_overhead(
            args, points, estimates, fit_overhead(points, thresholds, estimates, target)
        )
    else:
        _print_thresholds(args, points, thresholds)
    return 0


def _read(args: argparse.Namespace) -> Imported:
    keys = Keys(*(getattr(args, f"{name}_key") for name in Keys._fields))
    where = list(map(_condition, args.where))
    points, notes, estimates = import_tables(find_sources(args.files), keys, args.ignore, where)
    for note in notes:
        print(f"note: {note}", file=sys.stderr)
    if args.min_size is not None:
        if args.min_size > (largest := max([*points["L"], *estimates["L"]])):
            raise ValueError(
                f"--min-size {args.min_size} leaves nothing: the largest is {largest}."
            )
        points, estimates = (table[table["L"] >= args.min_size] for table in (points, estimates))
    if points.empty and not args.table:
        raise ValueError("a threshold needs counts, and these are estimates. Try --lambda.")
    if args.per_round and points["rounds"].isna().all() and estimates.empty:
        raise ValueError(
            "--per-round needs the rounds. Name their column or key with --rounds-key. If a shot "
            "has as many rounds as its size, add --rounds-key L."
        )
    return Imported(points, notes, estimates)


def _print_thresholds(args: argparse.Namespace, points: pd.DataFrame, table: pd.DataFrame) -> None:
    if not args.per_round:
        found = dict(hints(points, table))
        # The rows of a run stay as the workflow writes them.
        for index, hint in found.items():
            if table.at[index, "noise"]:
                continue
            table.at[index, "note"] = f"{hint} {table.at[index, 'note']!s}".strip()
        for hint in list(dict.fromkeys(found.values()))[:_MOST_HINTS]:
            print(f"note: {hint}", file=sys.stderr)
    write_thresholds(table, sys.stdout)
    if args.latex:
        write_latex(table, args.latex)
    if args.plot:
        from qudec.plots.thresholds.crossing import draw_crossings  # Matplotlib is slow to import

        if args.per_round:
            with_rounds = each_series(points[points["rounds"] >= 1])
            points = pd.concat([counts_per_round(curves) for _, curves in with_rounds])
        draw_crossings(points, table, args.plot)


def _print_suppression(
    args: argparse.Namespace, points: pd.DataFrame, estimates: pd.DataFrame, table: pd.DataFrame
) -> None:
    if table.empty:
        raise ValueError(NO_SHARED_P)
    write_table(table, sys.stdout)
    if args.latex:
        write_suppression_latex(table, args.latex)
    if args.plot:
        from qudec.plots.suppression.decay import draw_decay

        draw_decay(points, table, args.plot, estimates)


def _print_overhead(
    args: argparse.Namespace, points: pd.DataFrame, estimates: pd.DataFrame, table: pd.DataFrame
) -> None:
    if table.empty:
        raise ValueError(
            "no p lies far enough below the threshold to give an overhead. --lambda says what "
            "each p lacks."
        )
    write_table(table, sys.stdout)
    if args.latex:
        write_overhead_latex(table, args.latex)
    if args.plot:
        from qudec.plots.overhead.by_dimension import draw_overhead

        draw_overhead(points, estimates, table, args.plot)


def _condition(text: str) -> tuple[str, str]:
    # An ASCII locale hands over other letters as undecoded bytes.
    key, equals, value = os.fsencode(text).decode(errors="replace").partition("=")
    if not (key and equals):
        raise ValueError(f"--where {text}: write KEY=VALUE, such as decoder=pymatching.")
    return key.strip(), value.strip()
