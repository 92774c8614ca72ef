"""Post-selection in a study, against the same shots decoded by hand, and on through its tables."""

import json
from pathlib import Path

import numpy as np
import pytest
import sinter

import qudec
from qudec.analysis.rates import failure_rates
from qudec.plots.post_selection import against_discards, post_selected
from qudec.sampling.comparison import create_method
from qudec.sampling.post_selection import marked_detectors
from qudec.sampling.store import shard_files
from qudec.sampling.store.shards import Goal, Point
from qudec.sampling.store.shards_store import PointStore
from qudec.support.files.csvfile import write_csv
from qudec.tables.export.sinter_csv import write_sinter
from qudec.tables.importers.importing import import_points
from qudec.tables.stored.columns import POINT_COLUMNS, TIMING_COLUMNS
from qudec.tables.stored.frames import read_table, typed_frame
from qudec.workflow.config.loading import load_config, parse_config
from qudec.workflow.jobs.points import comparison_rows, point_rows

STORED = Path(__file__).parents[1] / "stored/format-5"
PATTERN, FILE = "L={L},p={p}.qstim", Path("L=3,p=0.1.qstim")
CHAIN = """DIMENSION 3
X_ERROR(0.1) 0 1 2
X_ERROR(0.2) 3 4
M 0 1 2 3 4
DETECTOR(0, 0, 0, 1) rec[-1] -rec[-2]
DETECTOR(1, 0, 0, 0) rec[-2] -rec[-3]
DETECTOR(2, 0, 0) rec[-3] -rec[-4]
DETECTOR rec[-4] -rec[-5]
OBSERVABLE_INCLUDE(0) rec[-1]
"""
POINT, SHOTS = Point(3, 3, 0.1, seed=4), 4000
COUNTS = ["shots", "failures", "discards"]


@pytest.fixture(autouse=True)
def in_a_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    FILE.write_text(CHAIN)


def method(decoder="auto", **keys):
    return create_method(decoder, circuits=PATTERN, **keys)


def by_hand(decoder, min_gap, post_select):
    """The kept shots, their failures, and the discards."""
    model = qudec.Circuit(CHAIN).error_model()
    detectors, observables = model.sample(SHOTS, POINT.seed)
    predictions, gaps = qudec.make_decoder(decoder, model).predict_with_gaps(detectors)
    kept = (gaps >= (min_gap or 0)) & ((detectors[:, 0] == 0) | (not post_select))
    return [kept.sum(), (predictions != observables)[kept].sum(), (~kept).sum()]


def stored_rows(own, goal=None):
    """By way of shard files, which are written in two visits and read afresh."""
    for shots in (range(1000), range(SHOTS)):
        PointStore(Path("shards"), own, POINT, goal or Goal(SHOTS)).fill(shots)
    tally = PointStore(Path("shards"), own, POINT, goal or Goal(SHOTS)).load().tally
    return point_rows("s", own, POINT, tally), tally


@pytest.mark.parametrize(("min_gap", "post_select"), [(2, False), (None, True), (1, True)])
def test_a_study_counts_the_kept_shots(min_gap, post_select):
    (row,), _ = stored_rows(method(min_gap=min_gap, post_select=post_select))
    assert [row[name] for name in COUNTS] == by_hand("auto", min_gap, post_select)
    assert row["failures"] > 0 < row["discards"]
    shards = b"".join(path.read_bytes() for path in Path("shards").rglob("*.csv"))
    assert import_points(shards)[COUNTS].values.tolist() == [[row[name] for name in COUNTS]]


def test_a_list_of_gaps_is_swept_in_one_pass_of_each_decoder(monkeypatch):
    decoded, kind = [], type(qudec.make_decoder("relay", qudec.Circuit(CHAIN)))
    expected = [by_hand(name, gap, True) for name in ("auto", "relay") for gap in (0, 2.5, 999)]
    original = kind.predict_with_gaps
    monkeypatch.setattr(
        kind,
        "predict_with_gaps",
        lambda own, rows: decoded.append(len(rows)) or original(own, rows),
    )
    swept = method(["auto", "relay"], min_gap=[2.5, 999, 0, 2.5], post_select=True)
    rows, tally = stored_rows(swept)
    assert [[row[name] for name in COUNTS] for row in rows] == expected
    assert sum(decoded) == rows[0]["shots"]
    assert [json.loads(row["options"])["min_gap"] for row in rows] == [0, 2.5, 999] * 2
    assert not list(comparison_rows("s", swept, POINT, tally))
    assert create_method(**swept.as_config()) == swept


def test_decoders_that_keep_the_same_shots_are_still_compared():
    both = method(["auto", "relay"], post_select=True)
    (row,) = comparison_rows("s", both, POINT, stored_rows(both)[1])
    assert [row[name] for name in COUNTS] == by_hand("relay", None, True)


def test_max_failures_waits_for_failures_among_the_kept_shots():
    (_, strict), tally = stored_rows(method(min_gap=[0, 2]), Goal(SHOTS, max_failures=10))
    assert strict["failures"] >= 10
    assert strict["shots"] + strict["discards"] == tally.shots < SHOTS


def test_only_post_selection_changes_the_folder_and_so_does_another_mark():
    def folder(**keys):
        return PointStore(Path(), method(**keys), POINT, Goal(1)).directory

    assert folder(min_gap=None, post_select=False) == folder()
    assert folder(min_gap=3) == folder(min_gap=[3.0])
    before = [folder(), folder(min_gap=3), folder(min_gap=4), folder(post_select=True)]
    FILE.write_text(CHAIN.replace("(2, 0, 0)", "(2, 0, 0, 7)"))
    assert folder() == before[0]
    assert len({*before, folder(post_select=True)}) == 5


def test_detectors_are_marked_as_sinter_marks_them():
    import stim

    text = "detector(1, 2, 3) D0\ndetector(0, 0, 0, -2, 0) D1\ndetector(1, 1, 1, 0, 5) D2\n"
    text += "shift_detectors(0, 0, 0, 1) 0\ndetector(0, 0, 0, 0) D3\nerror(0.1) D0 D4"
    mask = sinter.post_selection_mask_from_4th_coord(stim.DetectorErrorModel(text))
    theirs = np.flatnonzero(np.unpackbits(mask, bitorder="little"))
    assert marked_detectors(qudec.ErrorModel.from_text(text)).tolist() == theirs.tolist() == [1, 3]


def test_the_tables_the_export_and_the_figure_carry_the_discards():
    rows, _ = stored_rows(method(min_gap=[0, 2.5, 999]))
    write_csv(Path("points.csv"), POINT_COLUMNS, rows)
    points = read_table("points.csv", "points")
    write_sinter(points, typed_frame(TIMING_COLUMNS, rows), "sinter.csv", seed=4)
    theirs = sorted(sinter.read_stats_from_csv_files("sinter.csv"), key=lambda each: each.discards)
    assert [(each.shots, each.errors, each.discards) for each in theirs] == [
        (SHOTS, row["failures"], row["discards"]) for row in rows
    ]
    for name in ("points.csv", "sinter.csv"):
        again = import_points(Path(name).read_bytes()).sort_values("discards", ignore_index=True)
        assert again[["options", *COUNTS]].equals(points[["options", *COUNTS]])

    rates, kept = failure_rates(points), points[:2]
    assert rates["rate"].tolist() == pytest.approx(kept["failures"] / kept["shots"], 1e-5)
    assert rates["discarded"].tolist() == pytest.approx(kept["discards"] / SHOTS, 1e-5)
    (line,) = against_discards(post_selected(points)).figure.axes[0].lines
    assert line.get_xydata() == pytest.approx(
        (rates[["discarded", "rate"]] * [100, 1]).values, 1e-5
    )
    assert against_discards(post_selected(points[2:])) is None


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({"decoder": "hdrg", "min_gap": 3}, "hdrg gives no gaps"),
        ({"decoder": ["auto", "hdrg"], "min_gap": [1, 2]}, "hdrg gives no gaps"),
        ({"decoder": "auto", "post_select": True}, "fourth coordinate"),
        ({"measure": "percolation", "min_gap": 3}, "is a measure"),
        ({"decoder": "auto", "min_gap": 0, "estimator": "splitting"}, "`min_gap` does not go"),
        ({"decoder": "auto", "post_select": True, "estimator": "splitting"}, "discards no shots"),
        ({"decoder": "auto", "min_gap": -1}, "from 0 to 1000"),
        ({"decoder": "auto", "min_gap": float("nan")}, "finite numbers"),
        ({"decoder": "auto", "min_gap": list(range(65))}, "at most 64"),
        ({"decoder": "auto", "post_select": "D0"}, "`true` or `false`"),
    ],
)
def test_a_study_that_cannot_post_select_is_refused(keys, message):
    study = {"dimensions": 3, "sizes": 4, "p": 0.1} | ({} if "estimator" in keys else {"shots": 9})
    with pytest.raises(ValueError, match=message):
        parse_config({"studies": {"a": study | keys}})


@pytest.mark.parametrize("name", ["one-gap", "two-gaps"])
def test_a_stored_shard_with_post_selection_opens_and_gives_its_rows(name, monkeypatch):
    (study,) = load_config([STORED / "config.yaml"], {"only": name}).studies
    (path,), point = (STORED / name).iterdir(), Point(3, 3, 0.1, seed=5)
    monkeypatch.setattr(shard_files, "revision", lambda _: shard_files.read_row(path)["code"])
    folder = shard_files.ShardFolder(Path(), study.method, point)
    folder.path = path.parent
    rows = point_rows(name, study.method, point, folder.read(path.name).tally)
    points = read_table(STORED / "points.csv", "points").query("study == @name")
    assert [[row[each] for each in COUNTS] for row in rows] == points[COUNTS].values.tolist()
