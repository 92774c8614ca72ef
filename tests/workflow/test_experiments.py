"""The keys `code`, `noise`, `model` and `measure: entropy`."""

import csv

import pytest
from workflow_runs import ROOT, study

import qudec
from qudec.cli import main
from qudec.sampling.method import Method
from qudec.sampling.window.auto import find_window
from qudec.workflow.config.loading import load_config, parse_config

MODELS = """
import qudec

def loud(d, size, p):
    return qudec.error_model(qudec.RotatedCode(size, d), qudec.IndependentNoise(100 * p))

def repetition(d, size, p):
    import stim

    return stim.Circuit.generated(
        "repetition_code:memory", distance=size, rounds=2, before_round_data_depolarization=p
    )

def broken(d, size, p):
    return 1 / 0
"""


@pytest.fixture
def own_models(tmp_path, monkeypatch):
    (tmp_path / "own_models.py").write_text(MODELS)
    monkeypatch.syspath_prepend(tmp_path)


def parsed(**changes):
    return parse_config({"studies": {"a": study(decoder="belief-cluster") | changes}})


def sampled(capsys, flags):
    assert main(["sample", *flags.split()]) == 0
    return list(csv.DictReader(capsys.readouterr().out.splitlines()))


@pytest.mark.parametrize(
    ("changes", "advice"),
    [
        ({"code": "rotatd"}, "Did you mean 'rotated'"),
        ({"noise": "depolarising"}, "Did you mean 'depolarizing'"),
        ({"noise": {"rounds": 3}}, "'name' is missing"),
        ({"noise": {"name": "phenomenological", "round": 3}}, "Did you mean 'rounds'"),
        ({"noise": {"name": "phenomenological", "rounds": "L/2"}}, "or L, 2L"),
        ({"noise": {"name": "phenomenological", "rounds": 0}}, "rounds must be"),
        ({"noise": {"name": "phenomenological", "measurement_ratio": 10}}, "measurement_ratio"),
        ({"code": "colour", "sizes": [4]}, "odd"),
        ({"decoder": "hdrg", "code": "planar"}, "Use belief-cluster"),
        ({"decoder": "worm", "noise": "depolarizing"}, "Use belief-cluster"),
        ({"decoder": "exact", "code": "rotated", "sizes": [3, 41]}, "GB|GiB"),
        ({"max_failures": 0}, "whole number from 1"),
        ({"model": "own_models:loud", "code": "rotated"}, "takes the place of"),
        ({"model": "own_models:missing"}, "Cannot load model"),
        ({"model": "own_models:broken"}, "ZeroDivisionError"),
    ],
)
def test_a_study_that_cannot_run_is_refused_with_the_fix(own_models, changes, advice):
    with pytest.raises(ValueError, match=advice):
        parsed(**changes)


def test_one_meaning_has_one_spelling():
    name = "phenomenological"
    assert parsed(noise=name) == parsed(
        noise={"name": name, "rounds": "1L", "measurement_ratio": 1}
    )
    assert parsed(code="toric", noise="independent") == parsed()
    config = parsed(code="planar", noise={"name": name, "rounds": "2 * L"}, max_failures="1e2")
    assert parse_config(config.as_dict()) == config


@pytest.mark.parametrize("preset", ["memory", "smoke"])
def test_a_preset_is_a_valid_config(preset):
    assert load_config([ROOT / f"presets/{preset}.yaml"]).studies


def test_sample_counts_what_the_library_does_on_a_circuit(capsys):
    flags = "--code rotated --noise circuit --rounds 2L --dimension 3 --size 3 --p 0.01"
    (row,) = sampled(capsys, f"--decoder belief-cluster {flags} --shots 700 --seed 1")
    model = qudec.error_model(qudec.RotatedCode(3, 3), qudec.CircuitNoise(0.01, rounds=6))
    detectors, observables = model.sample(700, seed=1)
    predicted = qudec.make_decoder("belief-cluster", model).predict_batch(detectors)
    assert int(row["failures"]) == (predicted != observables).any(axis=1).sum() > 0
    assert (row["code"], row["noise"], row["rounds"]) == ("rotated", "circuit", "6")


def test_sample_gives_the_mean_entropy_and_its_standard_error(capsys):
    flags = "--code rotated --dimension 3 --size 5 --p 0.15 --shots 700 --seed 1"
    (row,) = sampled(capsys, f"--measure entropy {flags}")
    model = qudec.error_model(qudec.RotatedCode(5, 3), qudec.IndependentNoise(0.15))
    entropies = qudec.make_decoder("exact", model).entropies(model.sample(700, seed=1)[0])
    assert float(row["entropy"]) == pytest.approx(entropies.mean())
    assert float(row["entropy_error"]) == pytest.approx(entropies.std(ddof=1) / 700**0.5)
    assert "failures" not in row


@pytest.mark.parametrize(
    ("experiment", "dimension", "sizes", "crossing"),
    [
        ({"model": "own_models:loud"}, 2, [5, 11], 0.001),
        ({"code": "rotated", "noise": "circuit"}, 3, [3, 5], 0.0116),
        ({"code": "rotated", "noise": "depolarizing"}, 7, [5, 11], 0.3),
    ],
)
def test_a_pilot_finds_the_crossing_of_any_model(
    own_models, experiment, dimension, sizes, crossing
):
    method = Method.create(decoder="belief-cluster", **experiment)
    window = find_window(method, dimension, sizes, seed=1)
    assert window.status == "ok"
    for rates in window.rates.values():
        assert crossing / 4 < rates[0] < crossing < rates[-1] < 2 * crossing


def test_counts_and_entropies_go_to_tables_of_their_own(folder):
    pytest.importorskip("stim")
    (folder.path / "own_models.py").write_text(MODELS)
    entropy = {"measure": "entropy", "code": "rotated", "dimensions": 2, "sizes": 3, "shots": 50}
    own = study(decoder="belief-cluster", model="own_models:repetition", dimensions=2, sizes=3)
    folder.configure(entropy=entropy | {"p": 0.1}, own=own).snakemake()
    assert folder.column("study", "results/entropy.csv") == {"entropy"}
    assert {(row["study"], row["code"], row["noise"]) for row in folder.table()} == {
        ("own", "own_models:repetition", "custom")
    }
