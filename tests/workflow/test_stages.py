"""Jobs that depend on counts: points that stop early, and windows that missed."""

import pytest
from stages import run_stages
from workflow_runs import study

from qudec.sampling.store.shards import Tally
from qudec.sampling.window.extension import MOST_EXTENSIONS
from qudec.workflow.config.loading import parse_config
from qudec.workflow.planning import additions, plan, review
from qudec.workflow.planning.costs import typical_rate
from qudec.workflow.planning.plan import Plan
from qudec.workflow.records import write_window

EARLY = study(sizes=[4, 6], p=[0.02, 0.1], shots=1e9, max_failures=30)


def with_window(rates, **changes):
    """A plan whose pilot chose these error rates."""
    planned = Plan(parse_config({"studies": {"a": study(sizes=[8, 16], p="auto", **changes)}}))
    (series,) = planned.series
    by_size = dict.fromkeys(series.goals, rates)
    write_window(series.sweep.window_path, series.sweep.name, status="ok", seconds=0, rates=by_size)
    return planned, series


def test_the_workflow_stops_points_where_qudec_sample_does_and_tops_them_up(folder):
    flags = "--decoder hdrg --dimension 3 --size 4 6 --p 0.02 0.1 --shots 1e9 --max-failures 60"
    folder.configure(sample=EARLY).snakemake()
    shards = folder.shards()
    folder.configure(sample=EARLY | {"max_failures": 60}).snakemake(cores=1)
    assert folder.text() == folder.qudec("sample", *flags.split())
    assert all("shard-0_shots-0-" not in path.name for path in folder.new_shards(shards))
    assert "Nothing to be done" in folder.snakemake()


def test_short_jobs_side_by_side_end_where_one_pass_does(here, monkeypatch):
    monkeypatch.setattr(plan, "SCOUT_SECONDS", 1e-3)
    for module in ("jobs.packing", "planning.review"):
        monkeypatch.setattr(f"qudec.workflow.{module}.JOB_SECONDS", (0.002, 1.0))
    planned = Plan(parse_config({"studies": {"a": EARLY | {"p": [0.012, 0.1]}}}))
    first, *later = run_stages(here, planned)
    assert first
    assert 1 <= len(later) <= 12
    assert all(job.sweep.rates == (0.012,) for jobs in later for job in jobs)
    (series,) = planned.series
    for store in series.load():
        assert store.tally == series.sweep.method.run(store.point, store.goal)


def test_a_billion_shots_without_a_failure_make_few_jobs(here, monkeypatch):
    seconds_a_shot = 1e-4
    monkeypatch.setattr("qudec.workflow.planning.costs.Costs.of", lambda *_: seconds_a_shot)
    planned = Plan(parse_config({"studies": {"a": EARLY | {"sizes": 4, "p": 0.001}}}))
    (store,) = planned.series[0].load()
    held, stages = next(iter(planned.jobs.values())).portions[0].stop, []
    while held < 10**9:
        monkeypatch.setattr(type(store), "tally", Tally(held))
        reached = review.next_shots(store, seconds_a_shot)
        stages.append(review.job_count((reached - held) * seconds_a_shot))
        held = reached
    assert len(stages) <= 6
    assert sum(stages) <= 150


@pytest.mark.parametrize(
    ("experiment", "crossing"), [({"code": "colour"}, 0.135), ({"noise": "depolarizing"}, 0.23)]
)
def test_shots_are_timed_near_the_crossing_before_the_pilot_has_found_it(
    here, experiment, crossing
):
    own = study(decoder="auto", dimensions=3, sizes=[5, 7], p="auto", **experiment)
    (series,) = Plan(parse_config({"studies": {"a": own}})).series
    assert typical_rate(series.sweep) == pytest.approx(crossing, rel=0.15)


@pytest.mark.parametrize("start", [0.06, 0.14])
def test_a_window_that_missed_is_extended_and_keeps_its_shots(here, start):
    rates = [round(start * 1.03**index, 4) for index in range(11)]
    planned, series = with_window(rates, shots=3000)
    assert len(run_stages(here, planned)) > 1
    points = series.load()
    assert series.is_finished(points)
    assert {store.point.p for store in points} > set(rates)
    fit = additions.fitted_row(series, points)
    assert fit["status"] == "ok"
    assert fit["threshold"] == pytest.approx(0.11, abs=0.012)


def test_a_window_is_extended_only_so_often(here, monkeypatch):
    monkeypatch.setattr(additions, "fitted_row", lambda *_: {"direction": "lower"})
    planned, series = with_window([(100 + index) / 1000 for index in range(11)], shots=10)
    assert len(run_stages(here, planned)) == 1 + MOST_EXTENSIONS
    assert series.is_finished(series.load())
