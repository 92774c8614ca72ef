"""Files that a release stored still open, whole. Each format has a folder, never to be edited."""

import csv
import json
import shutil
from pathlib import Path

import pytest

import qudec
from qudec.decoders.belief_cluster import BeliefCluster
from qudec.report.page import write_report
from qudec.sampling.entropy import mean_and_error
from qudec.sampling.method import Method
from qudec.sampling.rare_failures.run_store import FOLDER, RunStore
from qudec.sampling.store.revisions import method_label, revision
from qudec.sampling.store.shard_files import ShardFolder, read_row
from qudec.sampling.store.shards import Goal, Point
from qudec.sampling.store.shards_store import PointStore
from qudec.tables.importers.importing import import_points
from qudec.tables.stored.frames import (
    read_table,
)
from qudec.workflow.config.loading import load_config
from qudec.workflow.records import read_window

FORMAT_3 = Path(__file__).with_name("stored") / "format-3"
FORMAT_4 = FORMAT_3.with_name("format-4")
LEAKY = qudec.CircuitNoise(0.01, rounds=1, leakage_ratio=0.5, herald_miss=0.1)
COUNTS = ["d", "L", "p", "shots", "failures"]
# Revisions whose counts have changed on purpose. Any other name that drifts strands its shards.
SUPERSEDED = {("belief-cluster", "r1-m1"), ("belief-cluster", "r2-m1"), ("matching", "r1-m1")}


@pytest.fixture(params=sorted(Path(__file__).with_name("stored").iterdir()), ids=lambda p: p.name)
def stored(request):
    return request.param


def shards(stored):
    return sorted((stored / "shards").iterdir())


def joined(paths):
    return b"".join(path.read_bytes() for path in paths)


def test_the_config_means_what_it_meant_to_the_run(stored):
    recorded = json.loads((stored / "provenance.json").read_text())["config"]
    assert load_config([stored / "config.yaml"]).as_dict() == recorded


@pytest.mark.parametrize(
    "name", ["points", "timings", "thresholds", "suppression", "entropy", "estimates", "overhead"]
)
def test_a_table_keeps_every_cell(stored, name):
    path = stored / f"{name}.csv"
    if stored.name != "format-3" and not path.exists():
        pytest.skip("that example has no such table")
    written = csv.DictReader(path.read_text().splitlines())
    for cells, row in zip(written, read_table(path, name).to_dict("records"), strict=True):
        for column, cell in cells.items():
            if cell:
                assert row[column] == (cell if isinstance(row[column], str) else float(cell))


def test_the_report_builds_from_the_tables(stored, tmp_path):
    (tmp_path / "index.json").write_text("[]")
    write_report(stored, tmp_path, tmp_path / "report.html")
    fit = read_table(stored / "thresholds.csv", "thresholds").set_index("study").loc["listed"]
    page = (tmp_path / "report.html").read_text(encoding="utf-8")
    assert f"{100 * fit['low']:.2f} to {100 * fit['high']:.2f}" in page


def test_a_shard_opens_and_its_seed_still_gives_its_count(stored):
    for row in map(read_row, shards(stored)):
        noise = {"name": row.get("noise")} | json.loads(row.get("noise_options", "{}"))
        options = json.loads(row["options"])
        method = Method.create(row["decoder"], None, options, row.get("code_name"), noise)
        if (row["decoder"], row["code"]) in SUPERSEDED:
            assert revision(method) != row["code"]
            continue
        assert row["code"] == revision(method)
        place = {name: int(row[name]) for name in ("seed", "shard", "first_shot", "shots")}
        point = {"size": int(row["L"]), "dimension": int(row["d"]), "p": float(row["p"])}
        assert method.count(**point, **place) == int(row["failures"])


def test_a_shard_is_written_as_the_stored_one_of_the_present_format(tmp_path):
    example = read_row(FORMAT_4 / "shards/L-4_p-0.11.csv")
    store = PointStore(tmp_path, Method.create("hdrg"), Point(3, 4, 0.11, seed=5), Goal(2000))
    store.fill(range(2000))
    (written,) = map(read_row, store.directory.iterdir())
    timed = dict.fromkeys(["seconds", "checksum"])
    assert list((written | timed).items()) == list((example | timed).items())


def test_old_shards_are_topped_up_with_new_ones_and_import_joined(stored, tmp_path):
    old = read_row(shards(stored)[0])
    noise = {"name": old.get("noise")} | json.loads(old.get("noise_options", "{}"))
    method = Method.create(
        old["decoder"], None, json.loads(old["options"]), old.get("code_name"), noise
    )
    if revision(method) != old["code"]:
        pytest.skip("that decoder's counts have changed since")
    point = Point(int(old["d"]), int(old["L"]), float(old["p"]), int(old["seed"]))
    store = PointStore(tmp_path, method, point, Goal(int(old["shots"]) + 100))
    store.directory.mkdir(parents=True)
    shutil.copy(shards(stored)[0], store.directory / f"shard-0_shots-0-{old['shots']}.csv")
    (added,) = store.fill(range(store.goal.shots))
    assert added.tally.shots == 100
    points = import_points(joined([*store.directory.iterdir(), *shards(stored)[1:]]))
    assert len(points) == len(shards(stored))
    assert points["options"].nunique() == 1
    (row,) = points.query("L == @point.size and p == @point.p").to_dict("records")
    assert (row["shots"], row["failures"]) == (store.tally.shots, store.tally.total)


def test_a_shard_of_entropies_opens_and_gives_its_row():
    stored = Path(__file__).with_name("stored") / "format-2"
    method = Method.create(measure="entropy", code="rotated")
    folder = ShardFolder(stored, method, Point(dimension=3, size=3, p=0.15, seed=5))
    folder.path = stored / "entropy-shards"
    (shard,) = map(folder.read, folder.names())
    (row,) = read_table(stored / "entropy.csv", "entropy").to_dict("records")
    assert mean_and_error(shard.tally) == pytest.approx((row["entropy"], row["entropy_error"]))


@pytest.fixture
def at_revision(monkeypatch):
    """Files are looked up by the revision of the decoder that counted them."""

    def go_to(number):
        monkeypatch.setattr(BeliefCluster, "revision", number)
        revision.cache_clear()
        method_label.cache_clear()

    current = BeliefCluster.revision
    yield go_to
    go_to(current)


def stored_runs(root, name, size, runs):
    method = Method.create("belief-cluster", code="rotated", noise="shift")
    point = Point(dimension=5, size=size, p=0.0001, seed=5)
    shutil.copytree(FORMAT_3 / name, ShardFolder(root / FOLDER, method, point).path)
    return RunStore(root, method, point, runs)


def test_runs_of_splitting_open_and_a_new_run_estimates_the_same_rate(tmp_path, at_revision):
    at_revision(2)
    store = stored_runs(tmp_path, "runs", size=3, runs=4)
    rates = [each.run.rate for each in store.load().counted]
    assert store.is_complete
    assert sum(rates) / 4 == pytest.approx(
        read_table(FORMAT_3 / "estimates.csv", "estimates")["rate"][0], rel=1e-4
    )
    assert {each.revision for each in store.counted} == {1}
    assert store.simulate(3).run.rate == pytest.approx(rates[3], rel=0.3)


def test_a_run_of_splitting_keeps_its_lineages_and_agrees_with_a_new_one(tmp_path, at_revision):
    at_revision(2)
    store = stored_runs(tmp_path, "runs-2", size=5, runs=1)
    held, found = store.load().counted[0].run, store.simulate(0).run
    assert (held.rate, held.lineages) == pytest.approx((7.058927e-11, 490.9129), 1e-6, abs=0)
    assert found.rate == pytest.approx(held.rate, 3 * (2 / held.lineages) ** 0.5, abs=0)


def test_a_screened_run_opens(tmp_path, at_revision):
    at_revision(3)
    method = Method.create("belief-cluster", code="rotated", noise="circuit")
    point = Point(dimension=2, size=7, p=0.0002, seed=5)
    folder = ShardFolder(tmp_path / FOLDER, method, point)
    shutil.copytree(FORMAT_3 / "runs-3", folder.path)
    (held,) = RunStore(tmp_path, method, point, 1).load().counted
    assert (held.revision, held.run.is_screened, held.run.fewest_faults) == (5, True, 3)


def test_a_window_and_its_extension_open():
    extension, window = sorted((FORMAT_3 / "windows").iterdir())
    sweep = f"hdrg_44a600e6f0ab/{window.stem}"
    assert read_window(extension, sweep)["final"]
    points = read_table(FORMAT_3 / "points.csv", "points").query("study == 'piloted' and L == 8")
    assert read_window(window, sweep)["rates"]["8"] == points["p"].tolist()


def test_a_model_with_tables_and_heralds_opens():
    model = qudec.error_model(qudec.RotatedCode(2, 5), qudec.ShiftNoise(0.1, erasure=0.5))
    assert qudec.ErrorModel.from_file(FORMAT_3 / "model.qdem") == model


def test_a_model_whose_heralds_are_shared_and_may_miss_opens():
    model = qudec.error_model(qudec.RotatedCode(2, 3), LEAKY)
    assert qudec.ErrorModel.from_file(FORMAT_3.with_name("format-5") / "model.qdem") == model


def test_shards_and_the_sinter_table_import_as_the_points(stored):
    points = read_table(stored / "points.csv", "points")
    from_sinter = import_points((stored / "sinter.csv").read_bytes())
    assert from_sinter[COUNTS].equals(points[COUNTS])
    from_shards = import_points(joined(shards(stored)))
    assert from_shards[COUNTS].equals(points.loc[points["study"] == "listed", COUNTS])


def test_a_shard_given_twice_is_refused(stored):
    with pytest.raises(ValueError, match="line 4: this shard repeats shots of the one on line 2"):
        import_points(joined(shards(stored)[:1] * 2))


@pytest.mark.parametrize(
    ("study", "label"),
    [
        ({"decoder": "hdrg"}, "44a600e6f0ab"),
        ({"decoder": "belief-cluster"}, "1837bd5b9910"),
        ({"decoder": "exact", "code": "rotated", "noise": "circuit"}, "a429f89d15c0"),
        ({"decoder": "exact", "code": "planar", "noise": "phenomenological"}, "fc11ada5554c"),
        ({"measure": "entropy", "noise": "depolarizing"}, "3e521347dbe0"),
    ],
)
def test_a_method_whose_revision_stands_keeps_its_released_folder(study, label):
    assert method_label(Method.create(**study)).rpartition("_")[2] == label


def test_joined_shards_are_checked_and_a_last_row_that_was_cut_is_refused(stored):
    whole = joined(shards(stored))
    with pytest.raises(ValueError, match="line 2: this shard fails its checksum"):
        import_points(whole.replace(b",0,0,", b",0,0,1", 1))
    table = (stored / "points.csv").read_bytes()
    for text in whole, table:
        with pytest.raises(ValueError, match="cut short"):
            import_points(text[: text.rindex(b",", 0, text.rindex(b","))])
