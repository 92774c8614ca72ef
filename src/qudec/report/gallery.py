"""Draw every figure that a run has data for."""

import json
import multiprocessing
import re
from collections import Counter
from collections.abc import Callable, Iterator
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path
from typing import Any, NamedTuple
from urllib.parse import quote

import pandas as pd
from matplotlib import rc_context

from qudec.analysis.break_even import has_break_even
from qudec.models.registry import NOISES
from qudec.paper import comparison
from qudec.paper import figures as paper
from qudec.paper.selection import TORUS
from qudec.plots import cost
from qudec.plots.below_threshold import below_threshold, far_below
from qudec.plots.break_even import against_unencoded
from qudec.plots.crossing import DPI, crossing_figure, describe, outcome
from qudec.plots.experiment import ExperimentKey
from qudec.plots.option_sweep import SWEPT, thresholds_against_option
from qudec.plots.overhead import overhead_by_dimension
from qudec.plots.overhead_answer import answer, each_family
from qudec.plots.paired import compared, paired_decoders
from qudec.plots.selection import CrossingRow, Results
from qudec.plots.style import Drawing, house_style, save
from qudec.plots.suppression import suppression_against_d
from qudec.plots.thresholds import thresholds_against_d
from qudec.support.files import atomic_write
from qudec.support.fingerprint import digest

FIGURES: dict[str, Callable[[Results], Drawing | None]] = {
    "hdrg-crossing": paper.hdrg_crossing,
    "hdrg-thresholds": paper.hdrg_thresholds,
    "percolation": paper.percolation,
    "enhanced-hdrg": paper.enhanced_hdrg,
    "sdrg-crossing": paper.sdrg_crossing,
    "sdrg-thresholds": paper.sdrg_thresholds,
    "all-decoders": comparison.all_decoders,
    "hashing-bound": comparison.hashing_bound,
    "hashing-share": comparison.hashing_share,
    "failure-against-time": cost.failure_against_time,
}
THRESHOLDS, SUPPRESSION = "thresholds", "suppression"
BELOW, CROSSINGS, COMPARISONS = "below-threshold", "crossings", "comparisons"
BREAK_EVEN, OVERHEAD = "break-even", "overhead"

_OF_A_FAMILY = f".+-({'|'.join(map(re.escape, [*NOISES, 'custom']))})"
_OF_A_STUDY = r".*-d\d+"
_OUR_NAMES = {
    THRESHOLDS: f"{_OF_A_FAMILY}|({'|'.join(NOISES)})-by-({'|'.join(SWEPT)})",
    SUPPRESSION: _OF_A_FAMILY,
    OVERHEAD: rf"{_OF_A_FAMILY}(\+\d+)?",
    BELOW: _OF_A_STUDY,
    CROSSINGS: _OF_A_STUDY,
    COMPARISONS: _OF_A_STUDY,
    BREAK_EVEN: _OF_A_STUDY,
}

Entry = dict[str, Any]


class FigureJob(NamedTuple):
    """A figure to draw, if it has data. `subject` is what `draw` takes after the results."""

    folder: str
    stem: str
    draw: Callable[..., Drawing | None]
    subject: tuple[Any, ...] = ()


def draw_figures(
    points_csv: str | Path,
    thresholds_csv: str | Path,
    timings_csv: str | Path,
    directory: str | Path,
    workers: int = 1,
) -> None:
    """Write NAME.pdf and NAME.png for each figure, then index.json, a list of name and caption.

    A run's other tables are read too, if they lie beside these.
    Figures of an earlier run that no longer have data are removed; other files are left alone.
    With `workers` above 1, the calling script needs an `if __name__ == "__main__"` guard.
    """
    directory = Path(directory)
    tables = points_csv, thresholds_csv, timings_csv
    results = Results.read(*tables)
    jobs = list(named_jobs(results).items())
    workers = max(1, min(workers, len(jobs) // 10))  # a worker's imports cost several figures
    entries: list[Entry | None] = [None] * len(jobs)
    # First, as a file system that ignores case would take a renamed figure for a stale one.
    _remove(directory, _found(directory) - {name for name, _ in jobs})
    with ProcessPoolExecutor(workers, multiprocessing.get_context("spawn")) as pool:
        shares = [
            pool.submit(_draw_share, tables, slice(i, None, workers), directory)
            for i in range(1, workers)
        ]
        entries[::workers] = _draw(results, jobs[::workers], directory)
        for i, share in enumerate(shares, start=1):
            entries[i::workers] = share.result()
    index = [entry for entry in entries if entry]
    _remove(directory, {name for name, _ in jobs} - {entry["name"] for entry in index})
    with atomic_write(directory / "index.json") as stream:
        stream.write(json.dumps(index, indent=1) + "\n")


def named_jobs(results: Results) -> dict[str, FigureJob]:
    """Every figure that the run may have, by its path without a suffix.

    What a file name cannot hold is percent-encoded, and so are capitals where two names differ
    only in case.
    """
    rows = [
        *(crossing.row for crossing in results.crossings),
        *results.estimates.to_dict("records"),
    ]
    families = sorted({ExperimentKey.of(row).family for row in rows})
    beyond = {key.family for key in map(ExperimentKey.of, rows) if key != TORUS}
    stems = {family: f"{_code_stem(family.code)}-{family.noise}" for family in families}
    jobs = [
        *_overhead_jobs(results),
        *(
            FigureJob(THRESHOLDS, stems[f], thresholds_against_d, (f,))
            for f in families
            if f in beyond
        ),
        *(
            FigureJob(
                THRESHOLDS, f"{noise}-by-{option}", thresholds_against_option, (noise, option)
            )
            for noise in sorted({family.noise for family in families} & set(NOISES))
            for option in SWEPT
        ),
        *(FigureJob(SUPPRESSION, stems[f], suppression_against_d, (f,)) for f in families),
        *(FigureJob("", name, draw) for name, draw in FIGURES.items()),
        *(
            FigureJob(COMPARISONS, f"{s}-d{d}", paired_decoders, (s, d))
            for s, d in compared(results)
        ),
        *(FigureJob(BELOW, _stem(results, c), below_threshold, (c,)) for c in far_below(results)),
        *(
            FigureJob(BREAK_EVEN, _stem(results, c), against_unencoded, (c,))
            for c in results.crossings
            if c.series.is_decoder and c.series.experiment != TORUS and has_break_even(c.points)
        ),
        *(
            FigureJob(CROSSINGS, _stem(results, c), _check, (c,))
            for c in results.crossings
            if len(c.sizes) > 1
        ),
    ]
    alike = Counter((job.folder, job.stem.lower()) for job in jobs)

    def name(job: FigureJob) -> str:
        clash = alike[job.folder, job.stem.lower()] > 1
        letters = (
            f"%{ord(letter):X}" if clash and "A" <= letter <= "Z" else quote(letter, safe="+")
            for letter in job.stem
        )
        return f"{job.folder}/{''.join(letters)}".lstrip("/")

    return {name(job): job for job in jobs}


def _overhead_jobs(results: Results) -> Iterator[FigureJob]:
    """Further decoders or options of one code and noise add a number to the name."""
    taken: Counter[str] = Counter()
    for rows in each_family(results.overhead):
        stem = f"{_code_stem(rows['code'].iloc[0])}-{rows['noise'].iloc[0]}"
        taken[stem] += 1
        yield FigureJob(
            OVERHEAD, stem + f"+{taken[stem]}" * (taken[stem] > 1), overhead_by_dimension, (rows,)
        )


def _code_stem(code: str) -> str:
    """A pattern of circuits, or a code with its options, may be too long for a name."""
    if "{L}" in code:
        return f"circuits-{digest(code)}"
    name, has_options, _ = code.partition("(")
    return f"{name}-{digest(code)}" if has_options else name


def _stem(results: Results, crossing: CrossingRow) -> str:
    """The decoders of one study are told apart by a number, and their name."""
    place = crossing.study, crossing.d
    own = [other for other in results.crossings if (other.study, other.d) == place]
    name = re.sub(r"[^A-Za-z0-9]+", "-", crossing.series.decoder)[-40:]
    decoder = f"+{own.index(crossing) + 1}-{name}" if len(own) > 1 else ""
    return f"{crossing.study}{decoder}-d{crossing.d}"


def _check(_: Results, crossing: CrossingRow) -> Drawing:
    return Drawing(crossing_figure([crossing]), f"{describe(crossing)}; {outcome(crossing)}.")


def _draw_share(
    tables: tuple[str | Path, str | Path, str | Path], share: slice, directory: Path
) -> list[Entry | None]:
    """Reads the tables anew: the pool would pickle ours while drawing fills their caches."""
    results = Results.read(*tables)
    return _draw(results, list(named_jobs(results).items())[share], directory)


def _draw(
    results: Results, jobs: list[tuple[str, FigureJob]], directory: Path
) -> list[Entry | None]:
    with house_style():
        return [_figure(results, name, job, directory) for name, job in jobs]


def _figure(results: Results, name: str, job: FigureJob, directory: Path) -> Entry | None:
    drawing = job.draw(results, *job.subject)
    if drawing is None:
        return None
    if job.folder == CROSSINGS:
        # Subsetting a TrueType font takes as long as all the rest, and a run has dozens of these.
        with rc_context({"pdf.fonttype": 3}):
            save(drawing.figure, *_paths(directory, name), dpi=DPI)
    else:
        save(drawing.figure, *_paths(directory, name))
    return {"name": name, "caption": drawing.caption} | _about(job)


def _about(job: FigureJob) -> Entry:
    """What the report needs to set a figure beside its answer."""
    match job.subject:
        case (CrossingRow() as crossing,):
            return {"study": crossing.study, "decoder": crossing.series.decoder, "d": crossing.d}
        case (ExperimentKey(code, noise),):
            return {"code": code, "noise": noise}
        case (pd.DataFrame() as rows,):
            about = {name: rows[name].iloc[0] for name in ("study", "code", "noise")}
            return about | {"answer": answer(rows), "dimensions": rows["d"].nunique()}
        case (first, _):
            return {"study" if job.folder == COMPARISONS else "noise": first}
    return {}


def _paths(directory: Path, name: str) -> list[Path]:
    return [directory / f"{name}{suffix}" for suffix in (".png", ".pdf")]


def _found(directory: Path) -> set[str]:
    return {
        f"{folder}/{path.stem}"
        for folder, pattern in _OUR_NAMES.items()
        for path in (directory / folder).glob("*")
        if re.fullmatch(pattern, path.stem)
    }


def _remove(directory: Path, names: set[str]) -> None:
    for name in names:
        for path in _paths(directory, name):
            path.unlink(missing_ok=True)
