import pytest
from synthetic_run import SyntheticRun

from qudec.report.attention import attention

FLAT = {(8, 0.1): 0, (16, 0.1): 0}


@pytest.fixture
def run(tmp_path):
    return SyntheticRun(tmp_path)


def steps(run):
    results = run.results()
    items = attention(results.thresholds, results.suppression)
    return [(item.study, item.places, item.concern.step) for item in items]


@pytest.mark.parametrize(
    ("cells", "step"),
    [
        ({"direction": "lower"}, "Add lower values of p."),
        ({"direction": "higher"}, "Add higher values of p."),
        (
            {"direction": "between", "bracket_low": 0.002, "bracket_high": 0.005},
            "Add values of p between 0.002 and 0.005.",
        ),
    ],
)
def test_a_missing_threshold_says_where_to_look_once_for_all_its_dimensions(run, cells, step):
    for d in (2, 3):
        run.add_rates("mine", "hdrg", d, FLAT, cells=cells)
    assert steps(run) == [("mine", ["d = 2", "d = 3"], step)]


def test_only_weak_fits_need_attention(run):
    run.add_fit("hdrg", 2, 0.084, study="sound")
    run.add_fit("hdrg", 2, 0.084, study="two", sizes=(8, 16))
    run.add_fit("hdrg", 2, 0.084, study="poor", cells={"quality": "poor"})
    run.add_fit("hdrg", 2, 0.084, study="wide", error=0.01)
    assert [study for study, _, step in steps(run) if "size" in step] == ["two", "poor", "wide"]


def test_a_crossing_in_doubt_names_the_size_to_add(run):
    run.add_fit("hdrg", 19, 0.165, study="small", cells={"size_to_add": 64})
    run.add_rates("falling", "hdrg", 2, FLAT, cells={"status": "no threshold", "size_to_add": 32})
    assert steps(run) == [
        ("falling", ["d = 2"], "Add L = 32 to sizes, or set max_size to 32 or more."),
        ("small", ["d = 19"], "Add L = 64 to sizes, or set max_size to 64 or more."),
    ]


def test_a_study_of_suppression_is_not_asked_for_a_threshold(run):
    ((study, places, step),) = steps(run.add_suppression("far", 3, {0.001: None, 0.003: 5}))
    assert (study, places) == ("far", ["d = 3 at p = 0.1%"])
    assert step.startswith("Raise shots")
