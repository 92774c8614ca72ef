import math
import runpy
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from known_overheads import NO_FITS, estimates, overhead, points, rows, size_needed
from scipy.optimize import brentq

from qudec.analysis.rates import failure_rates
from qudec.analysis.suppression.offset_fit import fit_round_error
from qudec.analysis.suppression.table import fit_suppression
from qudec.tables.export.latex import write_overhead_latex
from qudec.tables.stored.frames import read_table, write_table

pytestmark = pytest.mark.filterwarnings("error")

COVERAGE = runpy.run_path(str(Path(__file__).parents[2] / "benchmarks" / "overhead_coverage.py"))


def test_an_overhead_is_the_least_odd_size_and_survives_its_file(tmp_path):
    table = overhead(rows(3, [0.002]))
    write_table(table, tmp_path / "overhead.csv")
    (row,) = read_table(tmp_path / "overhead.csv", "overhead").to_dict("records")
    assert 19 < size_needed(3, 0.002) < 21
    assert row["size_low"] <= row["size"] == 21 <= row["size_high"]
    assert row["size_low"] < row["size_high"]
    assert (row["per_qudit"], row["per_bit"]) == (881, round(881 / math.log2(3), 1))
    assert (row["reach"], row["largest_size"], row["memories"]) == ("extrapolated", 7, "Z only")
    assert "Only the failures of the Z memory" in row["note"]
    write_overhead_latex(table, tmp_path / "overhead.tex")
    assert r"Z only & \textit{881 (" in (tmp_path / "overhead.tex").read_text()


def test_the_failures_of_two_memories_add_up():
    target = 0.05 * 0.1**11 * 1.5  # one memory reaches it at L = 21, but not two
    z, x = rows(3, [0.002]), rows(3, [0.002], basis="x", study="x")
    assert overhead(z, target=target)["size"].tolist() == [21]
    (row,) = overhead(z, x, target=target).to_dict("records")
    assert (row["size"], row["memories"], row["study"]) == (23, "X and Z", "memory+x")


def test_a_memory_that_lacks_failures_gives_the_other_no_overhead():
    z, x = rows(3, [0.002, 0.004]), rows(3, [0.002], basis="x", shots=100)
    table = overhead(z, x, rows(2, [0.002])).set_index(["d", "p"])
    assert table.loc[(3, 0.002), "status"] == "too few failures"
    assert "In the X memory" in table.loc[(3, 0.002), "note"]


def test_a_memory_that_is_known_to_fail_far_less_is_added_without_its_own_lambda():
    z, x = rows(3, [0.002], shots=10**7), rows(3, [0.002], basis="x", shots=10**7)
    for row, failures in zip(x, (900, 4, 0), strict=True):
        row["failures"] = failures
    (row,) = overhead(z, x).to_dict("records")
    assert (row["status"], row["memories"], row["largest_size"]) == ("ok", "X and Z", 7)
    assert row["size_low"] <= 21 <= row["size_high"]


def test_a_p_that_scans_of_thresholds_share_by_chance_has_no_rows():
    scans = [rows(d, [0.05], study="scan") for d in (2, 3)]
    assert set(overhead(rows(2, [0.002]), rows(3, [0.002]), *scans)["p"]) == {0.002}


def test_estimates_join_the_counts_and_make_the_overhead_a_measured_one():
    counted, split = rows(3, [0.002]), rows(3, [0.002], (11, 17, 23), study="deep")
    (row,) = overhead(counted, split=split).to_dict("records")
    assert (row["size"], row["size_high"], row["reach"]) == (21, 21, "measured")
    assert (row["sizes"], row["estimated_sizes"]) == ("3 5 7 11 17 23", "11 17 23")
    factors = fit_suppression(points(counted), NO_FITS, estimates(split))
    assert factors["sizes"].tolist() == ["3 5 7 11 17 23"] * 2
    assert factors["lambda"].tolist() == pytest.approx([10, 10], rel=1e-3)
    rates = failure_rates(points(counted), estimates(split)).set_index("L")
    assert rates.loc[[3, 23], "rate_per_round"].tolist() == pytest.approx(
        [5e-4, 5e-14], rel=1e-3, abs=0
    )


def test_estimates_alone_give_lambda_and_those_not_ok_are_left_out():
    split = rows(3, [0.002], (7, 9, 11, 13))
    split[-1] |= {"status": "skewed", "rate": 1e-20, "low": 1e-21, "high": 1e-19}
    (row,) = fit_suppression(points(), NO_FITS, estimates(split)).to_dict("records")
    assert (row["status"], row["sizes"]) == ("ok", "7 9 11")
    assert 7.5 < row["low"] < 10 < row["high"] < 13
    assert "L = 13 is left out" in row["note"]


def test_two_studies_of_the_same_shots_count_them_once():
    once = overhead(rows(3, [0.002], shots=10**7))
    twice = overhead(rows(3, [0.002], shots=10**7), rows(3, [0.002], shots=10**7, study="again"))
    assert twice.drop(columns="study").equals(once.drop(columns="study"))


def test_the_break_even_is_where_a_logical_bit_costs_the_same():
    def cost(d, p):
        return (2 * size_needed(d, p) ** 2 - 1) / math.log2(d)

    table = overhead(rows(2, [0.001]), rows(3, [0.0015, 0.002, 0.003, 0.005, 0.007]))
    row = table.set_index(["d", "p"]).loc[(3, 0.001)]
    truth = brentq(lambda p: cost(3, p) - cost(2, 0.001), 0.001, 0.01) / 0.001
    assert (row["status"], row["break_even_status"]) == ("not run", "ok")
    assert row["break_even"] == pytest.approx(truth, rel=0.02)
    assert row["break_even_low"] < truth < row["break_even_high"]


def test_past_the_values_of_p_that_were_run_the_break_even_is_only_a_limit():
    table = overhead(rows(2, [0.001]), rows(5, [0.001, 0.002], shots=10**12))
    row = table.set_index(["d", "p"]).loc[(5, 0.001)]
    assert (row["break_even_status"], row["break_even_low"]) == ("add a higher p", 2)
    assert row[["break_even", "break_even_high"]].isna().all()


def test_one_memory_is_never_set_against_two():
    qubits = rows(2, [0.001]) + rows(2, [0.001], basis="x")
    assert set(overhead(qubits, rows(3, [0.001, 0.003, 0.006]))["break_even_status"]) == {""}


def test_a_dimension_above_its_threshold_has_a_row_and_no_number():
    table = overhead(rows(2, [0.012]), rows(5, [0.012])).set_index("d")
    assert table["status"].tolist() == ["above threshold", "ok"]
    assert table.loc[2, ["size", "per_bit", "break_even"]].isna().all()


def test_useful_rows_of_lambda_come_first():
    table = fit_suppression(points(rows(2, [0.012]), rows(3, [0.015, 0.002])), NO_FITS)
    assert table["p"].tolist()[0] == 0.002
    assert table["status"].tolist()[-1] == "above threshold"


@pytest.mark.parametrize("law", ["prefactor 1/L", "majority vote"])
def test_the_intervals_cover_curves_that_are_no_exponentials(law):
    sizes, margins = COVERAGE["on_formula"](COVERAGE["LAWS"][law], 8, np.random.default_rng(5))
    assert len(sizes) > 40
    assert len(margins) > 4
    assert np.mean(sizes) >= 0.9
    assert np.mean(margins) >= 0.8


@settings(max_examples=60, derandomize=True, deadline=None)
@given(
    st.dictionaries(
        st.integers(1, 10**6),
        st.tuples(st.integers(1, 10**12), st.floats(0, 1)),
        min_size=2,
        max_size=5,
    )
)
def test_any_counts_give_an_error_per_round_between_zero_and_saturation(lengths):
    shots, rates = np.array(list(lengths.values())).T
    fit = fit_round_error(np.array(list(lengths), float), shots, np.round(shots * rates), 0.5)
    assert 0 <= fit.failures <= 0.5 * fit.shots < math.inf
