import pytest
from scipy.stats import binomtest, norm
from synthetic_run import SyntheticRun

from qudec.plots.common.experiment import ExperimentKey
from qudec.plots.common.intervals import two_sigma
from qudec.plots.common.selection import SeriesKey

HDRG = SeriesKey("hdrg", "{}", ExperimentKey("toric", "independent"))


@pytest.fixture
def run(tmp_path):
    return SyntheticRun(tmp_path)


@pytest.mark.parametrize(("events", "shots"), [(0, 50), (1, 50), (300, 1000), (50, 50)])
def test_a_rate_has_wilsons_interval_at_two_sigma(events, shots):
    expected = binomtest(events, shots).proportion_ci(2 * norm.cdf(2) - 1, method="wilson")
    assert two_sigma(events, shots) == pytest.approx((events / shots, *expected), abs=1e-12)


def test_a_decoder_split_over_studies_is_one_series(run):
    run.add_fit("sdrg", 3, 0.11, study="large", sizes=(64, 128)).add_fit("sdrg", 19, 0.2)
    (series,) = run.results().series.values()
    assert {d: crossing.study for d, crossing in series.items()} == {3: "large", 19: "sdrg"}


@pytest.mark.parametrize("names", ["ab", "ba"])
def test_of_two_studies_the_larger_lattice_is_used_and_nothing_is_pooled(run, names):
    run.add_fit("hdrg", 2, 0.085, study=names[0], error=1e-5)
    run.add_fit("hdrg", 2, 0.084, study=names[1], sizes=(128, 256))
    chosen = run.results().series[HDRG][2]
    assert (chosen.threshold.value, chosen.sizes) == (0.084, [128, 256])


def test_a_fitted_study_beats_a_larger_one_without_a_fit(run):
    run.add_fit("hdrg", 2, 0.085).add_rates("big", "hdrg", 2, {(256, 0.1): 1, (512, 0.1): 1})
    assert run.results().series[HDRG][2].study == "hdrg"
