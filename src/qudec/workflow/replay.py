"""A net for what no digest sees, such as a new version of a library: replay stored shots."""

import math
from collections.abc import Iterable

from qudec.sampling.method import Method
from qudec.sampling.revisions import method_label, own_files
from qudec.sampling.shard_files import Shard
from qudec.sampling.shards import Point
from qudec.sampling.shards_store import PointStore
from qudec.sampling.splitting.run_store import FOLDER, RunStore
from qudec.sampling.splitting.tuning import REVISION
from qudec.workflow.paths import SHARDS, WINDOWS

REPLAY_SECONDS = 10.0  # for one decoder; a shard that took longer by itself is not replayed
MOST_REPLAYS = 4
SURE = 5.0  # standard errors, for a decoder that draws random numbers


def require_same_counts(method: Method, stores: Iterable[PointStore]) -> None:
    """Refuse to add to the shards of a user's decoder that no longer gives their counts."""
    if not own_files(method):
        return
    stored = [(store.point, shard) for store in stores for shard in store.counted]
    stored.sort(key=lambda each: -min(each[1].tally.total, 100) / (each[1].seconds + 0.1))
    budget = REPLAY_SECONDS
    for point, shard in [each for each in stored if each[1].seconds <= budget][:MOST_REPLAYS]:
        budget -= shard.seconds
        if budget >= 0 and (found := _other_count(method, point, shard)) is not None:
            label = method_label(method)
            raise ValueError(
                f"{method.name} now fails {found} times on {shard.tally.shots} stored shots at "
                f"L = {point.size}, p = {point.p}, where it failed {shard.tally.total} times. A "
                "file or a library that it uses has changed. Undo that, or move "
                f"{SHARDS / label} and {WINDOWS / label} away to start afresh."
            )


def require_same_runs(method: Method, stores: Iterable[RunStore]) -> None:
    """The same for splitting, by the quickest stored run. A decoder that is random passes."""
    stored = [(store, *item) for store in stores for item in store.counted.items()]
    stored = [each for each in stored if each[2].revision == REVISION]  # no other can be repeated
    if not own_files(method) or not stored:
        return
    store, number, held = min(stored, key=lambda each: each[2].seconds)
    if held.seconds > REPLAY_SECONDS:
        return
    found = store.simulate(number).run.rate
    if (
        not math.isclose(found, held.run.rate, rel_tol=1e-6)
        and store.simulate(number).run.rate == found
    ):
        raise ValueError(
            f"{method.name} now gives {found:.6g} in a stored run of splitting at L = "
            f"{store.point.size}, p = {store.point.p}, where it gave {held.run.rate:.6g}. A file "
            "or a library that it uses has changed. Undo that, or move "
            f"{SHARDS / FOLDER / method_label(method)} away to start afresh."
        )


def _other_count(method: Method, point: Point, shard: Shard) -> int | None:
    def replayed() -> int:
        return method.tally(point, range(shard.start, shard.stop)).total

    found, held = replayed(), shard.tally.total
    if found == held:
        return None
    is_random = any(replayed() != found for _ in range(2))
    return None if is_random and abs(found - held) <= SURE * math.sqrt(found + held) else found
