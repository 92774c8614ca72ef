"""Draw every figure that a run has data for."""

import json
import multiprocessing
import re
from collections import Counter
from collections.abc import Callable, Iterator
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from pathlib import Path
from typing import Any, NamedTuple
from urllib.parse import quote

from matplotlib import rc_context

from qudec.analysis.overhead.break_even import has_break_even
from qudec.models.registry import NOISES
from qudec.paper import figures as paper
from qudec.paper.selection import TORUS
from qudec.plots.common.experiment import ExperimentKey
from qudec.plots.common.selection import CrossingRow, Results
from qudec.plots.common.style import Drawing, house_style, save
from qudec.plots.comparisons import cost
from qudec.plots.comparisons.leakage import cost_of_leakage
from qudec.plots.comparisons.paired import compared, paired_decoders
from qudec.plots.overhead.answer import answer, each_family
from qudec.plots.overhead.by_dimension import overhead_by_dimension
from qudec.plots.post_selection import against_discards, post_selected
from qudec.plots.suppression.below_threshold import below_threshold, far_below
from qudec.plots.suppression.break_even import against_unencoded
from qudec.plots.suppression.by_dimension import suppression_against_d
from qudec.plots.thresholds.by_dimension import thresholds_against_d
from qudec.plots.thresholds.crossing import DPI, check_of_fit
from qudec.plots.thresholds.option_sweep import SWEPT, thresholds_against_option
from qudec.support.files.access import atomic_write
from qudec.support.files.fingerprint import digest

FIGURES: dict[str, Callable[[Results], Drawing | None]] = {
    "hdrg-crossing": paper.hdrg_crossing,
    "hdrg-thresholds": paper.hdrg_thresholds,
    "percolation": paper.percolation,
    "enhanced-hdrg": paper.enhanced_hdrg,
    "sdrg-crossing": paper.sdrg_crossing,
    "sdrg-thresholds": paper.sdrg_thresholds,
    "all-decoders": paper.all_decoders,
    "hashing-bound": paper.hashing_bound,
    "hashing-share": paper.hashing_share,
    "failure-against-time": cost.failure_against_time,
}
THRESHOLDS, SUPPRESSION = "thresholds", "suppression"
BELOW, CROSSINGS, COMPARISONS = "below-threshold", "crossings", "comparisons"
BREAK_EVEN, OVERHEAD, POST_SELECTION = "break-even", "overhead", "post-selection"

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
    POST_SELECTION: _OF_A_STUDY,
}

Entry = dict[str, Any]  # of index.json
_Draw = Callable[..., Drawing | None]


class FigureJob(NamedTuple):
    """A figure to draw, if it has data. With `about`, the report sets it beside its answer."""

    folder: str
    stem: str
    draw: Callable[[], Drawing | None]
    about: Entry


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
    jobs = list(named_jobs(Results.read(*tables)).items())
    workers = max(1, min(workers, len(jobs) // 10))  # a worker's imports cost several figures
    entries: list[Entry | None] = [None] * len(jobs)
    # First, as a file system that ignores case would take a renamed figure for a stale one.
    _remove(directory, _found(directory) - {name for name, _ in jobs})
    with ProcessPoolExecutor(workers, multiprocessing.get_context("spawn")) as pool:
        shares = [
            pool.submit(_draw_share, tables, slice(i, None, workers), directory)
            for i in range(1, workers)
        ]
        entries[::workers] = [_draw(name, job, directory) for name, job in jobs[::workers]]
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
    jobs = [*_overhead_jobs(results), *_overview_jobs(results), *_study_jobs(results)]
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
        about = {name: rows[name].iloc[0] for name in ("study", "code", "noise")}
        about |= {"answer": answer(rows), "dimensions": rows["d"].nunique()}
        stem = _family_stem(about["code"], about["noise"])
        taken[stem] += 1
        draw = partial(overhead_by_dimension, results.points, results.estimates, rows)
        yield FigureJob(OVERHEAD, stem + f"+{taken[stem]}" * (taken[stem] > 1), draw, about)


def _overview_jobs(results: Results) -> Iterator[FigureJob]:
    """The figures that gather several studies."""
    rows = [*(each.row for each in results.crossings), *results.estimates.to_dict("records")]
    experiments = set(map(ExperimentKey.of, rows))

    def of_families(folder: str, draw: _Draw, among: set[ExperimentKey]) -> Iterator[FigureJob]:
        for family in sorted({experiment.family for experiment in among}):
            about = {"code": family.code, "noise": family.noise}
            yield FigureJob(folder, _family_stem(**about), partial(draw, results, family), about)

    yield from of_families(THRESHOLDS, thresholds_against_d, experiments - {TORUS})
    for noise in sorted({experiment.noise for experiment in experiments} & set(NOISES)):
        for option in SWEPT:
            sweep = partial(thresholds_against_option, results, noise, option)
            yield FigureJob(THRESHOLDS, f"{noise}-by-{option}", sweep, {"noise": noise})
    yield from of_families(SUPPRESSION, suppression_against_d, experiments)
    yield FigureJob("", "leakage", partial(cost_of_leakage, results), {})
    for name, draw in FIGURES.items():
        yield FigureJob("", name, partial(draw, results), {})


def _study_jobs(results: Results) -> Iterator[FigureJob]:
    """The figures of one study at one d."""

    def job(folder: str, draw: _Draw, crossing: CrossingRow) -> FigureJob:
        about = {"study": crossing.study, "decoder": crossing.series.decoder, "d": crossing.d}
        return FigureJob(folder, _stem(results, crossing), partial(draw, crossing), about)

    for study, d in compared(results):
        draw = partial(paired_decoders, results, study, d)
        yield FigureJob(COMPARISONS, f"{study}-d{d}", draw, {"study": study})
    for (name, dimension), table in post_selected(results.points).groupby(["study", "d"]):
        draw = partial(against_discards, table)
        yield FigureJob(POST_SELECTION, f"{name}-d{dimension}", draw, {"study": name})
    for crossing in far_below(results):
        yield job(BELOW, partial(below_threshold, results), crossing)
    for crossing in results.crossings:
        series = crossing.series
        if series.is_decoder and series.experiment != TORUS and has_break_even(crossing.points):
            yield job(BREAK_EVEN, against_unencoded, crossing)
    yield from (job(CROSSINGS, check_of_fit, c) for c in results.crossings if len(c.sizes) > 1)


def _family_stem(code: str, noise: str) -> str:
    """A pattern of circuits, or a code with its options, may be too long for a name."""
    if "{L}" in code:
        return f"circuits-{digest(code)}-{noise}"
    name, has_options, _ = code.partition("(")
    return f"{name}-{digest(code)}-{noise}" if has_options else f"{name}-{noise}"


def _stem(results: Results, crossing: CrossingRow) -> str:
    """The decoders of one study are told apart by a number, and their name."""
    place = crossing.study, crossing.d
    own = [other for other in results.crossings if (other.study, other.d) == place]
    name = re.sub(r"[^A-Za-z0-9]+", "-", crossing.series.decoder)[-40:]
    decoder = f"+{own.index(crossing) + 1}-{name}" if len(own) > 1 else ""
    return f"{crossing.study}{decoder}-d{crossing.d}"


def _draw_share(
    tables: tuple[str | Path, str | Path, str | Path], share: slice, directory: Path
) -> list[Entry | None]:
    """A worker reads the tables itself: the parent's copy changes while it is being pickled."""
    jobs = list(named_jobs(Results.read(*tables)).items())
    return [_draw(name, job, directory) for name, job in jobs[share]]


@house_style()
def _draw(name: str, job: FigureJob, directory: Path) -> Entry | None:
    drawing = job.draw()
    if drawing is None:
        return None
    if job.folder == CROSSINGS:
        # Subsetting a TrueType font takes as long as all the rest, and a run has dozens of these.
        with rc_context({"pdf.fonttype": 3}):
            save(drawing.figure, *_paths(directory, name), dpi=DPI)
    else:
        save(drawing.figure, *_paths(directory, name))
    return {"name": name, "caption": drawing.caption} | job.about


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
