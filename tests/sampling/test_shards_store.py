import random

import pytest

from qudec.sampling import shards
from qudec.sampling.method import Method
from qudec.sampling.shards import Point, count_point, spans
from qudec.sampling.shards_store import PointStore

METHOD = Method.create(decoder="hdrg")
POINT = Point(dimension=3, size=4, p=0.2, seed=1)


@pytest.mark.parametrize("seed", range(5))
def test_any_history_of_shots_cuts_and_kills_counts_each_shot_once(tmp_path, monkeypatch, seed):
    monkeypatch.setattr(shards, "_PLAQUETTES_PER_SHARD", 64 * POINT.size**2)
    chance = random.Random(seed)
    for _ in range(12):
        shots, step = chance.randint(1, 200), chance.choice([8, 16, 64])
        pieces = list(spans(POINT.size, 0, shots, step))
        chance.shuffle(pieces)
        killed = chance.random() < 0.4
        for span in pieces[:: 1 + killed]:
            PointStore(tmp_path, METHOD, POINT, shots).load(only=[span]).fill(span)
        if not killed:
            counted = PointStore(tmp_path, METHOD, POINT, shots).load().counted()
            assert sum(shard.span.stop - shard.span.start for shard in counted) == shots
            assert sum(shard.failures for shard in counted) == count_point(METHOD, POINT, shots)


def test_a_shard_of_a_newer_format_asks_for_an_upgrade(tmp_path):
    store = PointStore(tmp_path, METHOD, POINT, 10)
    store.directory.mkdir(parents=True)
    (store.directory / "shard-0_shots-0-10.csv").write_text("shots,format\n10,2\n")
    (problem,) = store.load().problems
    assert "upgrade" in problem
    assert not store.counted()
