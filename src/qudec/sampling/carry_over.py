"""Brings a point's files over from the former revision, where the new one has the same counts.

A decoder with a `former_revision` says by `keeps_former_counts` whether that holds on its model.
"""

from contextlib import suppress
from pathlib import Path

from qudec.sampling.method import Method
from qudec.sampling.revisions import former_revision, revision
from qudec.sampling.shard_files import FORMAT, PointFolder
from qudec.sampling.shards import Point


def carry_over(root: Path, method: Method, point: Point, latest: int = FORMAT) -> None:
    """Copy the sound files, up to the `latest` format. The old ones stay.

    Jobs that share a point may do so at once, and a later call finishes one that was killed.
    """
    if not (former := former_revision(method)):
        return
    old, new = PointFolder(root, method, point, former), PointFolder(root, method, point)
    missing = sorted(set(old.names()) - set(new.names()))
    if not missing or not _keeps_counts(method, point):
        return
    for name in missing:
        with suppress(ValueError):  # its shots are simulated again
            row = old.read_own_row(name, latest)
            del row["checksum"]
            version = int(row.pop("format"))
            new.write_row(name, row | {"code": revision(method)}, version)


def _keeps_counts(method: Method, point: Point) -> bool:
    setting = method.source.setting(point.size, point.dimension, point.p)
    revised = filter(former_revision, method.members or [method])
    return all(each.set_up(setting).keeps_former_counts for each in revised)
