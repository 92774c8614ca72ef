"""The experiments beyond memory, and the circuit of every built-in code and noise."""

import numpy as np
import pytest

import qudec
from qudec import CircuitNoise, RotatedCode, memory_circuit
from qudec.decoders.auto import Auto
from qudec.models.circuits._steps import Action
from qudec.models.registry import CODES, NOISES, make_noise
from qudec.models.setting import Setting
from qudec.sampling.model_sources import model_source

GATE_NOISES = ("circuit", "decoherence")
STABLE = ("toric", "rotated", "xzzx")
SUM = "transversal-sum"
TORUS = qudec.ToricCode(3, 3)


def small_code(name, d):
    if name == "bicycle":
        return qudec.BicycleCode(l=2, m=2, a="1-x", b="1-y", dimension=d)
    if name == "css":
        return qudec.CSSCode([[1, -1, 1, -1]], [[1, 1, 1, 1], [0, 0, 0, 0]], dimension=d)
    return CODES[name](3 if name in ("colour", "xzzx") else 2, d)


def every_noise(code):
    d = code.dimension
    for name in NOISES:
        variants = [{}]
        if name == "pauli":
            variants = [{"table": np.arange(d * d).reshape(d, d)}]
        if name == "phenomenological":
            variants = [{"rounds": 3, "measurement_ratio": 0.5}]
        if name in GATE_NOISES:
            experiments = ["memory", "transversal-sum", *["stability"] * (code.name in STABLE)]
            # The basis alternates, so that each experiment meets both across noises and dimensions.
            basis = "zx"[(d + GATE_NOISES.index(name)) % 2]
            variants = [{"experiment": each, "basis": basis, "rounds": 2} for each in experiments]
        for options in variants:
            for erasure in [0] if name == "decoherence" else [0, 0.25]:
                yield make_noise(name, 0.02, erasure=erasure, **options)


def fault_signatures(model, heralds):
    """Each fault's characteristic function at a few random points, whatever its generators are.

    All heralds are alike here, so their order does not count.
    """
    d, rng = model.dimension, np.random.default_rng(1)
    matrix = model.generator_matrix()
    others = np.setdiff1d(np.arange(matrix.shape[1]), heralds)
    points = np.ones((matrix.shape[1], 24), int)
    points[others] = rng.integers(d, size=(len(others), 24))
    phases = np.exp(2j * np.pi / d * (matrix @ points))
    waves = phases[:, None] ** np.arange(d)[:, None]
    found = []
    for fault, q in enumerate(model.probabilities):
        own = slice(*model.fault_starts[fault : fault + 2])
        mean = waves[own].mean(axis=1).prod(axis=0)
        if (number := model.table_of[fault]) >= 0:
            table = model.tables[number]
            errors = np.indices(table.shape).reshape(table.ndim, -1).T
            mean = table.ravel() @ (phases[own] ** errors[..., None]).prod(axis=1)
        flag = np.exp(2j * np.pi / d) if model.heralds[fault] >= 0 else 1
        found.append(q * (flag * mean - 1))
    return np.sort(np.real(np.array(found) @ (rng.normal(size=(24, 2)) @ [1, 1j])))


@pytest.mark.parametrize(
    ("name", "d"),
    [(name, d) for name in CODES for d in (2, 3, 4) if d < 4 or CODES[name].has_sizes],
)
def test_the_circuit_of_every_noise_has_the_built_in_model(name, d):
    code = small_code(name, d)
    for noise in every_noise(code):
        circuit, model = qudec.memory_circuit(code, noise), qudec.error_model(code, noise)
        own = circuit.error_model()
        assert (own.num_detectors, own.num_observables) == (
            noise.num_detectors(code) + noise.num_heralds(code),
            noise.num_observables(code),
        )
        # Only a herald's detector has no coordinates.
        lines = qudec.Circuit(str(circuit)).program
        places = [lines.instructions[step[2]].arguments for step in detector_steps(lines)]
        heralds = [index for index, place in enumerate(places) if not place]
        last = np.arange(noise.num_detectors(code), model.num_detectors)
        np.testing.assert_allclose(
            fault_signatures(own, heralds), fault_signatures(model, last), atol=1e-10, err_msg=noise
        )


def detector_steps(program):
    return program.steps_of(Action.DETECTOR)


@pytest.mark.parametrize("name", ["xzzx", "css"])
def test_stim_reads_every_qubit_circuit_and_samples_the_same_rates(name):
    stim = pytest.importorskip("stim")
    code, shots = small_code(name, 2), 4000
    for noise in every_noise(code):
        circuit = qudec.memory_circuit(code, noise)
        sampler = stim.Circuit(str(circuit)).compile_detector_sampler(seed=1)
        theirs = sampler.sample(shots, append_observables=True).mean(axis=0)
        ours = np.hstack(circuit.error_model().sample(shots, seed=1)).mean(axis=0)
        assert (abs(ours - theirs) <= 5 * np.sqrt((ours + theirs) / shots)).all(), noise


@pytest.mark.parametrize("basis", "zx")
def test_a_transversal_sum_spreads_a_logical_error_to_the_other_patch(basis):
    code, noise = qudec.RotatedCode(3, 5), qudec.CircuitNoise(0, 2, basis=basis, experiment=SUM)
    circuit = qudec.memory_circuit(code, noise)
    assert circuit.num_qudits == noise.num_qudits(code) == 34
    error = "E(1) X0 X3 X6" if basis == "z" else "E(1) Z9 Z10 Z11"
    struck = qudec.Circuit(str(circuit).replace("TICK", f"{error}\nTICK", 1))
    detectors, observables = struck.detectors(struck.sample(5, seed=1))
    assert not detectors.any()
    assert observables.tolist() == [[1, 1] if basis == "z" else [4, 1]] * 5


@pytest.mark.parametrize("basis", "zx")
@pytest.mark.parametrize("code", [qudec.RotatedCode(3, 3), qudec.RotatedCode(4, 2), TORUS])
def test_the_distance_of_a_stability_experiment_is_its_rounds(code, basis):
    for rounds in (2, 4):
        noise = qudec.CircuitNoise(0.001, rounds, basis=basis, experiment="stability")
        assert qudec.memory_circuit(code, noise).num_qudits == noise.num_qudits(code)
        assert qudec.lightest_logical_error(qudec.error_model(code, noise), 5).faults == rounds


def test_an_experiment_that_does_not_apply_is_refused():
    with pytest.raises(ValueError, match=r"the planar code\. Use the rotated, xzzx or toric"):
        Setting(qudec.PlanarCode(3, 3), qudec.CircuitNoise(0.01, experiment="stability"))
    with pytest.raises(ValueError, match="memory, transversal-sum, stability; got 'sum'"):
        qudec.DecoherenceNoise(0.01, experiment="sum")


def test_only_a_memory_has_rounds_in_a_study_and_its_name_is_not_recorded():
    memory, gate, stability = (
        model_source("rotated", {"name": "circuit", "experiment": name})
        for name in ("memory", SUM, "stability")
    )
    assert memory.noise_options_json == '{"rounds":"L"}'
    assert [each.shape(3, 3).rounds for each in (memory, gate, stability)] == [3, None, None]
    assert memory.outline(3, 3).is_known_graphlike
    assert not gate.outline(3, 3).is_known_graphlike


def test_auto_knows_that_a_transversal_sum_is_no_graph():
    noise = CircuitNoise(0.001, experiment="transversal-sum")
    assert Auto.choice(Setting(RotatedCode(3, 3), noise)) == "relay"


def test_an_erasure_that_is_flagged_through_an_ancilla_keeps_no_table():
    model = memory_circuit(RotatedCode(3, 2), CircuitNoise(0.01, erasure=0.3)).error_model()
    assert model.has_heralds
    assert not model.tables
