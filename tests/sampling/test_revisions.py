"""Stored shards are trusted by their revision, so a count may change only together with it.

If a test here fails and the change is meant, raise the class's `revision`, or MODELS_REVISION
where the errors changed. Then put the new revision and count in the table.
"""

import pytest

from qudec.decoders.registry import BUILT_IN
from qudec.sampling.method import MEASURES, Method
from qudec.sampling.post_selection import PostSelection
from qudec.sampling.store.revisions import method_label, revision
from qudec.sampling.store.shards import Goal, Point

ROTATED = {"code": "rotated"}
CIRCUIT = ROTATED | {"noise": "circuit"}

# The study, its (d, L, p), and the revision with the events of 1000 shots under seed 1.
PINNED = [
    ({"decoder": "hdrg"}, (3, 16, 0.11), ("95c6f4308635", 201)),
    ({"decoder": "enhanced-hdrg"}, (7919, 16, 0.28), ("0bec111f48ae", 363)),
    ({"decoder": "sdrg"}, (3, 16, 0.13), ("f2920a0251f3", 472)),
    ({"decoder": "belief-cluster"}, (3, 12, 0.14), ("5e09d897b728", 284)),
    ({"decoder": "belief-cluster"}, (7919, 6, 0.36), ("5e09d897b728", 670)),  # at point r2
    ({"decoder": "worm", "options": {"effort": 50}}, (3, 8, 0.14), ("ae5c52fe84a3", 312)),
    ({"decoder": "matching"}, (2, 8, 0.1), ("71f16c2d1b59", 269)),
    ({"measure": "percolation", "options": {"depth": [1, 0]}}, (7, 16, 0.4), ("72b4c36176f2", 103)),
    ({"decoder": "exact"} | ROTATED, (3, 5, 0.15), ("r1-m1", 210)),
    ({"decoder": "exact", "options": {"states": 8}} | ROTATED, (5, 7, 0.2), ("r1-m1", 255)),
    ({"measure": "entropy"} | ROTATED, (3, 5, 0.15), ("r1-m1", 464)),
    ({"decoder": "exact", "code": "planar", "noise": "depolarizing"}, (2, 3, 0.15), ("r1-m1", 197)),
    (
        {"decoder": "exact", "noise": {"name": "phenomenological", "rounds": 1}},
        (2, 2, 0.05),
        ("r1-m1", 203),
    ),
    ({"decoder": "relay", "code": "colour"}, (3, 7, 0.13), ("r4-m1", 133)),
    ({"decoder": "relay", "code": "colour", "noise": "circuit"}, (2, 5, 0.003), ("r4-m1", 4)),
    ({"decoder": "auto", "code": "colour", "noise": "depolarizing"}, (5, 5, 0.2), ("r7.4-m1", 171)),
    ({"decoder": "matching"} | CIRCUIT, (2, 3, 0.01), ("r2-m1", 49)),
    ({"decoder": "belief-cluster"} | CIRCUIT, (3, 5, 0.012), ("r7-m1", 54)),
    ({"decoder": "belief-cluster"} | CIRCUIT, (2, 5, 0.012), ("r7-m1", 84)),
    (
        {
            "decoder": "belief-cluster",
            "options": {"window": 6},
            "code": "rotated",
            "noise": {"name": "circuit", "rounds": 20},
        },
        (2, 3, 0.005),
        ("r7-m1", 68),
    ),
    (
        {"decoder": "belief-cluster", "options": {"effort": 0}} | CIRCUIT,
        (3, 5, 0.008),
        ("r7-m1", 22),
    ),
    ({"decoder": "belief-cluster", "noise": "depolarizing"}, (19, 6, 0.35), ("r7-m1", 594)),
    (
        {
            "decoder": "belief-cluster",
            "code": "rotated",
            "noise": {"name": "decoherence", "basis": "x"},
        },
        (3, 5, 0.003),
        ("r7-m1", 88),
    ),
    ({"decoder": "belief-cluster", "code": "xzzx", "noise": "biased"}, (2, 7, 0.3), ("r7-m1", 166)),
    (
        {
            "decoder": "belief-cluster",
            "code": "rotated",
            "noise": {"name": "circuit", "erasure": 0.9},
        },
        (3, 3, 0.03),
        ("r7-m1", 49),
    ),
    (
        {"decoder": "relay", "code": "colour", "noise": {"name": "shift", "erasure": 0.5}},
        (5, 5, 0.3),
        ("r4-m1", 205),
    ),
    (
        {"decoder": "exact", "code": "xzzx", "noise": {"name": "biased", "erasure": 0.5}},
        (3, 3, 0.3),
        ("r1-m1", 184),
    ),
]


def name_of(study):
    return study.get("decoder") or study["measure"]


@pytest.mark.parametrize(
    ("study", "point", "pinned"), PINNED, ids=[name_of(study) for study, *_ in PINNED]
)
def test_a_count_changes_only_with_its_revision(study, point, pinned):
    if name_of(study) == "matching":
        pytest.importorskip("pymatching")
    method, (dimension, size, p) = Method.create(**study), point
    count = method.count(size=size, dimension=dimension, p=p, seed=1, shots=1000)
    assert (revision(method), count) == pinned


def test_a_selection_on_gaps_has_the_general_revision_on_the_torus_too():
    torus = Method.create(decoder="belief-cluster").selecting(PostSelection(min_gap=2))
    assert revision(torus) == revision(Method.create(decoder="belief-cluster", **CIRCUIT))


@pytest.mark.parametrize(("dimension", "count"), [(2, 83), (3, 45)])
def test_a_count_under_weak_noise_changes_only_with_its_revision(dimension, count):
    method = Method.create(decoder="belief-cluster", **CIRCUIT)
    found = method.count(size=5, dimension=dimension, p=0.003, seed=1, shots=50_000)
    assert (revision(method), found) == ("r7-m1", count)


def test_every_built_in_method_is_pinned():
    assert {name_of(study) for study, *_ in PINNED} == {*BUILT_IN, *MEASURES}


def test_studies_that_differ_in_code_noise_or_rounds_share_no_shards():
    noises = ["independent", "depolarizing", "phenomenological"]
    noises += [{"name": noises[2], "rounds": 3}, {"name": noises[2], "measurement_ratio": 0.5}]
    methods = [
        Method.create(decoder="belief-cluster", code=code, noise=noise)
        for code in ("toric", "planar", "rotated")
        for noise in noises
    ]
    assert len(set(map(method_label, methods))) == len(methods)


def test_a_functions_model_has_the_counts_of_the_same_built_in_one(tmp_path, monkeypatch):
    monkeypatch.syspath_prepend(tmp_path)
    (tmp_path / "same_model.py").write_text(
        "import qudec\n"
        "def build(d, size, p):\n"
        "    return qudec.error_model(qudec.RotatedCode(size, d), qudec.IndependentNoise(p))\n"
    )
    own = Method.create(decoder="belief-cluster", model="same_model:build")
    same = Method.create(decoder="belief-cluster", code="rotated")
    point = Point(dimension=3, size=5, p=0.1, seed=1)
    assert own.run(point, Goal(500)) == same.run(point, Goal(500))


def test_matching_keeps_its_shards_on_the_torus_up_to_one_half():
    method = Method.create(decoder="matching")
    marks = [method.point_marks(Point(2, 5, p, 1)) for p in (0.5, 0.96)]
    assert marks == [{}, {"revision": "r2"}]


@pytest.mark.parametrize("decoder", ["belief-cluster", "auto", "worm"])
def test_the_torus_keeps_its_shards_where_messages_are_full(decoder):
    method = Method.create(decoder=decoder)
    marks = [method.point_marks(Point(dimension, 5, 0.3, 1)) for dimension in (128, 129)]
    assert marks == [{}, {"revision": "r2"}]
