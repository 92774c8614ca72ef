"""Fill the report's template from the files of a run."""

import base64
import csv
import json
from pathlib import Path
from typing import Any

import jinja2
import yaml
from PIL import Image

from qudec.analysis.rates import discarded_share, with_discards
from qudec.analysis.suppression.table import TOO_HIGH
from qudec.paper import claims
from qudec.paper.claims.rules import Ruling
from qudec.paper.selection import expects_no_threshold
from qudec.plots.common.intervals import interval_of, percents
from qudec.report.attention import all_discarded, attention, doubtful_estimates
from qudec.report.headlines import FigureEntry, headlines, paper_figures
from qudec.report.studies import grouped
from qudec.support.files.access import atomic_write, decode_text
from qudec.support.intervals import rate_interval
from qudec.tables.export.ranges import with_interval
from qudec.tables.stored.columns import SUPPRESSION_COLUMNS
from qudec.tables.stored.frames import (
    read_table,
    read_table_beside,
)

CROSSING_BUDGET = 4_000_000  # bytes of plots of single studies to embed; the rest are named
_NEAR_THRESHOLD = 2.5  # a smaller Λ, in a scan that finds the threshold, is a by-product


def write_report(results_dir: str | Path, figures_dir: str | Path, out: str | Path) -> None:
    """Write report.html from the tables of results, provenance.json and the figures."""
    results_dir = Path(results_dir)
    figures = _figures(Path(figures_dir))
    judged = claims.borne_on(_claims(results_dir / "claims.csv"))
    environment = jinja2.Environment(
        loader=jinja2.PackageLoader(__package__, "."),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.filters |= {"number": _number, "as_yaml": _as_yaml, "percents": percents}
    environment.filters |= {
        "with_interval": with_interval,
        "interval_of": interval_of,
        "embedded": _embedded,
        "rate_interval": rate_interval,
        "discarded_share": discarded_share,
    }
    results = _results(results_dir / "thresholds.csv", figures)
    paper = paper_figures(figures)
    leading = [*paper, *(headline.figure for headline in results["headlines"])]
    page = environment.get_template("report.html.jinja").render(
        **results,
        claims=judged,
        counts={v.value: n for v in Ruling if (n := sum(c["verdict"] == v for c in judged))},
        paper=paper,
        figures=_within_budget([figure for figure in figures if figure not in leading]),
        provenance=_json(results_dir / "provenance.json"),
    )
    with atomic_write(Path(out)) as stream:
        stream.write(page)


def _results(thresholds_csv: Path, figures: list[FigureEntry]) -> dict[str, Any]:
    """The studies' own numbers. Λ is left out for scans that stay near their threshold."""
    table = read_table(thresholds_csv, "thresholds")
    one_size = table["status"] == "one size"
    thresholds = table[~one_size]
    factors = read_table_beside(thresholds_csv, "suppression")
    overhead = read_table_beside(thresholds_csv, "overhead")
    estimates = read_table_beside(thresholds_csv, "estimates")
    selected = with_discards(read_table_beside(thresholds_csv, "points"))
    far_below = {f.get("study") for f in figures if f["folder"] == "below-threshold"}
    is_useful = factors["study"].isin(far_below | set(estimates["study"]))
    has_threshold = factors["study"].isin(table["study"][table["status"] == "ok"])
    is_useful &= ~(has_threshold & (factors["lambda"] < _NEAR_THRESHOLD))
    is_useful |= factors["target_size_high"].notna()
    shown = factors[is_useful & ~factors["status"].isin(TOO_HIGH)]
    # Studies that share their points through splitting have the same Λ.
    distinct = shown.drop_duplicates([name for name in SUPPRESSION_COLUMNS if name != "study"])
    sought = thresholds.loc[[not expects_no_threshold(row) for _, row in thresholds.iterrows()]]
    # A study that stays below its threshold for the sake of Λ has none to show.
    is_below = (thresholds["status"] != "ok") & thresholds["direction"].isin(["higher", ""])
    is_below &= thresholds["study"].isin(shown["study"][shown["lambda"].notna()])
    return {
        "headlines": headlines(thresholds, shown, figures),
        "thresholds": grouped(thresholds[~is_below]),
        "fits": thresholds.to_dict("records"),
        "fitted": (thresholds["status"] == "ok").sum(),
        "one_size": list(table["study"][one_size].unique()),
        "overhead": grouped(overhead),
        "estimates": grouped(estimates),
        "selected": grouped(selected),
        "factors": grouped(distinct),
        "measured_factors": distinct["lambda"].count(),
        "other_factors": len(factors) - len(shown),
        "attention": [
            *all_discarded(selected),
            *attention(sought, shown),
            *doubtful_estimates(estimates),
        ],
    }


def _text(path: Path) -> str:
    try:
        return decode_text(path.read_bytes())
    except FileNotFoundError:
        raise ValueError(f"the report needs {path}: run the workflow to build it") from None


def _json(path: Path) -> Any:
    try:
        return json.loads(_text(path))
    except json.JSONDecodeError as error:
        raise ValueError(f"{path} is damaged ({error}): delete it and run the workflow") from None


def _claims(path: Path) -> list[dict[str, str]]:
    rows = list(csv.DictReader(_text(path).splitlines(keepends=True)))
    for row in rows:
        version = row.get("format") or ""
        if version.isdecimal() and int(version) > claims.FORMAT:
            raise ValueError(
                f"{path} has format {version}, and this qudec reads up to {claims.FORMAT}: "
                "upgrade qudec"
            )
        if any(row.get(column) is None for column in claims.COLUMNS):
            raise ValueError(
                f"{path} is damaged (a cell is missing): delete it and run the workflow"
            )
    return rows


def _figures(directory: Path) -> list[FigureEntry]:
    figures = []
    for entry in _json(directory / "index.json"):
        path = directory / f"{entry['name']}.png"
        if not path.is_file():
            raise ValueError(f"{path} is missing: delete {directory / 'index.json'} to redraw it")
        figures.append(entry | {"folder": entry["name"].rpartition("/")[0], "path": path})
    return figures


def _within_budget(figures: list[FigureEntry]) -> list[FigureEntry]:
    """Plots of single studies lose their path once they have filled their share of the page."""
    kept, spent = [], 0
    for figure in figures:
        of_one_study = figure["folder"] in ("crossings", "below-threshold")
        spent += of_one_study * figure["path"].stat().st_size
        kept.append(figure | {"path": None} if of_one_study and spent > CROSSING_BUDGET else figure)
    return kept


def _embedded(path: Path) -> dict[str, Any]:
    with Image.open(path) as image:
        inches = image.width / image.info.get("dpi", (100, 100))[0]
    return {"data": base64.b64encode(path.read_bytes()).decode(), "width": round(125 * inches)}


def _number(value: Any, digits: int = 2, scale: float = 1) -> str:
    """A table's number; a blank or missing cell stays blank."""
    known = isinstance(value, int | float) and value == value
    return f"{scale * value:z,.{digits}f}".replace("-", "−") if known else ""


def _as_yaml(value: Any) -> str:
    return yaml.safe_dump(value, sort_keys=False, allow_unicode=True, default_flow_style=None)
