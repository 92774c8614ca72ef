"""Records, detectors and models agree with state vectors, with stim and with sdim."""

import math
from itertools import product

import numpy as np
import pytest
from error_models import distribution, stim_circuit
from plain.state_vector import Simulator
from scipy.stats import binom

from qudec import Circuit, CircuitNoise, ErrorModel, RotatedCode, error_model, memory_circuit
from qudec.models.formats.chp import sdim_lines

QUDITS = {2: 3, 3: 3, 4: 2, 5: 2, 6: 2, 8: 2}
MOST_RECORDS = 300


def random_gate(d, qudits, random):
    a, b = random.permutation(qudits)[:2]
    unit = random.choice([k for k in range(1, d) if math.gcd(k, d) == 1])
    single = random.choice(["H", "H", "S", "S", "X", "Z"]) + random.choice(["", "_DAG"])
    double = random.choice(["CX", "CZ", "CX_DAG", "CZ_DAG", "SWAP", f"CX({d // 2})", "CZ(2)"])
    return random.choice([f"{single} {a}", f"{double} {a} {b}"] * 4 + [f"MUL({unit}) {a}"])


def random_lines(d, seed):
    """The lines of a circuit, and the same without noise."""
    random, qudits, lines, recorded = np.random.default_rng(seed), QUDITS[d], [], 0
    while d ** (recorded + 1) <= MOST_RECORDS and recorded < 6:
        lines += [random_gate(d, qudits, random) for _ in range(random.choice([0, 0, 2, 6]))]
        a, b = random.permutation(qudits)[:2]
        j, k = random.integers(1, d, 2)
        letters, pair = random.choice(["X", "Z"], 2), d < 4
        tables = [random.dirichlet(np.ones(d**n)).tolist() for n in (2, 2 + 2 * pair)]
        choices = [
            *(f"{name}(0.25) {a}" for name in ("X_ERROR", "Z_ERROR", "DEPOLARIZE1")),
            f"DEPOLARIZE2(0.25) {a} {b}" if pair else f"R {a}",
            f"PAULI_TABLE{(*tables[0],)} {a}",
            f"PAULI_TABLE2{(*tables[1],)} {a} {b}" if pair else f"RX {a}",
            f"E(0.25) X{a}^{j} Z{b}^{k}",
            *([f"CX rec[-1] {a}", f"CZ_DAG {k}*rec[-{recorded}] {a}"] if recorded else []),
            random.choice(["R", "RX"]) + f" {a}",
        ]
        lines += random.choice(choices, random.integers(3)).tolist()
        rate = random.choice(["", "(0.25)"])
        measurements = [
            *(f"{name}{rate} {a}" for name in ("M", "M", "M", "MX", "MR", "MRX")),
            *[f"MPP{rate} {letters[0]}{a}^{j}*{letters[1]}{b}^{k}"] * 3,
            f"MPAD{rate} {j}",
            f"HERALDED_ERASE(0.25) {a}",
        ]
        lines.append(random.choice(measurements))
        recorded += 1
    quiet = [line.replace("(0.25)", "(0)") for line in lines if "TABLE" not in line]
    return [f"DIMENSION {d}", *lines], [f"DIMENSION {d}", *quiet]


def exact(lines):
    circuit = Circuit("\n".join(lines))
    d, chances = circuit.dimension, Simulator(circuit.dimension, QUDITS[circuit.dimension])
    found = np.zeros((d,) * circuit.num_measurements)
    for record, chance in chances.run(circuit).items():
        found[record] = chance
    return found


def assert_drawn_from(shots, chances):
    counts, chances = np.zeros(chances.shape), np.clip(chances, 0, 1)
    np.add.at(counts, tuple(np.asarray(shots, int).T), 1)
    assert binom.cdf(counts, len(shots), chances).min() > 1e-8
    assert binom.sf(counts - 1, len(shots), chances).min() > 1e-8


def terms(coefficients):
    return " ".join(f"{c}*rec[{i - len(coefficients)}]" for i, c in enumerate(coefficients))


@pytest.mark.parametrize("d", QUDITS)
def test_random_circuits_agree_with_state_vectors(d):
    compared = 0
    for seed in range(20 if d < 6 else 8):
        lines, quiet = random_lines(d, seed)
        chances, noiseless = exact(lines), exact(quiet)
        assert_drawn_from(Circuit("\n".join(lines)).sample(10_000, seed), chances)
        assert_drawn_from(Circuit("\n".join(quiet)).sample(2000, seed), noiseless)

        records = np.argwhere(np.ones(chances.shape))
        sums = records[noiseless.ravel() > 1e-9] @ records.T % d
        is_fixed = (sums == sums[0]).all(axis=0)
        for random in records[~is_fixed][:: 1 + len(records) // 5]:
            with pytest.raises(ValueError, match=f"line {len(lines) + 1}: detector 0 is random"):
                Circuit("\n".join([*lines, f"DETECTOR {terms(random)}"])).error_model()
        chosen = np.random.default_rng(seed).choice(np.flatnonzero(is_fixed), 3)
        names = "DETECTOR", "DETECTOR", "OBSERVABLE_INCLUDE(0)"
        lines += [f"{name} {terms(records[i])}" for name, i in zip(names, chosen, strict=True)]
        circuit, values = Circuit("\n".join(lines)), (records @ records[chosen].T - sums[0, chosen])
        assert np.array_equal(np.hstack(circuit.detectors(records)), values % d)
        expected = np.zeros((d,) * 3)
        np.add.at(expected, tuple(values.T % d), chances.ravel())
        assert distribution(circuit.error_model()) == pytest.approx(expected, abs=1e-9)
        assert Circuit(str(circuit)) == circuit
        compared += expected.max() < 0.99
    assert compared >= 3


@pytest.mark.parametrize("d", QUDITS)
@pytest.mark.parametrize("gates", ["S 0|S_DAG 0", "S 0|S 0", "S_DAG 0|Z 0|S_DAG 0", "H 0|H 0|Z 0"])
def test_the_phases_of_gates_give_a_detector_its_value_without_noise(d, gates):
    lines = [f"DIMENSION {d}", "H 0", *gates.split("|") * (d // 2 if d % 2 == 0 else d), "MX 0"]
    circuit = Circuit("\n".join([*lines, "DETECTOR rec[-1]"]))
    records = np.argwhere(exact(lines) > 1e-9)
    assert np.array_equal(records, circuit.sample(1, seed=1))
    assert not circuit.detectors(records)[0].any()


@pytest.mark.parametrize("d", [2, 4, 6, 8, 12])
def test_long_circuits_give_the_records_that_the_backward_walk_requires(d):
    """A scrambled state is measured twice, with its gates undone and done again in between."""
    for seed in range(10):
        random = np.random.default_rng(seed)
        gates = [random_gate(d, 6, random) for _ in range(40)]
        gates = [gate for gate in gates if not gate.startswith(("MUL", "SWAP"))]
        undone = [gate for gate in gates[::-1] for _ in range(4 * d - 1)]
        checks = [f"MPP X{q}*Z{q + 1}^2 Z{q}^2*X{q + 1}" for q in (0, 2)]
        detectors = [f"DETECTOR rec[-{back}] -rec[-{back + 4}]" for back in range(1, 5)]
        start = [f"DIMENSION {d}", *gates, *checks]
        loop = ["REPEAT 3 {", *undone, *gates, *checks, *detectors, "}"]
        end = [f"DIMENSION {d}", *gates, *undone, "M 0 1 2 3 4 5"]
        circuit = Circuit("\n".join([*start, *loop]))
        assert not circuit.detectors(circuit.sample(20, seed))[0].any()
        assert not Circuit("\n".join(end)).sample(20, seed).any()


def test_random_circuits_with_all_of_stims_gates_agree_with_stim():
    stim = pytest.importorskip("stim")
    gates = [gate for gate in stim.gate_data().values() if gate.is_unitary or gate.is_reset]
    measurements = ["M !0", "MY(0.1) 1", "MRY !2", "MXX(0.2) 0 !1", "MYY 1 2", "MPP !Y0*X1*Z2"]
    for seed in range(30):
        random, lines = np.random.default_rng(seed), []
        for gate in random.choice(gates, 14):
            a, b = random.permutation(3)[:2]
            targets = f"X{a}*Y{b}" if gate.takes_pauli_targets else f"{a} {b}"
            lines += [f"{gate.name} {targets}"] * (not gate.produces_measurements)
        for line in random.choice(measurements, 5):
            lines.insert(random.integers(len(lines)), line)
        lines += ["CY rec[-1] 0", "CX sweep[0] 1", "Y_ERROR(0.1) 0", "I_ERROR(0.1) 0", "MX 0"]
        theirs = stim.Circuit("\n".join(lines)).compile_sampler(seed=seed).sample(4000)
        ours = Circuit("\n".join(lines)).sample(4000, seed)
        bits = 1 << np.arange(6)
        counts, others = (np.bincount(each @ bits, minlength=64) for each in (ours, theirs))
        assert binom.cdf(np.minimum(counts, others), counts + others, 0.5).min() > 1e-7


@pytest.mark.parametrize("task", ["surface_code:rotated_memory_x", "color_code:memory_xyz"])
def test_stims_circuits_give_stims_detectors_and_model(task):
    theirs = stim_circuit(task, 3, 0.01, rounds=4)
    ours = Circuit.from_stim(theirs)
    records = ours.sample(200, seed=1)
    converter = theirs.compile_m2d_converter()
    expected = converter.convert(measurements=records != 0, append_observables=True)
    assert np.array_equal(np.hstack(ours.detectors(records)), expected)
    model, stims = ours.error_model(), ErrorModel.from_stim(theirs)
    assert model.lit_shares() == pytest.approx(stims.lit_shares())
    assert np.array_equal(model.coordinates, stims.coordinates, equal_nan=True)
    assert type(theirs)(str(ours)).num_detectors == ours.num_detectors


@pytest.mark.parametrize("d", [3, 5])
def test_sdims_circuits_give_sdims_records_and_model(d):
    sdim = pytest.importorskip("sdim")
    gates = [("H", 0), ("P", 0), ("CNOT", 0, 1), ("X", 1), ("CZ", 0, 1), ("P_INV", 1), ("H", 1)]
    inverse = {"P_INV": "P"}
    theirs = sdim.Circuit(2, d)
    for name, *qudits in gates:
        theirs.add_gate(name, *qudits)
    theirs.add_gate("N2", 0, 1, prob=0.1)
    theirs.add_gate("N1", 0, noise_channel="p", prob=0.2)
    for name, *qudits in reversed(gates):
        theirs.add_gate(inverse.get(name, f"{name}_INV"), *qudits)
    theirs.add_gate("MUL", 0, a=2)
    theirs.add_gate("M", [0, 1])
    theirs.add_gate("DETECTOR", expr="2 * rec[0] - rec[-1]")
    theirs.add_gate("LOGICAL_OBSERVABLE", expr="rec[-1]")
    ours = Circuit.from_lines(sdim_lines(theirs))
    expected = distribution(ErrorModel.from_sdim(theirs))
    assert distribution(ours.error_model()) == pytest.approx(expected)
    assert_drawn_from(np.hstack(ours.detectors(ours.sample(10_000, seed=1))), expected)


@pytest.mark.parametrize(("d", "basis"), list(product([2, 3, 4, 7919], "zx")))
def test_a_memorys_records_give_the_shots_of_its_model(d, basis):
    code, noise = RotatedCode(3, d), CircuitNoise(0.01, basis=basis)
    circuit, shares = memory_circuit(code, noise), error_model(code, noise).lit_shares()
    assert circuit.error_model() == error_model(code, noise)
    detectors, _ = circuit.detectors(circuit.sample(20_000, seed=1))
    assert (detectors != 0).mean(axis=0) == pytest.approx(shares, abs=0.012)
