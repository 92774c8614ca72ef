"""The rows of points.csv and timings.csv, as the workflow and `qudec sample` write them."""

from typing import Any

from qudec.sampling.method import Method
from qudec.sampling.shards import Point

FORMAT = 1
POINT_COLUMNS = ("study", "decoder", "d", "L", "p", "shots", "failures", "options", "format")
TIMING_COLUMNS = ("study", "decoder", "d", "L", "p", "shots", "seconds", "options", "format")


def point_row(
    study: str, method: Method, point: Point, shots: int, failures: int
) -> dict[str, Any]:
    values = (study, method.name, point.dimension, point.size, point.p, shots, failures)
    return dict(zip(POINT_COLUMNS, (*values, method.options_json, FORMAT), strict=True))
