"""A point's row in points.csv, timings.csv or entropy.csv."""

from typing import Any

from qudec.sampling.entropy import mean_and_error
from qudec.sampling.method import Method
from qudec.sampling.shards import Point, Tally
from qudec.tables.columns import FORMAT


def point_row(study: str, method: Method, point: Point, tally: Tally) -> dict[str, Any]:
    source = method.source
    shape = source.shape(point.size, point.dimension)
    row = {
        "study": study,
        "decoder": method.name,
        "d": point.dimension,
        "L": point.size,
        "p": point.p,
        "shots": tally.shots,
        "options": method.options_json,
        "format": FORMAT,
        "code": source.code,
        "noise": source.noise,
        "rounds": shape.rounds,
        "noise_options": source.noise_options_json,
        "observables": shape.observables,
        "qudits": shape.qudits,
    }
    if method.is_entropy:
        return row | dict(zip(("entropy", "entropy_error"), mean_and_error(tally), strict=True))
    return row | {"failures": tally.total}
