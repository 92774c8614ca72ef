"""Colour, bicycle and CSS codes: their operators, their schedules and their circuits."""

import numpy as np
import pytest
import scipy.io
import scipy.sparse
import stim
from error_models import dense_faults, quiet_chances
from hypothesis import given
from hypothesis import strategies as st
from plain import memory_circuit

import qudec
from qudec.models.codes.schedule import edge_colouring
from qudec.models.lines import Lines
from qudec.support.algebra.linear_algebra import row_reduced

GROSS = {"a": "x^3+y+y^2", "b": "y^3+x+x^2"}


def small_codes(d):
    colour = qudec.ColourCode(3, d)
    return [
        colour,
        qudec.CSSCode(colour.x_checks, colour.z_checks.toarray(), d),
        qudec.BicycleCode(
            3, 2, *(("1+x-2*x^2*y", "y+x-2x^2") if d > 2 else ("1+x+x^2", "1+x+x^2")), d
        ),
        qudec.PlanarCode(2, d),
    ]


@pytest.mark.parametrize("d", [2, 3, 5])
def test_the_logical_operators_are_all_that_commute_with_the_checks_and_come_in_pairs(d):
    for code in [
        *small_codes(d),
        qudec.ColourCode(9, d),
        qudec.BicycleCode(6, 6, **GROSS, dimension=d),
    ]:
        x, z = code.x_checks.toarray(), code.z_checks.toarray()
        x_logicals, z_logicals = code.x_logicals.toarray(), code.z_logicals.toarray()
        assert not (np.vstack([x, x_logicals]) @ z.T % d).any()
        assert not (x @ z_logicals.T % d).any()
        assert np.array_equal(z_logicals @ x_logicals.T % d, np.eye(code.num_logical))
        assert code.num_logical == code.num_qudits - sum(len(row_reduced(m, d)[1]) for m in (x, z))


@pytest.mark.parametrize(
    ("arguments", "parameters"),
    [
        ((12, 6, *GROSS.values(), 2), (144, 12, 12)),  # Bravyi et al., arXiv:2308.07915
        ((8, 3, "2+x", "1+y+x^3y^2", 3), (48, 4, 7)),  # Spencer et al., arXiv:2510.06495
    ],
)
def test_a_published_bicycle_code_has_its_parameters(arguments, parameters):
    code = qudec.BicycleCode(*arguments)
    assert (code.num_qudits, code.num_logical, code.distance_bound) == parameters
    assert code.distance is None


@given(st.integers(0, 10**6))
def test_an_edge_colouring_has_each_gate_once_in_the_fewest_layers(seed):
    checks = (np.random.default_rng(seed).random((7, 9)) < 0.4).astype(int)
    layers, seen = edge_colouring(scipy.sparse.csr_matrix(checks)), np.zeros_like(checks)
    for rows, columns in layers:
        assert len(set(rows)) == len(set(columns)) == len(rows)
        seen[rows, columns] += 1
    assert np.array_equal(seen, checks)
    assert len(layers) == max(*checks.sum(axis=0), *checks.sum(axis=1))


@pytest.mark.parametrize("d", [2, 3])
def test_a_circuit_has_the_faults_of_a_gate_by_gate_simulation(d):
    for code in small_codes(d):
        ours = dense_faults(qudec.error_model(code, qudec.CircuitNoise(0.01, rounds=2)))
        plain = memory_circuit.scheduled_faults(code, 2, 0.01)
        assert quiet_chances(ours, d) == pytest.approx(quiet_chances(plain, d))


@pytest.mark.parametrize("d", [3, 5])
def test_seven_layers_leave_no_x_ancilla_entangled_with_a_z_ancilla(d):
    code = qudec.BicycleCode(6, 6, "x^3-2*y+y^2", "y^3+x-2*x^2", d)
    assert len(code.schedule) == 7
    gates = list(memory_circuit.scheduled_gates(code, 1))
    first_sum = next(at for at, gate in enumerate(gates) if gate[0] == "sum")
    for check in range(code.num_x_checks):
        shifts = memory_circuit.outcomes(("X", ("x", check)), gates[first_sum:])
        assert not any(value % d for (qudit, _), value in shifts.items() if qudit[0] == "z")


def test_a_qubit_circuit_has_stims_model():
    for code in [*small_codes(2), qudec.BicycleCode(3, 3, "1+x+y", "1+x^2+y^2", 2)]:
        circuit, number, records = stim.Circuit(), {}, {}
        for name, *arguments in memory_circuit.scheduled_gates(code, 3):
            qubits = (
                [q for _, q in arguments[0]]
                if name == "noise"
                else arguments[: 1 + (name == "sum")]
            )
            qubits = [number.setdefault(qubit, len(number)) for qubit in dict.fromkeys(qubits)]
            if name == "noise":
                kind = {1: "X_ERROR", 2: "DEPOLARIZE1", 4: "DEPOLARIZE2"}[len(arguments[0])]
                circuit.append(kind, qubits, 0.01)
            else:
                circuit.append({"fourier": "H", "sum": "CX"}.get(name, "MR"), qubits)
            if name == "measure and reset":
                records[tuple(arguments)] = circuit.num_measurements - 1
        parities = memory_circuit.scheduled_parities(code, 3)
        for index, parity in enumerate(parities, start=code.num_logical - len(parities)):
            targets = [stim.target_rec(records[key] - circuit.num_measurements) for key in parity]
            circuit.append(
                *(("DETECTOR", targets) if index < 0 else ("OBSERVABLE_INCLUDE", targets, index))
            )
        ours = qudec.error_model(code, qudec.CircuitNoise(0.01, rounds=3))
        lines = Lines.of(ours)
        theirs = Lines.of(qudec.ErrorModel.from_stim(circuit.detector_error_model()))
        chances = [
            {tuple(row.indices): q for row, q in zip(each.matrix, each.probabilities, strict=True)}
            for each in (lines, theirs)
        ]
        assert chances[0] == pytest.approx(chances[1])


@pytest.mark.parametrize(
    ("make", "message"),
    [
        (lambda: qudec.ColourCode(4, 3), "must be odd"),
        (lambda: qudec.CSSCode([[0, 0, 0], [1, 1, 0]], [[1, 1, 0]], 3), "X check 1 and Z check 0"),
        (lambda: qudec.CSSCode([[1, 1]], [[1, 1]], 2), "no logical qudit"),
        (lambda: qudec.CSSCode([[1, 1]], [[1, 1, 0]], 2), "2 columns and z_checks has 3"),
        (lambda: qudec.CSSCode([[1, 1, 1]], [[1, 1, 2]], 4), "must be prime"),
        (lambda: qudec.CSSCode(*[scipy.sparse.eye(1, 10**6)] * 2, 2), "2 to 5,000 columns"),
        (lambda: qudec.BicycleCode(6, 6, "x^3+z", "y", 3), "a must be a polynomial"),
        (lambda: qudec.BicycleCode(6, 6, "x", "y+", 3), "b must be a polynomial"),
        (lambda: qudec.BicycleCode(6, 6, "x+x^7", "y", 2), "its terms cancel"),
        (lambda: qudec.BicycleCode(600, 600, "x", "y", 3), "at most 5,000"),
    ],
)
def test_a_mistake_is_named(make, message):
    with pytest.raises(ValueError, match=message):
        make()
