import csv
from pathlib import Path

import pytest
from synthetic_run import DEPOLARIZING, ROTATED, SyntheticRun

from qudec import hashing_threshold
from qudec.paper.claims import CLAIMS, judge, write_claims

YES, NO, OPEN, NOT_RUN = "reproduced", "differs", "undecided", "not run"


@pytest.fixture
def run(tmp_path):
    return SyntheticRun(tmp_path)


def verdict(run, claim):
    return judge(run.results())[claim].verdict


def written(run):
    path = run.directory / "claims.csv"
    write_claims(*run.write(), path)
    return list(csv.DictReader(path.read_text(encoding="utf-8").splitlines()))


def test_data_that_match_the_paper_reproduce_every_claim(run):
    rows = written(run.add_paper())
    assert list(rows[0])[:4] == ["claim", "paper", "measured", "verdict"]
    assert {row["id"]: row["verdict"] for row in rows} == {claim.id: YES for claim in CLAIMS}
    assert rows[0]["measured"] == "8.40% (8.30 to 8.50)"


def test_a_study_without_a_fit_leaves_its_claim_undecided(run):
    run.add_rates("hdrg", "hdrg", 2, {(8, 0.1): 0.2, (16, 0.1): 0.3})
    assert verdict(run, "hdrg-qubit") == OPEN


def test_without_data_each_claim_says_what_it_needs(run):
    *simulated, exact, conjecture = written(run)
    simulated.append(conjecture)
    assert {(row["verdict"], row["measured"], row["note"][:5]) for row in simulated} == {
        (NOT_RUN, "", "Needs")
    }
    assert (exact["id"], exact["verdict"]) == ("hashing-qubit", YES)


@pytest.mark.parametrize(
    ("claim", "decoder", "d", "value", "error", "expected"),
    [
        ("hdrg-qubit", "hdrg", 2, 0.0853, 0.001, YES),
        ("hdrg-qubit", "hdrg", 2, 0.0856, 0.001, NO),
        ("hdrg-qubit", "hdrg", 2, 0.084, 0.005, OPEN),
        ("hdrg-plateau", "hdrg", 7919, 0.187, 0.001, YES),
        ("hdrg-plateau", "hdrg", 7919, 0.192, 0.001, NO),
        ("hdrg-plateau", "hdrg", 7919, 0.192, 0.005, OPEN),
        ("hdrg-plateau", "hdrg", 7919, 0.18, 0.02, OPEN),
        ("hdrg-plateau", "hdrg", 19, 0.18, 0.001, NOT_RUN),
        ("percolation-plateau", "percolation", 7919, 0.16, 0.001, NO),
        ("percolation-qubit", "percolation", 2, 0.3, 0.001, NO),
    ],
)
def test_a_value_agrees_only_if_near_and_precise(run, claim, decoder, d, value, error, expected):
    assert verdict(run.add_fit(decoder, d, value, error=error), claim) == expected


@pytest.mark.parametrize(
    ("claim", "cells", "expected"),
    [
        ("hdrg-nu", {"nu": 1.5}, NO),
        ("hdrg-nu", {"nu_error": 0.2}, OPEN),
        ("hdrg-mu", {"mu": 1.0}, NO),
        ("hdrg-mu", {"mu_determined": "no"}, OPEN),
        ("hdrg-mu", {"mu": 3.0, "mu_determined": "no"}, OPEN),
    ],
)
def test_an_exponent_is_judged_only_where_the_data_fix_it(run, claim, cells, expected):
    assert verdict(run.add_fit("hdrg", 2, 0.084, cells=cells), claim) == expected


@pytest.mark.parametrize(
    ("values", "rises", "falls"),
    [
        ((0.1, 0.12, 0.1195), YES, NO),
        ((0.1, 0.12, 0.11), NO, NO),
        ((0.12, 0.11, 0.1), NO, YES),
        ((0.1, 0.1005, 0.1), OPEN, OPEN),
        ((0.1, 0.12), NOT_RUN, NOT_RUN),
    ],
)
def test_a_trend_is_refuted_only_by_a_resolved_pair(run, values, rises, falls):
    for d, value in enumerate(values, start=3):
        run.add_fit("hdrg", d, value).add_fit("percolation", d, value)
    assert (verdict(run, "hdrg-rises"), verdict(run, "percolation-falls")) == (rises, falls)


def test_one_dimension_above_percolation_refutes_the_bound(run):
    run.add_fit("hdrg", 3, 0.11).add_fit("percolation", 3, 0.27)
    assert verdict(run, "hdrg-under-percolation") == YES
    run.add_fit("hdrg", 7919, 0.185).add_fit("percolation", 7919, 0.18)
    assert verdict(run, "hdrg-under-percolation") == NO


@pytest.mark.parametrize(
    ("p", "small", "large", "expected"),
    [(0.5, 0.2, 0.01, YES), (0.5, 0, 0, YES), (0.5, 0.5, 0.9, NO), (0.1, 0, 0, NOT_RUN)],
)
def test_a_failed_fit_alone_does_not_rule_out_qubit_percolation(run, p, small, large, expected):
    run.add_rates("qubits", "percolation", 2, {(16, p): small, (64, p): large})
    assert verdict(run, "percolation-qubit") == expected


@pytest.mark.parametrize(
    ("gain", "hurts", "helps"), [(0.01, NO, YES), (-0.01, YES, NO), (0.001, OPEN, OPEN)]
)
def test_initialization_is_compared_with_plain_hdrg(run, gain, hurts, helps):
    for d in (3, 7):
        run.add_fit("hdrg", d, 0.12)
        run.add_fit("enhanced-hdrg", d, 0.12 + gain, options={"depth": [1, 0]})
    assert verdict(run, "initialization-hurts-3") == hurts
    assert verdict(run, "initialization-helps") == helps


@pytest.mark.parametrize(("depth", "expected"), [([2, 1], NO), ([1, 0], NOT_RUN)])
def test_the_enhanced_plateau_is_judged_at_the_papers_depth(run, depth, expected):
    run.add_fit("enhanced-hdrg", 7919, 0.258, options={"depth": depth})
    assert verdict(run, "enhanced-plateau") == expected


@pytest.mark.parametrize(("share", "expected"), [(0.70, YES), (0.74, NO)])
def test_sdrg_is_judged_by_its_mean_share(run, share, expected):
    for d in (3, 5, 7):
        run.add_fit("sdrg", d, share * hashing_threshold(d), options={"rounds": 5})
    assert verdict(run, "sdrg-share") == expected


@pytest.mark.parametrize(("power", "expected"), [(2.1, YES), (2.5, NO)])
def test_run_time_is_fitted_against_size(run, power, expected):
    run.add_fit("hdrg", 2, 0.084, seconds=lambda size: 1e-7 * size**power)
    finding = judge(run.results())["hdrg-time-size"]
    assert (finding.verdict, finding.measured) == (expected, f"L^{power:.2f}")


@pytest.mark.parametrize(
    ("p", "factor", "expected"), [(0.08, 1.4, YES), (0.08, 2, NO), (0.1, 1, NOT_RUN)]
)
def test_run_time_is_compared_across_dimensions_at_one_point(run, p, factor, expected):
    run.add_rates("timing", "hdrg", 2, {(64, 0.08): 0.1}, seconds=lambda _: 1e-4)
    run.add_rates("timing", "hdrg", 7919, {(64, p): 0}, seconds=lambda _: factor * 1e-4)
    assert verdict(run, "hdrg-time-dimension") == expected


@pytest.mark.parametrize(
    ("shares", "expected"),
    [
        ({2: (0.99, 0.01), 3: (0.99, 0.01)}, YES),
        ({3: (0.99, 0.01), 19: (0.9, 0.1)}, YES),
        ({2: (0.99, 0.01)}, OPEN),
        ({2: (0.99, 0.01), 3: (1, 0.03)}, OPEN),
        ({3: (0.99, 0.01), 5: (0.975, 0.01)}, OPEN),
        ({3: (0.99, 0.01), 5: (0.96, 0.01)}, NO),
        ({3: (1.1, 0.05)}, NO),
    ],
)
def test_the_conjecture_needs_a_precise_qudit_and_no_miss(run, shares, expected):
    for d, (share, error) in shares.items():
        bound = hashing_threshold(d)
        run.add_fit("entropy", d, share * bound, error=error * bound, **ROTATED)
    assert verdict(run, "hashing-conjecture") == expected


def test_only_the_exact_entropy_under_the_papers_noise_tests_the_conjecture(run):
    bound = hashing_threshold(3)
    run.add_fit("exact", 3, bound, **ROTATED)
    run.add_fit("entropy", 3, bound, study="cut", options={"states": 300}, **ROTATED)
    run.add_fit("entropy", 3, bound, study="other", **DEPOLARIZING)
    assert judge(run.results())["hashing-conjecture"].note.startswith("Needs")
    run.add_fit("entropy", 3, 0.99 * bound, options={"states": None}, **ROTATED)
    finding = judge(run.results())["hashing-conjecture"]
    assert finding.measured == "0.990 (0.984 to 0.996) at d = 3"
    assert "excludes equality at d = 3" in finding.note


def test_the_manual_gives_the_rule_of_every_claim():
    manual = (Path(__file__).parents[2] / "docs/figures.md").read_text(encoding="utf-8")
    assert [claim.id for claim in CLAIMS if f"`{claim.id}`" not in manual] == []


@pytest.mark.parametrize(("value", "excluded"), [(0.1805, False), (0.187, True)])
def test_a_near_value_says_when_its_interval_excludes_the_papers(run, value, excluded):
    finding = judge(run.add_fit("hdrg", 7919, value).results())["hdrg-plateau"]
    assert (finding.verdict, "excludes" in finding.note) == (YES, excluded)
