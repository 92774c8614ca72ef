"""Replay stored shots, to notice a change that no digest shows, such as a new library version."""

import math
from collections.abc import Sequence

from qudec.sampling.store.revisions import method_label, own_files
from qudec.sampling.store.shard_files import Shard
from qudec.sampling.store.shards_store import PointStore
from qudec.workflow.paths import WINDOWS

REPLAY_SECONDS = 10.0  # for one decoder; a file that took longer by itself is not replayed
MOST_REPLAYS = 4
SURE = 5.0  # standard errors, for a decoder that draws random numbers


def require_same_results(stores: Sequence[PointStore]) -> None:
    """Refuse to add to these stores, of one user's decoder, if it no longer gives their results."""
    if not stores or not own_files(method := stores[0].method):
        return
    budget = REPLAY_SECONDS
    files = [(store, shard) for store in stores for shard in store.repeatable()]
    files = [(store, shard) for store, shard in files if shard.seconds <= budget]
    # A quick file with many failures is the likeliest to show a change in good time.
    files.sort(key=lambda file: -min(file[1].result, 100) / (file[1].seconds + 0.1))
    for store, shard in files[:MOST_REPLAYS]:
        budget -= shard.seconds
        if budget >= 0 and (found := _other_result(store, shard)) is not None:
            label = method_label(method)
            raise ValueError(
                f"{method.name} now gives {found:.7g} where a stored file at L = "
                f"{store.point.size}, p = {store.point.p} has {shard.result:.7g}. A file or a "
                "library that it uses has changed. Undo that, or move "
                f"{store.root / label} and any {WINDOWS / label} away to start afresh."
            )


def _other_result(store: PointStore, shard: Shard) -> float | None:
    """What a replay gives, unless it is the stored result, or near it for a random decoder."""
    found, held = store.repeat(shard).result, shard.result
    if math.isclose(found, held, rel_tol=1e-6):
        return None
    is_random = any(store.repeat(shard).result != found for _ in range(2))
    return None if is_random and abs(found - held) <= SURE * math.sqrt(found + held) else found
