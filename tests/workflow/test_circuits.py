"""Studies of a folder of circuits, and of several decoders on the same shots."""

import pytest
import stim
from error_models import stim_circuit
from workflow_runs import Folder

from qudec.sampling.comparison import create_method
from qudec.sampling.store.shards import Goal, Point
from qudec.sampling.store.shards_store import PointStore
from qudec.workflow.config.loading import parse_config
from qudec.workflow.planning.series import list_series

PATTERN = "c/d={L},p={p}.stim"
GRID = [(3, 0.004), (3, 0.01), (5, 0.006), (5, 0.01)]


def memory(size, p):
    return stim_circuit("surface_code:rotated_memory_z", size, p)


def build(dimension, size, p):
    return memory(size, p)


@pytest.fixture
def circuits(tmp_path, monkeypatch):
    monkeypatch.setenv("QUDEC_PLUGIN_PATH", "")
    monkeypatch.chdir(tmp_path)
    (tmp_path / "c").mkdir()
    for size, p in GRID:
        memory(size, p).to_file(f"c/d={size},p={p}.stim")
    return tmp_path / "c"


def config(**changes):
    entry = {"decoder": "belief-cluster", "circuits": PATTERN, "shots": 300} | changes
    return parse_config({"studies": {"s": {k: v for k, v in entry.items() if v is not None}}})


def extents(**changes):
    (study,) = config(**changes).studies
    shapes = [study.method.source.shape(size, 2) for size in study.shots]
    return [(shape.rounds, shape.qudits) for shape in shapes]


def test_an_uneven_grid_runs_and_an_edit_simulates_one_point_again(circuits):
    study = {"decoder": "belief-cluster", "circuits": PATTERN, "shots": 600}
    folder = Folder(circuits.parent).configure(s=study)
    folder.snakemake(cores=1)
    rows, before = folder.table(), folder.shards()
    assert [(int(row["L"]), float(row["p"])) for row in rows] == GRID
    memory(3, 0.03).to_file(circuits / "d=3,p=0.01.stim")
    (circuits / "d=5,p=0.01.stim").write_text(f"# the same\n{memory(5, 0.01)}", "utf-16")
    folder.snakemake(cores=1)
    (new,) = folder.new_shards(before)
    assert "L-3/p-0.01_" in new.as_posix()
    assert [old == now for old, now in zip(rows, folder.table(), strict=True)] == [1, 0, 1, 1]


def test_rounds_and_qudits_come_from_the_circuit_or_from_the_study(circuits):
    assert extents() == [(3, 17), (5, 49)]
    assert extents(rounds="2L", qudits="4*L**2 - 4L + 1") == [(6, 25), (10, 81)]
    assert extents(rounds=7, qudits=[20, 50]) == [(7, 20), (7, 50)]
    function = {"circuits": None, "model": f"{__name__}:build", "dimensions": 2, "sizes": [5, 3]}
    assert extents(**function) == [(3, 17), (5, 49)]
    assert extents(**function, rounds=[10, 6]) == [(6, 17), (10, 49)]
    stored = config(rounds="2L", qudits=[20, 50]).as_dict()
    assert parse_config(stored).as_dict() == stored


def test_rounds_are_not_guessed_where_an_ancilla_serves_twice(circuits):
    body = "X_ERROR(0.1) 0\nCX 0 1\nMR 1\nMR 1\nDETECTOR(0, 0) rec[-2]\nSHIFT_COORDS(0, 1)"
    text = f"REPEAT 5 {{\n{body}\n}}\nM 0\nOBSERVABLE_INCLUDE(0) rec[-1]"
    stim.Circuit(text).to_file("twice-3-0.1.stim")
    assert extents(circuits="twice-{L}-{p}.stim", decoder="exact") == [(None, 2)]


def test_each_dimension_has_its_own_points(circuits):
    for d, size, p in [(2, 3, "1e-2"), (3, 3, "0.02"), (3, 5, ".03")]:
        text = f"DIMENSION {d}\nDETECTORS 1\nOBSERVABLES 1\nERROR({p}) D0=1 L0=1"
        (circuits / f"q{d}_{size}_{p}_run{size}.qdem").write_text(text)
    found = list_series(config(circuits="c/q{d}_{L}_{p}_*.qdem"))
    assert [series.sweep.rates_by_size() for series in found] == [
        {3: (0.01,)},
        {3: (0.02,), 5: (0.03,)},
    ]


@pytest.mark.parametrize(
    ("name", "text", "changes", "advice"),
    [
        ("", "", {"circuits": "x/{L}-{p}.stim"}, "no file matches 'x/"),
        ("", "", {"circuits": "c/d={d},p={p}.stim"}, "must have {L}"),
        ("", "", {"sizes": [3, 7]}, "has L = 7"),
        ("", "", {"dimensions": 3}, "has d = 3"),
        ("", "", {"rounds": "L/2"}, "rounds must be"),
        ("", "", {"qudits": [17]}, "1 numbers for the sizes"),
        ("", "", {"code": "rotated"}, "takes the place"),
        ("", "", {"decoder": ["matching", "exact"], "options": {"a": 1}}, "its own options"),
        ("d=3,p=1e-2.stim", memory(3, 0.01), {}, "p=0.01.stim and .*p=1e-2.stim are both L = 3"),
        ("d=3,p=0,02.stim", memory(3, 0.02), {}, "p=0,02.stim nearly fits"),
        ("d=3,p=0.02.stim", "H 0\nNOPE 1", {}, "p=0.02.stim: .*NOPE"),
        ("d=3,p=0.02.stim", "", {}, "p=0.02.stim has 0 detectors"),
        ("d=3,p=0.02.stim", memory(5, 0.02), {}, "p=0.02.stim differ in their rounds: 3 and 5"),
        (
            "d=7,p=0.02.stim",
            stim_circuit("color_code:memory_xyz", 5, 0.01),
            {},
            "d=7,p=0.02.stim: .*no graph",
        ),
    ],
    ids=range(14),
)
def test_a_mistake_is_named_before_any_job(circuits, name, text, changes, advice):
    if name:
        (circuits / name).write_text(str(text))
    with pytest.raises(ValueError, match=advice):
        config(**changes)


@pytest.mark.parametrize(
    ("decoders", "keys", "point"),
    [
        (["hdrg", "belief-cluster", "sdrg"], {}, Point(3, 8, 0.1, seed=1)),
        (
            ["matching", "belief-cluster"],
            {"code": "rotated", "noise": "circuit"},
            Point(2, 3, 0.008, 1),
        ),
    ],
)
def test_compared_decoders_stop_together_with_the_counts_that_each_has_alone(
    tmp_path, decoders, keys, point
):
    method, goal = create_method(decoders, **keys), Goal(10**5, max_failures=40)
    store = PointStore(tmp_path, method, point, goal)
    for shots in (range(300, 700), range(10**5)):  # as two jobs would, in the worse order
        store.fill(shots)
    tally = PointStore(tmp_path, method, point, goal).load().tally
    assert tally == method.run(point, goal)
    alone = [create_method(name, **keys).run(point, Goal(tally.shots)).total for name in decoders]
    assert [tally.of_decoder(index).total for index in range(len(decoders))] == alone
    assert 40 <= min(alone) < 60
    assert 0 < tally.joint[0][1] < min(alone[:2]) + 1


def test_unknown_rounds_are_said_and_the_key_that_is_named_gives_them(circuits):
    for path in circuits.iterdir():
        path.write_text(path.read_text().replace("MR ", "MPP Z0\nMR ", 1))
    study = {"decoder": "belief-cluster", "circuits": PATTERN, "shots": 100}
    folder = Folder(circuits.parent).configure(s=study)
    assert "give `rounds`" in folder.snakemake()
    assert folder.column("rounds") == {""}
    assert "give `rounds`" not in folder.configure(s=study | {"rounds": "L"}).snakemake()
    assert folder.column("rounds") == {"3", "5"}


@pytest.mark.parametrize(("line", "reads"), [("model.coordinates", True), ("pass", False)])
def test_an_edit_to_coordinates_counts_for_a_decoder_that_reads_them(
    circuits, monkeypatch, line, reads
):
    (circuits / f"reads_{reads}.py").write_text(
        f"class Mine:\n    def __init__(self, model): {line}\n"
        "    def predict_batch(self, rows): pass"
    )
    monkeypatch.syspath_prepend(circuits)

    def folder():
        method = config(decoder=f"reads_{reads}:Mine").studies[0].method
        return PointStore(circuits, method, Point(2, 3, 0.01, 1), Goal(1)).directory

    before, path = folder(), circuits / "d=3,p=0.01.stim"
    path.write_text(path.read_text().replace("DETECTOR(0, 4", "DETECTOR(0, 40"))
    assert (folder() != before) == reads
