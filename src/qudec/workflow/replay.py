"""Replay stored shots, to notice a change that no digest shows, such as a new library version."""

import math
from collections.abc import Callable, Iterator, Sequence
from functools import partial
from typing import NamedTuple

from qudec.sampling.revisions import method_label, own_files
from qudec.sampling.shards_store import PointStore
from qudec.sampling.splitting.run_store import RunStore
from qudec.sampling.splitting.tuning import REVISION
from qudec.sampling.store import Store
from qudec.workflow.paths import WINDOWS

REPLAY_SECONDS = 10.0  # for one decoder; a file that took longer by itself is not replayed
MOST_REPLAYS = 4
SURE = 5.0  # standard errors, for a decoder that draws random numbers


class StoredResult(NamedTuple):
    """The failures in a shard, or the rate of a run of splitting, and a way to find it again."""

    value: float
    seconds: float
    description: str
    repeat: Callable[[], float]

    @property
    def worth(self) -> float:
        """A quick file with many failures is the likeliest to show a change in good time."""
        return min(self.value, 100) / (self.seconds + 0.1)


def require_same_results(stores: Sequence[Store]) -> None:
    """Refuse to add to these stores, of one user's decoder, if it no longer gives their results."""
    method = stores[0].method
    if not own_files(method):
        return
    budget = REPLAY_SECONDS
    results = (each for store in stores for each in _results(store) if each.seconds <= budget)
    for result in sorted(results, key=lambda each: -each.worth)[:MOST_REPLAYS]:
        budget -= result.seconds
        if budget >= 0 and (found := _other_value(result)) is not None:
            label = method_label(method)
            raise ValueError(
                f"{method.name} now gives {found:.7g} for {result.description}, where it gave "
                f"{result.value:.7g}. A file or a library that it uses has changed. Undo that, or "
                f"move {stores[0].root / label} and any {WINDOWS / label} away to start afresh."
            )


def _results(store: Store) -> Iterator[StoredResult]:
    place = f"at L = {store.point.size}, p = {store.point.p}"
    if isinstance(store, PointStore):
        for shard in store.counted:
            repeat = partial(_failures, store, range(shard.start, shard.stop))
            text = f"the failures in {shard.tally.shots} stored shots {place}"
            yield StoredResult(shard.tally.total, shard.seconds, text, repeat)
    elif isinstance(store, RunStore):
        for number, stored in store.counted.items():
            if stored.revision == REVISION:  # no other can be repeated
                text = f"the rate in a stored run of splitting {place}"
                repeat = partial(_rate, store, number)
                yield StoredResult(stored.run.rate, stored.seconds, text, repeat)


def _failures(store: Store, shots: range) -> float:
    return store.method.tally(store.point, shots).total


def _rate(store: RunStore, number: int) -> float:
    return store.simulate(number).run.rate


def _other_value(result: StoredResult) -> float | None:
    """What a replay gives, unless it is the stored value, or near it for a random decoder."""
    found, held = result.repeat(), result.value
    if math.isclose(found, held, rel_tol=1e-6):
        return None
    is_random = any(result.repeat() != found for _ in range(2))
    return None if is_random and abs(found - held) <= SURE * math.sqrt(found + held) else found
