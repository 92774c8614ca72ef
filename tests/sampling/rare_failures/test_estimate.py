"""`rare_failure_rate`, against exact rates and on bad input."""

import numpy as np
import pytest
from error_models import stim_circuit
from plain.splitting import failure_rate
from rare_models import Majority, cases, hasty, line, lopsided_line, marked_model

import qudec
from qudec import rare_failure_rate
from qudec.sampling.rare_failures import outcome_lists
from qudec.sampling.rare_failures.interval import combined
from qudec.sampling.rare_failures.splitter import Run
from qudec.sampling.rare_failures.tuning import REVISION

SHORT = line(3, [1e-3] * 5)


@pytest.mark.parametrize("name", cases())
def test_the_estimate_meets_the_exact_rate(name):
    model, decoder = cases()[name]()
    result = rare_failure_rate(model, decoder, runs=2, seed=1)
    assert result.rate == pytest.approx(failure_rate(model, decoder), rel=0.35, abs=0)
    assert result.low < result.rate < result.high


@pytest.mark.parametrize("hot", [(), (0, 8, 17)])
def test_failures_that_need_a_fault_off_the_path_are_found_at_very_weak_noise(hot):
    """They are 30% and 15% of the rate."""
    model, decoder = hasty(hot)
    result = rare_failure_rate(model, decoder, runs=16, seed=1)
    assert np.median(result.rates) == pytest.approx(failure_rate(model, decoder), rel=0.1, abs=0)


@pytest.mark.parametrize("p", [1e-3, 2e-4])
def test_a_rare_error_that_no_check_sees_sets_the_rate_of_a_biased_code(p):
    checks = np.eye(6, 7, dtype=int) - np.eye(6, 7, 1, dtype=int)
    code = qudec.CSSCode(x_checks=checks, z_checks=np.zeros((1, 7), int), dimension=3)
    result = rare_failure_rate(qudec.error_model(code, qudec.BiasedNoise(p, bias=1e5)), seed=1)
    assert (result.status, result.fewest_faults) == ("ok", 1)
    assert result.rate == pytest.approx(7e-5 * p, rel=0.01)
    assert result.low < 7e-5 * p < result.high


@pytest.mark.parametrize("most_listed", [1 << 17, 0], ids=["listed", "drawn"])
@pytest.mark.parametrize("seed", range(12))
def test_rates_that_span_ten_decades_meet_enumeration(seed, most_listed, monkeypatch):
    monkeypatch.setattr(outcome_lists, "MOST_LISTED", most_listed)
    model = lopsided_line(seed)
    decoder = qudec.make_decoder("exact", model)
    result = rare_failure_rate(model, decoder, runs=4, seed=1)
    assert result.rate == pytest.approx(failure_rate(model, decoder), rel=0.25, abs=0)


def test_one_fatal_pair_is_found_among_millions():
    """Two of three rare faults, on a path of their own beside a large circuit."""
    circuit = stim_circuit("surface_code:rotated_memory_z", 7, 1e-6).detector_error_model(
        decompose_errors=True
    )
    a, b = circuit.num_detectors, circuit.num_detectors + 1
    path = f"error(1e-7) D{a} L0\nerror(1e-7) D{a} D{b}\nerror(1e-7) D{b}\n"
    result = rare_failure_rate(qudec.ErrorModel.from_text(path + str(circuit)), runs=2, seed=1)
    assert (result.rate, result.fewest_faults) == (pytest.approx(3e-14, rel=0.3, abs=0), 2)


def test_runs_that_agree_exactly_still_allow_for_one_that_does_not():
    assert combined([Run(1.6e-9, 2, 0)] * 16).high == pytest.approx(1.7e-9, 1e-9, abs=0)


def test_a_name_a_class_and_an_object_give_the_same_runs_and_more_runs_extend_them():
    decoder = qudec.make_decoder("belief-cluster", SHORT, sweeps=3)

    class Wrapped:
        predict_batch = decoder.predict_batch

    named = rare_failure_rate(SHORT, "belief-cluster", runs=3, seed=2, sweeps=3)
    assert (named.fewest_faults, named.runs, len(set(named.rates))) == (3, 3, 3)
    assert (
        rare_failure_rate(SHORT, type(decoder), runs=2, seed=2, sweeps=3).rates == named.rates[:2]
    )
    assert rare_failure_rate(SHORT, Wrapped(), runs=2, seed=2).rates == named.rates[:2]
    assert rare_failure_rate(SHORT, decoder, runs=2, seed=3).rates != named.rates[:2]


def test_a_rate_below_the_smallest_number_is_not_ok():
    result = rare_failure_rate(line(2, [1e-200] * 3), runs=1, seed=1)
    assert (result.rate, result.status, result.fewest_faults) == (0, "no failures", 2)


class Zeros:
    def __init__(self, model):
        self.width = model.num_observables

    def predict_batch(self, detectors):
        return np.zeros((len(detectors), self.width), int)


@pytest.mark.parametrize(
    "model",
    [
        marked_model(3, 2, 0, [(0.1, [{0: 1, 1: 1}], None, -1)]),
        marked_model(3, 1, 1, [(0.1, [{0: 1}], None, -1)]),
        marked_model(2, 0, 1, []),
        line(3, [0.0] * 5),
    ],
    ids=["no observables", "no fault on the observable", "no faults", "no noise"],
)
def test_a_model_that_never_fails_gets_a_bound(model):
    result = rare_failure_rate(model, Zeros, runs=4, seed=1)
    assert (result.rate, result.low, result.status) == (0, 0, "no failures")
    assert result.fewest_faults is None
    assert 0 < result.high < 1e-3


def test_a_decoder_that_always_fails_has_a_rate_of_one_from_no_faults():
    class Wrong(Zeros):
        def predict_batch(self, detectors):
            return super().predict_batch(detectors) + 1

    result = rare_failure_rate(line(2, [0.0] * 3), Wrong, runs=4, seed=1)
    assert (result.rate, result.high, result.fewest_faults) == (1, 1, 0)
    assert 0.9 < result.low < 1


@pytest.mark.parametrize(
    ("arguments", "advice"),
    [
        ({"runs": 0}, "runs"),
        ({"seed": -1}, "seed"),
        ({"decoder": "beleif-cluster"}, "Did you mean"),
        ({"decoder": 3}, "predict_batch"),
        ({"decoder": Majority(SHORT), "sweeps": 3}, "set up already"),
        ({"decoder": qudec.make_decoder("auto", line(3, [0.1] * 4))}, "does not fit"),
    ],
)
def test_bad_arguments_are_refused(arguments, advice):
    with pytest.raises((TypeError, ValueError), match=advice):
        rare_failure_rate(SHORT, **arguments)


@pytest.mark.parametrize(
    ("rates", "status"),
    [
        ([1], "too few runs"),
        ([1, 1.1, 0.9], "too few runs"),
        ([1, 1.1, 0.9, 1.2], "ok"),
        ([1] * 14 + [20, 30], "uneven runs"),
        ([0] * 15 + [1], "uneven runs"),
        ([0] * 16, "no failures"),
    ],
)
def test_the_status_says_when_a_few_runs_carry_the_mean(rates, status):
    result = combined([Run(1e-200 * rate, 2, 0) for rate in rates])
    assert result.status == status
    assert bool(result.note) == (status != "ok")


@pytest.mark.parametrize(
    ("lineages", "faults", "needed"),
    [
        *((1.7, 3, 128), (1.7, 6, 128), (8, 2, 16), (20, 2, 4), (20, 4, 16), (20, 5, 32)),
        *((150, 3, 16), (200, 8, 4), (None, 2, 4), (None, 6, 16)),
    ],
)
def test_runs_with_few_lineages_must_be_many_however_well_they_agree(lineages, faults, needed):
    runs = [Run(1e-9 * (1 + number % 2 / 10), faults, 0, lineages) for number in range(needed)]
    fewer = combined(runs[1:])
    assert (fewer.status, combined(runs).status) == ("too few runs", "ok")
    assert f"needs {needed} runs" in fewer.note


def test_four_runs_of_direct_sampling_are_enough():
    assert combined([Run(0.02 + number / 1000, 6, 6000, 120) for number in range(4)]).status == "ok"


def test_a_few_deep_runs_on_the_torus_are_not_ok():
    """Their mean is usually too low, and they often agree."""
    model = qudec.error_model(qudec.ToricCode(12, 3), qudec.IndependentNoise(3e-3))
    result = rare_failure_rate(model, "hdrg", runs=4, seed=1)
    assert result.status != "ok"
    assert "128" in result.note


@pytest.mark.parametrize("runs", [32, 64])
def test_the_interval_of_a_deep_point_allows_for_one_huge_run_in_200(runs):
    random = np.random.default_rng(1)
    samples = random.lognormal(-0.125, 0.5, (500, runs))
    samples *= np.where(random.random(samples.shape) < 1 / 200, 61, 1) / 1.3
    results = [combined([Run(1e-15 * rate, 5, 0, 9) for rate in sample]) for sample in samples]
    covered = [each.low < 1e-15 < each.high for each in results if each.status == "ok"]
    assert len(covered) > 300
    assert np.mean(covered) > 0.9


def test_a_few_runs_that_all_miss_a_weak_spot_are_not_ok():
    """The first guess alone has rare weak spots, as a user's decoder may."""
    model = qudec.error_model(qudec.RotatedCode(13, 2), qudec.DepolarizingNoise(1e-3))
    result = rare_failure_rate(model, qudec.make_decoder("auto", model, effort=0), runs=4, seed=8)
    assert result.status != "ok"
    assert "32" in result.note


@pytest.mark.parametrize(("runs", "spread"), [(4, 0.3), (8, 0.6), (16, 0.3), (16, 0.9), (64, 1.3)])
def test_the_intervals_that_are_ok_cover_the_mean_of_skewed_runs(runs, spread):
    samples = np.random.default_rng(1).lognormal(-(spread**2) / 2, spread, (1000, runs))
    results = [combined([Run(1e-9 * rate, 2, 0) for rate in sample]) for sample in samples]
    covered = [each.low < 1e-9 < each.high for each in results if each.status == "ok"]
    assert len(covered) > 500
    assert np.mean(covered) > 0.92


def test_the_interval_allows_for_large_runs_that_a_sample_may_lack():
    """Here one run in twelve meets a weak spot of the decoder."""
    random = np.random.default_rng(1)
    samples = random.lognormal(-0.08, 0.4, (5000, 16))
    samples *= np.where(random.random(samples.shape) < 1 / 12, 5, 1) / (4 / 3)
    results = [combined([Run(1e-9 * rate, 2, 0) for rate in sample]) for sample in samples]
    assert np.mean([each.low < 1e-9 < each.high for each in results if each.status == "ok"]) > 0.9


@pytest.mark.parametrize(("length", "rate"), [(3, 1.111111e-06), (5, 1.880110e-09)])
def test_a_change_to_a_seeds_runs_raises_the_revision(length, rate):
    """Only runs of this revision can be replayed. The longer line starts from injected faults."""
    result = rare_failure_rate(line(3, [1e-3] * length), Majority, runs=1, seed=1)
    assert (REVISION, result.rate) == (6, pytest.approx(rate, rel=1e-6, abs=0))


def test_a_run_does_not_depend_on_how_the_processor_rounds_a_logarithm(monkeypatch):
    """Even rates give many shots the same gain, up to the last digit."""
    model = qudec.error_model(qudec.RotatedCode(5, 5), qudec.ShiftNoise(1e-4))
    expected, exact = rare_failure_rate(model, runs=1, seed=5).rate, np.log

    def rough(values):
        is_odd = np.asarray(values, float).view(np.int64) % 2
        return exact(values) * (1 + 2.0**-52 * is_odd)

    monkeypatch.setattr(np, "log", rough)
    assert rare_failure_rate(model, runs=1, seed=5).rate == pytest.approx(expected, 1e-9, abs=0)
