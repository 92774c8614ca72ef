"""Error budgets agree with what happens when one group's rates are changed."""

import itertools
import math
import re

import numpy as np
import pytest
import stim

import qudec
from qudec.plots.budget import budget_figure
from qudec.sampling.budget.sensitivities import sample_budget

# High rates, where a first-order score is wrong, and every way in which a channel chooses an error.
QUTRITS = """DIMENSION 3
X_ERROR[above one](0.7) 0
DECOHERE[idle](0.3, 0.2) 0 1 2
DEPOLARIZE2(0.15) 0 1
HERALDED_ERASE(0.3) 2
DETECTOR rec[-1]
E[chain](0.2) X1 X2^2
ELSE_CORRELATED_ERROR[chain](0.3) X2
PAULI_TABLE[table](0.75, 0.05, 0, 0.15, 0, 0, 0.02, 0, 0.03) 1 2
Z_ERROR(0.2) 0 1 2
M(0.05) 0 1 2
DETECTOR rec[-3] -rec[-2]
DETECTOR rec[-2] -rec[-1]
OBSERVABLE_INCLUDE(0) rec[-1]
"""
QUBITS = """X_ERROR(0.1) 0 1 2
HERALDED_PAULI_CHANNEL_1(0.1, 0.2, 0.05, 0) 0
DETECTOR rec[-1]
PAULI_CHANNEL_1[biased](0.1, 0.02, 0.3) 1 2
X_ERROR[rare](0.00001) 1
M 0 1 2
DETECTOR rec[-3] rec[-2]
DETECTOR rec[-2] rec[-1]
OBSERVABLE_INCLUDE(0) rec[-1]
"""
REPETITION = "X_ERROR({}) 0 1 2\nM 0 1 2\n" + QUBITS.partition("M 0 1 2\n")[2]


def scaled(text, groups, factor):
    def line(match):
        name, tag, arguments = match.groups()
        if (tag[1:-1] if tag else name) not in groups:
            return match[0]
        values = [factor * float(each) for each in arguments.split(",")]
        if name == "PAULI_TABLE":
            values[0] = 1 - sum(values[1:])
        return f"{name}{tag or ''}({', '.join(map(repr, values))})"

    return qudec.Circuit(re.sub(r"(\w+)(\[[^]\n]*\])?\((.*?)\)", line, text))


def exact_failure_rate(model, decoder):
    """From the chance of every value of the detectors and the one observable."""
    d, width = model.dimension, model.num_detectors + 1
    chances = np.zeros((d,) * width)
    chances.flat[0] = 1
    for (q, generators), table, herald in zip(
        model.faults(), model.table_of, model.heralds, strict=True
    ):
        after = (1 - q) * chances
        for values in itertools.product(range(d), repeat=len(generators)):
            shift = [
                sum(n * each.get(target, 0) for n, each in zip(values, generators, strict=True))
                + (target == herald)
                for target in range(width)
            ]
            share = d ** -len(generators) if table < 0 else model.tables[table][values]
            after += q * share * np.roll(chances, shift, tuple(range(width)))
        chances = after
    shots = np.argwhere(chances > 0)
    return chances[chances > 0] @ (decoder.predict_batch(shots[:, :-1])[:, 0] != shots[:, -1])


def exact_sensitivity(text, groups):
    decoder = qudec.make_decoder("exact", qudec.Circuit(text).error_model())
    low, high = (
        exact_failure_rate(scaled(text, groups, math.exp(step)).error_model(), decoder)
        for step in (-1e-4, 1e-4)
    )
    return math.log(high / low) / 2e-4


@pytest.mark.parametrize(("text", "groups"), [(QUTRITS, 8), (QUBITS, 4)], ids=["d=3", "d=2"])
def test_each_sensitivity_and_their_sum_are_those_of_changed_rates(text, groups):
    budget = sample_budget(qudec.Circuit(text), "exact", {}, 200_000, seed=1)
    assert len(budget.sensitivities) == groups
    checks = [([group], interval) for group, interval in budget.sensitivities.items()]
    for names, (value, low, high) in [*checks, (budget.sensitivities, budget.slope)]:
        assert high - low < 0.06
        assert abs(value - exact_sensitivity(text, names)) <= 0.8 * (high - low) + 1e-9, names
    assert sum(each.value for _, each in checks) == pytest.approx(budget.slope.value)


def test_intervals_cover_with_few_failures_even_for_a_group_that_never_fired():
    circuit = qudec.Circuit(QUBITS)
    runs = [sample_budget(circuit, "exact", {}, 500, seed).sensitivities for seed in range(100)]
    for group in runs[0]:
        truth = exact_sensitivity(QUBITS, [group])
        assert sum(run[group].low <= truth <= run[group].high for run in runs) >= 92


def test_the_table_is_seeded_and_the_same_for_a_circuit_of_stim():
    text = REPETITION.format(0.1)
    table = qudec.error_budget(stim.Circuit(text), "matching", shots=20_000, seed=1)
    assert table.equals(qudec.error_budget(qudec.Circuit(text), "matching", shots=20_000, seed=1))
    assert list(table)[:4] == ["group", "sensitivity", "low", "high"]
    (row,) = table.itertuples()
    assert (row.group, row.share, row.faults_per_shot) == pytest.approx(("X_ERROR", 1, 0.3))
    assert row.low < (6 - 0.6) / (3 - 0.2) < row.high  # the failure rate is 3p² − 2p³


def test_a_channel_that_always_fires_is_held_fixed():
    circuit = qudec.Circuit("X_ERROR[flip](1) 0\n" + REPETITION.format(0.1))
    with pytest.warns(UserWarning, match="line 1: this channel always fires"):
        table = qudec.error_budget(circuit, "exact", shots=5000, seed=1).set_index("group")
    assert table.at["flip", "sensitivity"] == 0
    assert table.at["X_ERROR", "sensitivity"] == pytest.approx(1.93, abs=0.1)


@pytest.mark.parametrize(
    ("circuit", "options", "message"),
    [
        (qudec.Circuit(REPETITION.format(1e-6)), {}, "0 of 1,000 shots failed.*Take 400000 shots"),
        (qudec.Circuit(REPETITION.format(0)), {}, "noise that reaches them"),
        (qudec.Circuit("X_ERROR(0.1) 0\nM 0"), {}, "needs a DETECTOR"),
        (qudec.Circuit(QUBITS), {"patience": 3}, "option 'patience'"),
        ("memory.qstim", {}, "Circuit.from_file"),
    ],
    ids=["no failure", "no noise", "no detector", "an option", "a path"],
)
def test_what_gives_no_budget_is_refused_with_a_fix(circuit, options, message):
    with pytest.raises((TypeError, ValueError), match=message):
        qudec.error_budget(circuit, "auto", shots=1000, seed=1, **options)


def test_the_figure_has_a_bar_for_each_group_and_keeps_a_tag_as_text():
    circuit = qudec.Circuit(QUBITS.replace("biased", "$x^$"))
    budget = sample_budget(circuit, "exact", {}, 2000, seed=1)
    figure = budget_figure(budget)
    figure.draw_without_rendering()
    (axes,) = figure.axes
    assert r"\$x^\$" in [label.get_text() for label in axes.get_yticklabels()]
    widths = [bar.get_width() for bar in axes.patches]
    assert widths == [each.value for each in budget.sensitivities.values()] == sorted(widths)[::-1]
