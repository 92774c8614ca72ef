"""An experiment that is no memory has a Λ per shot, and nothing that needs a rate per round."""

from known_overheads import NO_FITS, overhead, points, rows

from qudec.analysis.overhead.break_even import break_even
from qudec.analysis.suppression.table import fit_suppression
from qudec.plots.common.experiment import ExperimentKey
from qudec.report.studies import grouped

OPTIONS = '{"basis":"x","experiment":"stability","rounds":"L"}'


def as_stability(memory):
    return [row | {"noise_options": OPTIONS, "rounds": None} for row in memory]


def test_lambda_is_per_shot_and_there_is_no_overhead():
    memory = rows(3, [0.002])
    assert len(overhead(memory)) == 1
    assert overhead(as_stability(memory)).empty
    factors = fit_suppression(points(as_stability(memory)), NO_FITS)
    assert factors["reading"].tolist() == ["per shot"]


def test_the_report_heads_rates_per_shot_and_per_round_apart():
    memory = rows(3, [0.002])
    factors = fit_suppression(points(memory + as_stability(memory)), NO_FITS)
    readings = [{row["reading"] for row in group.rows} for group in grouped(factors)]
    assert sorted(map(list, readings)) == [["per round"], ["per shot"]]


def test_there_is_no_break_even():
    memory = rows(3, [0.002, 0.02], sizes=[3])
    assert len(break_even(points(memory))) == 1
    assert break_even(points(as_stability(memory))).empty


def test_its_title_names_no_memory():
    title = ExperimentKey("rotated", "circuit", OPTIONS).title
    assert title == "rotated code, circuit noise, X basis, stability experiment, rounds=L"
