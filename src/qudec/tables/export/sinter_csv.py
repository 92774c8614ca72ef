"""sinter.csv: the points in the format that `sinter plot` reads."""

import hashlib
import json
from collections.abc import Mapping

import pandas as pd

from qudec.support.files.access import StrPath
from qudec.support.files.csvfile import write_csv
from qudec.tables.metadata import compact_json
from qudec.tables.stored.columns import SERIES_COLUMNS

COLUMNS = (
    *("shots", "errors", "discards", "seconds"),
    *("decoder", "strong_id", "json_metadata", "custom_counts"),
)
_EXTENT = ("rounds", "observables", "qudits")
_POINT = [*SERIES_COLUMNS, "L", "p"]


def write_sinter(
    points: pd.DataFrame,
    timings: pd.DataFrame,
    path: StrPath,
    seed: int | None = None,
    revisions: Mapping[str, str] | None = None,
) -> None:
    """Write one row a point. As is usual in sinter, the metadata's `d` is the distance, L.

    sinter adds up rows with one `strong_id`, so that holds the seed, the revision of the study's
    decoder, and the shots: a point that was topped up contains its earlier self. Its shots
    include the discards.
    """
    seconds = timings.groupby(_POINT)["seconds"].sum().to_dict()
    totals = points.groupby(_POINT, as_index=False).agg(
        dict.fromkeys(["shots", "failures", "discards"], "sum") | dict.fromkeys(_EXTENT, "first")
    )
    rows = []
    for point in totals.to_dict("records"):
        shots = point["shots"] + point["discards"]
        metadata = {
            "study": point["study"],
            "dimension": point["d"],
            "d": point["L"],
            "L": point["L"],
            "p": point["p"],
            "options": json.loads(point["options"]),
            "code": point["code"],
            "noise": point["noise"],
            "noise_options": json.loads(point["noise_options"]),
            **{name: int(point[name]) for name in _EXTENT if not pd.isna(point[name])},
        }
        if seed is not None:
            metadata |= {"seed": seed, "shots": shots}
        if revisions and point["study"] in revisions:
            metadata["revision"] = revisions[point["study"]]
        text = compact_json(metadata)
        identity = hashlib.sha256(f"{point['decoder']}\n{text}".encode()).hexdigest()
        spent = seconds.get(tuple(point[name] for name in _POINT), 0.0)
        counts = shots, point["failures"], point["discards"]
        rows.append((*counts, spent, point["decoder"], identity, text, ""))
    write_csv(path, COLUMNS, rows)
