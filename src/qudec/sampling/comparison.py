"""Several decoders on the same shots, as one method, so that they also stop at the same shot."""

import json
import time
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from functools import lru_cache
from threading import get_ident
from typing import Any

import numpy as np

from qudec.decoders.adapter import Adapter
from qudec.models.model import ErrorModel
from qudec.sampling.counting import BATCH_EDGES, FULL_LANES
from qudec.sampling.method import Method
from qudec.sampling.store.shards import Point, Tally, by_shard, shard_shots
from qudec.support.errors import UnexplainedShotError

MAX_DECODERS = 16


def create_method(decoder: Any = None, **keys: Any) -> Method:
    """From a study's keys. `decoder` may be a list, of names and of mappings with `options`."""
    if not isinstance(decoder, list):
        return Method.create(decoder, **keys)
    if keys.pop("options", None):
        raise ValueError(
            "with a list of decoders, each has its own options, as in "
            "`decoder: [belief-cluster, {name: matching, options: {correlated: true}}]`."
        )
    entries = [entry if isinstance(entry, Mapping) else {"name": entry} for entry in decoder]
    made = (Method.create(each["name"], options=each.get("options"), **keys) for each in entries)
    members = tuple(dict.fromkeys(made))
    if len(members) == 1:
        return members[0]
    if len(members) > MAX_DECODERS:
        raise ValueError(f"a study compares at most {MAX_DECODERS} decoders; got {len(members)}.")
    options = {str(index): each.options for index, each in enumerate(members) if each.options}
    text = json.dumps(options, sort_keys=True, separators=(",", ":"))
    name = " vs ".join(member.name for member in members)
    return Comparison(name, False, text, members[0].source, members)


@dataclass(frozen=True)
class Comparison(Method):
    """Its tallies hold the failures that each pair of its `members` share."""

    def as_config(self) -> dict[str, Any]:
        entries = [{"name": member.name, "options": member.options} for member in self.members]
        return {"decoder": entries} | self.source.as_config()

    @property
    def description(self) -> str:
        return f"{self.name} on {self.source.words}".removesuffix(" on ")

    def check_experiment(self, size: int, dimension: int) -> None:
        for member in self.members:
            member.check_experiment(size, dimension)

    def check(self, size: int, dimension: int, p: float | None = None) -> None:
        for member in self.members:
            member.check(size, dimension, p)

    def for_points(self, sizes: Sequence[int], rates: Sequence[float] | None) -> Method:
        source = self.source.for_points(sizes, rates)
        members = tuple(replace(member, source=source) for member in self.members)
        return replace(self, source=source, members=members)

    def point_marks(self, point: Point) -> dict[str, str]:
        marks = [member.point_marks(point) for member in self.members]
        revisions = [each.get("revision", "") for each in marks]
        return marks[0] | ({"revision": "+".join(revisions)} if any(revisions) else {})

    def memory_bytes(self, size: int, dimension: int) -> int:
        model = self.source.outline(size, dimension).model_bytes
        return model + sum(member.memory_bytes(size, dimension) for member in self.members)

    def count(self, **point: Any) -> int:
        """The first decoder's, by which a pilot places the window."""
        return self.members[0].count(**point)

    def tally(self, point: Point, shots: range) -> Tally:
        model, decoders = _set_up(self, point.size, point.dimension, point.p, get_ident())
        step = max(FULL_LANES, BATCH_EDGES // (model.num_detectors + model.num_observables))
        tally = Tally()
        for shard, start, stop in by_shard(shots, shard_shots(self.source, point.size)):
            for first in range(start, stop, step):
                drawn = model.sample(
                    min(step, stop - first), point.seed, shard=shard, first_shot=first
                )
                try:
                    tally += _tally(decoders, model, *drawn)
                except UnexplainedShotError as error:
                    raise error.after(first) from error
        return tally


def _tally(decoders: list[Any], model: ErrorModel, detectors: Any, observables: Any) -> Tally:
    failed, seconds = [], []
    for decoder in decoders:
        adapter, began = Adapter(type(decoder).__name__, type(decoder)), time.process_time()
        classes = adapter.classes(decoder, model, detectors.copy())
        seconds.append(time.process_time() - began)
        failed.append((classes != observables).any(axis=1))
    matrix = np.array(failed, np.int64)
    return Tally.of_decoders(len(detectors), (matrix @ matrix.T).tolist(), seconds)


@lru_cache(maxsize=1)
def _set_up(
    method: Comparison, size: int, dimension: int, p: float, thread: int
) -> tuple[ErrorModel, list[Any]]:
    _set_up.cache_clear()  # free the last decoders before the next take their memory
    setting = method.source.setting(size, dimension, p)
    return setting.model, [member.set_up(setting) for member in method.members]
