"""`max_size`: the review adds larger sizes until the crossing settles."""

import shutil

import pytest
from hypothesis import given
from hypothesis import strategies as st
from stages import next_stage, run_stages
from workflow_runs import study

from qudec.sampling.method import Method
from qudec.sampling.window.auto import POINTS_PER_SIZE
from qudec.sampling.window.larger_sizes import next_size, size_within
from qudec.workflow.config.loading import parse_config
from qudec.workflow.jobs.tasks import run_pilot
from qudec.workflow.paths import WINDOWS
from qudec.workflow.planning import additions
from qudec.workflow.planning.expenses import estimate
from qudec.workflow.planning.plan import Plan

# Small lattices are doubted at this d, so the study grows as far as it may.
GROWING = study(dimensions=19, sizes=[4, 8], p="auto", shots=1500, max_size=32)


def planned(entry):
    return Plan(parse_config({"studies": {"a": entry}}))


def finish(here, entry):
    """The series, and the counts of each point."""
    plan = planned(entry)
    for pilot in plan.pilots.values():
        run_pilot(pilot.sweep.as_json(), here / "receipt")
    run_stages(here, plan)
    (series,) = plan.series
    points = series.load()
    assert series.is_finished(points)
    return series, {(store.point.size, store.point.p): store.tally for store in points}


def test_each_added_size_has_its_own_window_and_a_higher_limit_keeps_every_shot(here):
    _, fewer = finish(here, GROWING | {"max_size": 16})
    series, more = finish(here, GROWING)
    assert fewer.items() < more.items()
    rates = series.rates_by_size()
    assert list(rates) == [4, 8, 16, 32]
    assert rates[16][0] < rates[32][0] < 0.163 < rates[32][-1] < rates[16][-1]
    assert {tally.shots for tally in more.values()} == {1500}
    row = additions.fitted_row(series, series.load())
    assert (row["status"], row["size_to_add"]) == ("ok", 64)


def test_a_crossing_that_has_settled_gets_no_larger_size(here):
    rates = [0.06, 0.066, 0.072, 0.078, 0.084, 0.09, 0.096]
    entry = study(decoder="sdrg", dimensions=2, sizes=[8, 16], p=rates, shots=3000, max_size=256)
    series, _ = finish(here, entry)
    assert list(series.rates_by_size()) == [8, 16, 32]
    assert series.rates_by_size()[16] == rates
    assert additions.fitted_row(series, series.load())["note"] == ""


def test_lost_reviews_and_lost_shards_are_made_again_alike(here):
    series, counts = finish(here, GROWING)
    (extension,) = WINDOWS.glob("**/*.*.json")
    extension.unlink()
    assert next_stage(here, planned(GROWING)) == []
    points = series.load()
    assert series.is_finished(points)
    extension.unlink()
    for store in points[::3]:
        shutil.rmtree(store.directory)
    assert finish(here, GROWING)[1] == counts


def test_the_workflow_grows_listed_values_of_p_as_one_process_does(folder, here):
    entry = GROWING | {"p": [0.13, 0.145, 0.16, 0.175, 0.19, 0.205], "max_size": 16}
    assert "Adding L = 16" in folder.configure(a=entry).snakemake(cores=2)
    found = {(int(row["L"]), float(row["p"])): int(row["failures"]) for row in folder.table()}
    assert found == {point: tally.total for point, tally in finish(here, entry)[1].items()}


@pytest.mark.parametrize(
    ("keys", "sizes", "max_size", "size"),
    [
        ({"decoder": "hdrg"}, [8, 16, 32], 256, 64),
        ({"decoder": "hdrg"}, [8, 16, 32], 70, 68),
        ({"decoder": "hdrg"}, [8, 16, 32], 48, 48),
        ({"decoder": "hdrg"}, [8, 16, 32], 32, None),
        ({"decoder": "sdrg"}, [8, 16, 32], 70, 64),
        ({"decoder": "sdrg"}, [8, 16, 32], 60, None),
        ({"decoder": "relay", "code": "colour"}, [3, 5, 7], 10, 9),
        ({"decoder": "belief-cluster", "code": "rotated"}, [5, 9, 13], 20, 17),
    ],
)
def test_an_added_size_suits_the_code_and_the_decoder(keys, sizes, max_size, size):
    assert size_within(Method.create(**keys), 3, sizes, max_size) == size


@given(st.sets(st.integers(2, 500), min_size=1, max_size=6).map(sorted))
def test_the_next_size_is_larger_and_of_the_same_parity(sizes):
    size = next_size(sizes)
    assert sizes[-1] < size <= 2 * sizes[-1] + 2
    assert (size - sizes[-1]) % 2 == 0


@pytest.mark.parametrize(
    ("changes", "advice"),
    [
        ({"max_size": 6}, "lists size 8. Raise max_size"),
        ({"sizes": 8}, "needs two sizes"),
        ({"max_size": 4096}, "past the memory limit of 0.01 GB. Lower max_size"),
    ],
)
def test_a_max_size_that_cannot_work_is_refused_before_any_shot(changes, advice):
    with pytest.raises(ValueError, match=advice):
        parse_config({"studies": {"a": GROWING | changes}, "limits": {"memory_gb": 0.01}})


def test_the_plan_ranges_from_no_added_size_to_all_until_the_study_is_finished(here):
    least, most = estimate(planned(GROWING))[1]
    assert (least.files, most.files) == (2 * POINTS_PER_SIZE, 4 * POINTS_PER_SIZE)
    assert most.seconds > least.seconds
    finish(here, GROWING)
    least, most = estimate(planned(GROWING))[1]
    assert least == most
    assert most.remaining_seconds == 0
