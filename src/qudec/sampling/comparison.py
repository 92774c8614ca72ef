"""Several decoders or least gaps on the same shots, as one method, so that they stop together."""

import json
import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from functools import lru_cache
from threading import get_ident
from typing import Any

from qudec.models.model import ErrorModel
from qudec.sampling.counting import tally_decoders
from qudec.sampling.method import Method
from qudec.sampling.post_selection import PostSelection
from qudec.sampling.store.shards import Point, Tally, by_shard, shard_shots

MAX_DECODERS = 16
MAX_MEMBERS = 64  # a shard holds a count for each pair


def create_method(
    decoder: Any = None, min_gap: Any = None, post_select: bool | None = None, **keys: Any
) -> Method:
    """From a study's keys. `decoder` may be a list, of names and of mappings with `options`.

    `min_gap` may be a list too.
    """
    decoders = _decoders(decoder, keys)
    selections = [PostSelection(gap, bool(post_select)) for gap in _gaps(min_gap)]
    members = tuple(each.selecting(selection) for each in decoders for selection in selections)
    if len(members) == 1:
        return members[0]
    if len(members) > MAX_MEMBERS:
        raise ValueError(
            f"the decoders times the values of `min_gap` may be at most {MAX_MEMBERS}; got "
            f"{len(members)}. List fewer, or split the study."
        )
    recorded = (json.loads(member.options_json) for member in members)
    options = {str(index): each for index, each in enumerate(recorded) if each}
    text = json.dumps(options, sort_keys=True, separators=(",", ":"))
    name = " vs ".join(each.name for each in decoders)
    return Comparison(name, False, text, members[0].source, members, selections[0])


def _decoders(decoder: Any, keys: dict[str, Any]) -> list[Method]:
    if not isinstance(decoder, list):
        return [Method.create(decoder, **keys)]
    if keys.pop("options", None):
        raise ValueError(
            "with a list of decoders, each has its own options, as in "
            "`decoder: [belief-cluster, {name: matching, options: {correlated: true}}]`."
        )
    entries = [entry if isinstance(entry, Mapping) else {"name": entry} for entry in decoder]
    made = (Method.create(each["name"], options=each.get("options"), **keys) for each in entries)
    decoders = list(dict.fromkeys(made))
    if len(decoders) > MAX_DECODERS:
        raise ValueError(f"a study compares at most {MAX_DECODERS} decoders; got {len(decoders)}.")
    return decoders


def _gaps(min_gap: Any) -> Sequence[float | None]:
    if min_gap is None:
        return [None]
    gaps = sorted(set(map(float, min_gap if isinstance(min_gap, list) else [min_gap])))
    if not all(map(math.isfinite, gaps)):
        raise ValueError("`min_gap` takes finite numbers, as natural logarithms of odds.")
    return gaps


@dataclass(frozen=True)
class Comparison(Method):
    """Its tallies hold the failures that each pair of its `members` share.

    The members are the first decoder under each selection, then the second, and so on.
    """

    @property
    def selections(self) -> list[PostSelection]:
        return list(dict.fromkeys(member.selection for member in self.members))

    @property
    def decoders(self) -> tuple[Method, ...]:
        """One member for each."""
        return self.members[:: len(self.selections)]

    def as_config(self) -> dict[str, Any]:
        entries = [{"name": each.name, "options": each.options} for each in self.decoders]
        keys = self.selection.as_config()
        if len(self.selections) > 1:
            keys["min_gap"] = [each.as_config()["min_gap"] for each in self.selections]
        return {"decoder": entries} | keys | self.source.as_config()

    @property
    def description(self) -> str:
        return f"{self.name} on {self.source.words}".removesuffix(" on ")

    def check_experiment(self, size: int, dimension: int) -> None:
        for member in self.decoders:
            member.check_experiment(size, dimension)

    def check(self, size: int, dimension: int, p: float | None = None) -> None:
        for member in self.decoders:
            member.check(size, dimension, p)

    def for_points(self, sizes: Sequence[int], rates: Sequence[float] | None) -> Method:
        source = self.source.for_points(sizes, rates)
        members = tuple(replace(member, source=source) for member in self.members)
        return replace(self, source=source, members=members)

    def point_marks(self, point: Point) -> dict[str, str]:
        marks = [member.point_marks(point) for member in self.decoders]
        revisions = [each.get("revision", "") for each in marks]
        return marks[0] | ({"revision": "+".join(revisions)} if any(revisions) else {})

    def memory_bytes(self, size: int, dimension: int) -> int:
        model = self.source.outline(size, dimension).model_bytes
        return model + sum(member.memory_bytes(size, dimension) for member in self.decoders)

    def count(self, **point: Any) -> int:
        """The first decoder's, by which a pilot places the window."""
        return self.members[0].count(**point)

    def tally(self, point: Point, shots: range) -> Tally:
        model, decoders = _set_up(self, point.size, point.dimension, point.p, get_ident())
        parts = by_shard(shots, shard_shots(self.source, point.size))
        judged = decoders, self.selections, model, point.seed
        return sum((tally_decoders(*judged, *part) for part in parts), Tally())


@lru_cache(maxsize=1)
def _set_up(
    method: Comparison, size: int, dimension: int, p: float, thread: int
) -> tuple[ErrorModel, list[Any]]:
    _set_up.cache_clear()  # free the last decoders before the next take their memory
    setting = method.source.setting(size, dimension, p)
    return setting.model, [member.set_up(setting) for member in method.decoders]
