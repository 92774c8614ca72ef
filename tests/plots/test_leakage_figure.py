from pathlib import Path

import pytest
from drawn import heights, legend
from synthetic_run import CIRCUIT, SyntheticRun

from qudec.plots.comparisons.leakage import cost_of_leakage
from qudec.workflow.config.loading import load_config

CASES = {
    "none": ({}, 0.001),
    "heralded": ({"leakage_ratio": 1.0}, 0.002),
    "blind": ({"leakage_ratio": 1.0, "herald_miss": 1.0}, 0.01),
}


def test_studies_that_differ_only_in_their_leakage_share_a_figure(tmp_path):
    run = SyntheticRun(tmp_path)
    for study, (options, rate) in CASES.items():
        noise = CIRCUIT | {"noise_options": {"rounds": "L"} | options}
        for d in (2, 3):
            rates = {(L, p): rate * p * 1500 / L for L in (3, 5) for p in (0.002, 0.004)}
            run.add_rates(study, "auto", d, rates, shots=10**6, **noise)
        if study == "none":
            assert cost_of_leakage(run.results()) is None
    drawing = cost_of_leakage(run.results())
    assert legend(drawing) == ["Leaks at 1·p, blind", "Leaks at 1·p, heralded", "No leakage"]
    by_size, _, _, by_p = drawing.figure.axes
    assert (by_size.get_title("left"), by_p.get_title("left")) == (
        "d = 2, p = 0.4%",
        "d = 3, L = 5",
    )
    assert heights(by_size, "o") == pytest.approx([0.02, 0.012])
    assert heights(by_p, "s") == pytest.approx([0.0012, 0.0024])


def test_the_preset_holds_the_three_cases():
    config = load_config([Path(__file__).parents[2] / "presets/leakage.yaml"])
    noises = [study.method.source.setting(3, 2, 0.001).noise for study in config.studies]
    assert sorted((n.leakage_ratio, n.herald_miss) for n in noises) == [(0, 0), (0.5, 0), (0.5, 1)]
    assert all(study.dimensions == (2, 3, 5) for study in config.studies)
