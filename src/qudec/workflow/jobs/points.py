"""A point's rows in points.csv, timings.csv, entropy.csv, comparisons.csv and estimates.csv."""

import json
from collections.abc import Iterator
from functools import lru_cache
from itertools import combinations
from typing import Any

from qudec.decoders.auto import Auto
from qudec.sampling.entropy import mean_and_error
from qudec.sampling.method import Method
from qudec.sampling.model_sources import ModelSource
from qudec.sampling.rare_failures.interval import combined
from qudec.sampling.rare_failures.run_store import RunStore
from qudec.sampling.store.shards import Point, Tally
from qudec.support.intervals import paired_ratio
from qudec.tables.stored.columns import FORMAT


def point_rows(study: str, method: Method, point: Point, tally: Tally) -> list[dict[str, Any]]:
    """A row for each decoder. Those of a comparison have their own `seconds`."""
    return [
        point_row(study, member, point, tally.of_decoder(index))
        | {"seconds": round(tally.seconds[index], 6)}
        for index, member in enumerate(method.members)
    ] or [point_row(study, method, point, tally)]


def comparison_rows(
    study: str, method: Method, point: Point, tally: Tally
) -> Iterator[dict[str, Any]]:
    """A row for each pair of decoders, of which the earlier is the baseline.

    Decoders that keep different shots have no paired ratio.
    """
    if method.selection.min_gap is not None:
        return
    for (i, baseline), (j, member) in combinations(enumerate(method.members), 2):
        if tally.decoder_discards[i] != tally.decoder_discards[j]:
            continue
        counts = tally.joint[j][j], tally.joint[i][i], tally.joint[i][j]
        ratios = (float(f"{each:.6g}") for each in paired_ratio(*counts))
        yield (
            point_row(study, member, point, tally.of_decoder(j))
            | {"baseline": baseline.name, "baseline_options": _options_cell(baseline, point)}
            | {"baseline_failures": counts[1], "both_failures": counts[2]}
            | dict(zip(("ratio", "low", "high"), ratios, strict=True))
        )


def estimate_row(study: str, store: RunStore) -> dict[str, Any]:
    result = combined(store.runs)
    numbers = {name: float(f"{getattr(result, name):.6g}") for name in ("rate", "low", "high")}
    others = {name: getattr(result, name) for name in ("runs", "status", "note", "fewest_faults")}
    cells = point_row(study, store.method, store.point, store.tally)
    return cells | numbers | others | {"seconds": round(store.seconds, 6)}


def point_row(study: str, method: Method, point: Point, tally: Tally) -> dict[str, Any]:
    source = method.source
    shape = source.shape(point.size, point.dimension)
    row = {
        "study": study,
        "decoder": method.name,
        "d": point.dimension,
        "L": point.size,
        "p": point.p,
        "shots": tally.shots - tally.discards,
        "options": _options_cell(method, point),
        "format": FORMAT,
        "code": source.code,
        "noise": source.noise,
        "rounds": shape.rounds,
        "noise_options": source.noise_options_json,
        "observables": shape.observables,
        "qudits": shape.qudits,
        "discards": tally.discards,
    }
    if method.is_entropy:
        return row | dict(zip(("entropy", "entropy_error"), mean_and_error(tally), strict=True))
    return row | {"failures": tally.total}


def _options_cell(method: Method, point: Point) -> str:
    """That of `auto` also says which decoder ran."""
    if method.subject is not Auto:
        return method.options_json
    source = method.source
    p = point.p if source.is_known_by_content else source.some_p
    options = json.loads(method.options_json)
    options["chosen"] = _choice(source, point.size, point.dimension, p)
    return json.dumps(options, sort_keys=True, separators=(",", ":"))


@lru_cache(maxsize=256)
def _choice(source: ModelSource, size: int, dimension: int, p: float) -> str:
    return Auto.choice(source.setting(size, dimension, p))
