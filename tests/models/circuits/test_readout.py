"""Soft readout, against sums over every error of small circuits."""

from collections import defaultdict
from itertools import product

import numpy as np
import pytest
from error_models import stim_circuit

import qudec
from qudec.models.circuits.readout import soft_detectors

# Two ancillas and two data qutrits. Each {} is a place for a shift of X, and the record of the
# first ancilla controls a Pauli. The detectors are every parity that is fixed without noise.
CHAIN = """DIMENSION 3
{0}
CX 0 2
CX_DAG 1 2
{1}
MR{noise} 2
CX rec[-1] 1
DETECTOR 2*rec[-1]
{2}
MUL(2) 0
M{noise} 0 1
DETECTOR rec[-1] rec[-2]
OBSERVABLE_INCLUDE(0) -rec[-2]
"""


def lopsided(rng, circuit, shots, levels=None):
    return rng.random((shots, circuit.num_measurements, levels or circuit.dimension)) ** 3


def outcome_chances(model, faults=(), chances=()):
    """Of each value of the detectors and observables, where these faults have these chances."""
    d, given = model.dimension, dict(zip(faults, chances, strict=True))
    rows, width = model.generator_matrix().toarray(), model.num_detectors + model.num_observables
    total = np.zeros((d,) * width)
    total.flat[0] = 1
    for fault, q in enumerate(model.probabilities):
        own = rows[model.fault_starts[fault] : model.fault_starts[fault + 1]]
        uniform = np.full((d,) * len(own), d ** -len(own))
        table = q * (model.tables[model.table_of[fault]] if model.table_of[fault] >= 0 else uniform)
        table.flat[0] += 1 - q
        table = given.get(fault, table)
        total = sum(
            table[values] * np.roll(total, np.array(values) @ own, range(width))
            for values in np.ndindex(table.shape)
        )
    return total


def chain_by_hand(likelihoods, shifts):
    """The chance of each true observable, from the chain's arithmetic and Bayes's rule.

    `shifts` holds the chances of the shifts of qutrits 0 and 1, of the ancilla, and of 0 and 1.
    """
    read, weights = likelihoods.argmax(axis=1), defaultdict(float)
    for errors in product(range(3), repeat=5):
        a, b, ancilla, late_a, late_b = errors
        levels = (a - b + ancilla) % 3, 2 * (a + late_a) % 3, (b + read[0] + late_b) % 3
        chance = np.prod([own[error] for own, error in zip(shifts, errors, strict=True)])
        # The decoder is to predict the observable of the likeliest levels, less the true one. That
        # is 0 in a run from |0⟩, so the other logical states are summed over as well.
        for state in range(3):
            shifted = np.add(levels, [0, 2 * state, state]) % 3
            flip = (-read[1] + 2 * state) % 3
            weights[flip] += chance * likelihoods[range(3), shifted].prod()
    return np.array([weights[flip] for flip in range(3)]) / sum(weights.values())


@pytest.mark.parametrize("noise", ["(0.2)", "(0)"])
def test_the_priors_give_the_posterior_of_the_observable(noise):
    slots = "E(0.2) X0\nX_ERROR(0.1) 1", "E(0.15) X2^2", "X_ERROR(0.3) 0\nE(0.05) X1"
    shifts = [[0.8, 0.2, 0], [0.9, 0.05, 0.05], [0.85, 0, 0.15], [0.7, 0.15, 0.15], [0.95, 0.05, 0]]
    circuit = qudec.Circuit(CHAIN.format(*slots, noise=noise))
    check_chain(circuit, shifts)


def test_a_bare_measurement_adds_its_error_to_a_fault_with_the_same_effect():
    """Here a table with the opposite sign, a uniform fault behind a MUL, and another table."""
    slots = "X_ERROR(0.1) 1", "E(0.15) X2^2", "X_ERROR(0.3) 0\nE(0.05) X1"
    shifts = [[1, 0, 0], [0.9, 0.05, 0.05], [0.85, 0, 0.15], [0.7, 0.15, 0.15], [0.95, 0.05, 0]]
    check_chain(qudec.Circuit(CHAIN.format(*slots, noise="")), shifts)


def check_chain(circuit, shifts):
    likelihoods = lopsided(np.random.default_rng(1), circuit, 12)
    detectors, observables, (faults, chances) = soft_detectors(circuit, likelihoods)
    hard = circuit.detectors(likelihoods.argmax(axis=2))
    assert np.array_equal(detectors, hard[0])
    assert np.array_equal(observables, hard[1])
    for shot, own in enumerate(likelihoods):
        found = outcome_chances(circuit.error_model(), faults, chances[shot])[*detectors[shot]]
        assert found / found.sum() == pytest.approx(chain_by_hand(own, shifts))


@pytest.mark.parametrize(
    "text",
    [
        "DIMENSION 5\nX_ERROR(0.1) 0\nM{0} 0 1\nDETECTOR rec[-1] 3*rec[-2]",
        "DIMENSION 4\nX_ERROR(0.1) 0\nM{0} 0 1\nDETECTOR rec[-1] -rec[-2]",
        "DIMENSION 3\nRX 0\nE(0.2) Z0\nMX{0} 0\nDETECTOR rec[-1]",
        "DIMENSION 3\nE(0.2) X1\nMPP{0} Z0*Z1^2\nM(0.3) 2\nDETECTOR rec[-2] -rec[-1]",
        "X_ERROR(0.1) 0\nM{0} !0 1\nDETECTOR rec[-1] rec[-2]",
    ],
    ids=["units", "composite", "MX", "MPP", "inverted"],
)
@pytest.mark.parametrize("noise", ["", "(0.05)"])
def test_measurements_of_one_detector_share_their_faults(text, noise):
    circuit = qudec.Circuit(text.format(noise))
    quiet = qudec.Circuit(text.format("").replace("M(0.3)", "M"))
    d, count = circuit.dimension, circuit.num_measurements
    (likelihoods,) = lopsided(np.random.default_rng(2), circuit, 1)
    ((event,),), _, (faults, (chances,)) = soft_detectors(circuit, [likelihoods])
    assert len(set(faults)) == len(faults)
    without_readout, expected = outcome_chances(quiet.error_model()), np.zeros(d)
    for levels in product(range(d), repeat=count):
        error = event - circuit.detectors(levels)[0][0]
        expected += likelihoods[range(count), levels].prod() * np.roll(without_readout, error)
    found = outcome_chances(circuit.error_model(), faults, chances)
    assert found == pytest.approx(expected / expected.sum())


def test_a_measurement_with_no_fault_to_stand_for_it_is_refused_with_a_fix_that_works():
    text = "X_ERROR(0.1) 0\nM{} 0\nDETECTOR rec[-1]\nM(0.1) 0\nDETECTOR rec[-1]\nM 1"
    with pytest.raises(ValueError, match=r"line 2: .* as in M\(0.01\)"):
        soft_detectors(qudec.Circuit(text.format("")), np.ones((1, 3, 2)))
    fixed = qudec.Circuit(text.format("(0.01)"))
    faults, _ = soft_detectors(fixed, np.ones((1, 3, 2)))[2]
    assert [fixed.locate(fault).line for fault in faults] == [2, 4]


def test_stims_own_circuits_work_and_always_give_the_same_faults():
    circuit = qudec.Circuit.from_stim(stim_circuit("surface_code:rotated_memory_x", 3, 0.003))
    rng = np.random.default_rng(3)
    first, second, empty = (
        soft_detectors(circuit, lopsided(rng, circuit, n))[2] for n in (5, 2, 0)
    )
    assert first[0].tolist() == second[0].tolist() == empty[0].tolist() == sorted(set(first[0]))
    assert first[1].shape == (5, len(first[0]), 2)
    assert first[1].sum(axis=2) == pytest.approx(1)


def test_a_herald_reads_0_or_1_and_a_padding_its_own_value():
    circuit = qudec.Circuit(
        "DIMENSION 3\nHERALDED_ERASE(0.1) 0\nDETECTOR rec[-1]\nMPAD 1 2\nM(0.1) 0\n"
        "DETECTOR rec[-1] rec[-2]"
    )
    detectors, _, (faults, _) = soft_detectors(
        circuit, [[[1, 2, 9], [1, 1, 1], [1, 1, 1], [5, 1, 1]]]
    )
    assert detectors.tolist() == [[1, 0]]
    assert [circuit.locate(fault).name for fault in faults] == ["M"]


def test_a_leaked_level_says_nothing_of_the_value_and_sets_a_herald_if_there_is_one():
    plain = qudec.Circuit("DIMENSION 3\nM(0.1) 0\nDETECTOR rec[-1]")
    detectors, _, (_, chances) = soft_detectors(plain, [[[0, 0, 0, 7]], [[0, 1, 0, 3]]])
    assert detectors.tolist() == [[0], [1]]
    assert chances[:, 0] == pytest.approx(np.array([[1 / 3] * 3, [0.5, 0.25, 0.25]]))
    leaky = qudec.Circuit(
        "DIMENSION 3\nLEAKAGE(0.1) 0\nHERALD_LEAKAGE_EVENT 0\nDETECTOR rec[-1]\nM(0.1) 0\n"
        "DETECTOR rec[-1]"
    )
    detectors, _, (_, chances) = soft_detectors(leaky, [[[1, 0, 0, 0], [0, 1, 0, 3]]])
    assert detectors.tolist() == [[1, 0]]
    assert chances[0, 0] == pytest.approx([0.25, 0.25, 0.5])


def test_a_confusion_matrix_gives_likelihoods():
    """Level 2 often decays to 1, so a 1 may be too low by 1, which is too high by 2."""
    circuit = qudec.Circuit("DIMENSION 3\nM(0.1) 0\nDETECTOR rec[-1]")
    confusion = np.array([[0.98, 0.02, 0], [0.1, 0.88, 0.02], [0, 0.3, 0.7]])  # [true, read]
    records = np.array([[1]])
    detectors, _, (_, chances) = soft_detectors(circuit, confusion.T[records])
    assert detectors.tolist() == [[1]]
    assert chances[0, 0] == pytest.approx(np.array([0.88, 0.02, 0.3]) / 1.2)


@pytest.mark.parametrize("scale", [1e-320, 1.5e307, np.float32(1e-3), np.uint8(3)])
def test_the_scale_and_the_type_do_not_matter(scale):
    circuit = qudec.Circuit("DIMENSION 3\nM(0.1) 0\nDETECTOR rec[-1]")
    likelihoods = np.array([[[2, 10, 4]] * 2], np.uint8)[:, ::2] * scale
    assert soft_detectors(circuit, likelihoods)[2][1][0, 0] == pytest.approx([0.625, 0.125, 0.25])


@pytest.mark.parametrize(
    ("row", "message"),
    [
        ([np.nan, 1], "shot 1, measurement 0 has nan"),
        ([np.inf, 1], "has inf"),
        ([-2.5, 9], "has -2.5. For logarithms"),
        ([0, 0], "shot 1, measurement 0 are all 0"),
        ([1j, 1], "real numbers"),
    ],
)
def test_a_bad_row_is_named(row, message):
    with pytest.raises(ValueError, match=message):
        soft_detectors(qudec.Circuit("M(0.1) 0\nDETECTOR rec[-1]"), [[[1, 1]], [row]])


@pytest.mark.parametrize("shape", [(), (4, 1), (4, 2, 2), (4, 1, 1), (4, 1, 4), (4, 1, 2, 1)])
def test_a_wrong_shape_is_refused(shape):
    with pytest.raises(ValueError, match=r"shape \(shots, 1, 2\)"):
        soft_detectors(qudec.Circuit("M(0.1) 0\nDETECTOR rec[-1]"), np.ones(shape))
