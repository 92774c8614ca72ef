import random

import pytest

from qudec.sampling.entropy import mean_and_error
from qudec.sampling.method import Method
from qudec.sampling.store import shards, shards_store
from qudec.sampling.store.shard_files import read_row
from qudec.sampling.store.shards import Goal, Point, Tally
from qudec.sampling.store.shards_store import PointStore, expected_files

METHOD = Method.create(decoder="hdrg")
POINT = Point(dimension=3, size=4, p=0.1, seed=1)


def fill_in_pieces(root, method, goal, chance, killed=False):
    """As jobs do, which each take some of the shots and run in any order."""
    cuts = sorted({0, goal.shots, *(chance.randrange(goal.shots) for _ in range(3))})
    pieces = list(map(range, cuts, cuts[1:]))
    chance.shuffle(pieces)
    for piece in pieces[:: 1 + killed]:
        PointStore(root, method, POINT, goal).fill(piece)


@pytest.mark.parametrize("seed", range(8))
def test_any_history_of_goals_cuts_and_kills_counts_as_one_pass_does(tmp_path, monkeypatch, seed):
    monkeypatch.setattr(shards, "_PLAQUETTES_PER_SHARD", 256 * POINT.size**2)
    chance = random.Random(seed)
    for _ in range(10):
        monkeypatch.setattr(shards_store, "SAVE_SECONDS", chance.choice([(4, 600), (1e-4, 1e-3)]))
        goal = Goal(chance.randint(1, 3000), chance.choice([None, chance.randint(1, 500)]))
        fill_in_pieces(tmp_path, METHOD, goal, chance, killed=chance.random() < 0.4)
        if chance.random() < 0.7:
            store = PointStore(tmp_path, METHOD, POINT, goal)
            store.fill(range(goal.shots))
            assert store.is_complete
            assert store.tally == METHOD.run(POINT, goal)


def test_a_point_stops_at_the_first_checkpoint_with_enough_failures(tmp_path):
    store = PointStore(tmp_path, METHOD, POINT, Goal(10**9, max_failures=1000))
    assert len(store.fill(range(10**9))) == 2
    checkpoints = [quarters << doublings for doublings in range(6, 14) for quarters in (4, 5, 6, 7)]
    first = next(n for n in checkpoints if METHOD.tally(POINT, range(n)).total >= 1000)
    assert store.tally == METHOD.tally(POINT, range(first))


def test_a_higher_goal_simulates_only_the_added_shots(tmp_path):
    held = 0
    for goal in (Goal(600, 1000), Goal(10**6, 1000), Goal(10**6, 3000), Goal(30_000)):
        store = PointStore(tmp_path, METHOD, POINT, goal)
        added = sum(shard.tally.shots for shard in store.fill(range(goal.shots)))
        assert held < held + added == store.tally.shots
        held += added


@pytest.mark.parametrize(("seconds_a_shot", "most"), [(1e-6, 30), (1e-4, 200)])
def test_a_billion_shots_make_few_files(tmp_path, monkeypatch, seconds_a_shot, most):
    class Clock:
        now = 0.0

        def process_time(self):
            return self.now

        perf_counter = process_time

    def tally(method, point, shots):
        Clock.now += len(shots) * seconds_a_shot
        return Tally(len(shots))

    monkeypatch.setattr(shards_store, "time", Clock())
    monkeypatch.setattr(Method, "tally", tally)
    store = PointStore(tmp_path, METHOD, POINT, Goal(10**9, max_failures=100))
    files = store.fill(range(10**9))
    assert store.tally.shots == 10**9
    assert len(files) <= expected_files(Clock.now) <= most
    assert max(shard.seconds for shard in files) < 610


def test_entropies_add_up_to_the_same_digits_however_they_are_cut(tmp_path):
    method, goal = Method.create(measure="entropy", code="rotated"), Goal(400)
    fill_in_pieces(tmp_path, method, goal, random.Random(1))
    store = PointStore(tmp_path, method, POINT, goal).load()
    assert len(store.counted) == 4
    assert mean_and_error(store.tally) == mean_and_error(method.run(POINT, goal))
    assert all("failures" not in read_row(path) for path in store.directory.iterdir())


def test_a_shard_of_a_newer_format_asks_for_an_upgrade(tmp_path):
    store = PointStore(tmp_path, METHOD, POINT, Goal(10))
    store.directory.mkdir(parents=True)
    (store.directory / "shard-0_shots-0-10.csv").write_text("shots,format\n10,6\n")
    (problem,) = store.load().problems
    assert "upgrade" in problem
    assert not store.counted
