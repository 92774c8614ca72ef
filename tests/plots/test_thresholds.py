import pytest
from drawn import heights, legend
from synthetic_run import CIRCUIT, DEPOLARIZING, SyntheticRun

from qudec.plots.common.experiment import ExperimentKey
from qudec.plots.thresholds.by_dimension import thresholds_against_d


@pytest.fixture
def run(tmp_path):
    return SyntheticRun(tmp_path)


def draw(run, code, noise):
    return thresholds_against_d(run.results(), ExperimentKey(code, noise))


def test_series_of_other_rounds_get_their_own_line_and_other_codes_none(run):
    run.add_fit("belief-cluster", 3, 0.0116, study="a", **CIRCUIT)
    run.add_fit("belief-cluster", 3, 0.009, study="b", **CIRCUIT | {"noise_options": {"rounds": 9}})
    run.add_fit("belief-cluster", 3, 0.23, study="c", **DEPOLARIZING)
    drawing = draw(run, "rotated", "circuit")
    (axes,) = drawing.figure.axes
    assert legend(drawing) == ["Belief-cluster, rounds=L", "Belief-cluster, rounds=9"]
    assert heights(axes, "D") + heights(axes, "<") == pytest.approx([1.16, 0.9])
    assert "hashing" not in drawing.caption


def test_depolarizing_noise_is_set_against_its_own_bound(run):
    run.add_fit("belief-cluster", 2, 0.179, **DEPOLARIZING)
    thresholds, shares = draw(run, "rotated", "depolarizing").figure.axes
    assert heights(thresholds, "_") == pytest.approx([18.93], abs=0.005)
    assert heights(shares, "D") == pytest.approx([17.9 / 18.93], abs=0.0005)


def test_a_users_model_has_no_bound_and_its_decades_a_log_axis(run):
    own = {"code": "mine:build", "noise": "custom"}
    run.add_fit("belief-cluster", 2, 0.001, error=1e-4, **own)
    run.add_fit("belief-cluster", 7919, 0.5, **own)
    run.add_rates("belief-cluster", "belief-cluster", 5, {(8, 0.1): 0, (16, 0.1): 0}, **own)
    drawing = draw(run, **own)
    assert [axes.get_yscale() for axes in drawing.figure.axes] == ["log"]
    assert "model mine:build" in drawing.caption
    assert "no threshold could be fitted at d = 5" in drawing.caption


def test_each_bias_is_set_against_its_own_bound(run):
    run.add_biased("xzzx", {0.5: 0.17, "inf": 0.45})
    _, shares = draw(run, "xzzx", "biased").figure.axes
    both = sorted(heights(shares, "D") + heights(shares, "<"))
    assert both == pytest.approx([17 / 18.93, 0.9], abs=0.0005)


def test_the_two_memories_share_a_figure_and_say_what_p_is(run):
    for name, options in (("z", {}), ("x", {"basis": "x"})):
        noise = {"noise": "decoherence", "noise_options": options | {"dephasing_ratio": 0.5}}
        run.add_fit("belief-cluster", 3, 0.004, error=1e-4, study=name, code="rotated", **noise)
    drawing = draw(run, "rotated", "decoherence")
    assert legend(drawing) == ["Belief-cluster, X memory", "Belief-cluster, Z memory"]
    assert drawing.figure.axes[0].get_ylabel() == "Step time over T₁ at threshold (%)"
    assert "T₁/Tφ = 0.5" in drawing.caption
