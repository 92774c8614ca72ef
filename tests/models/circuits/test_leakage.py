"""Leakage in circuits: its samples, its model, and what may be done with that model."""

import pickle
from collections import Counter

import numpy as np
import pytest
from plain.leakage import record_chances
from scipy.stats import chisquare

import qudec
from qudec import Circuit, ErrorModel
from qudec.decoders.explanation.explainer import Explainer
from qudec.models.belonging.detectors import foreign_detectors
from qudec.models.formats.dem_writer import dem_lines
from qudec.models.model_file import read_model_file
from qudec.models.setting import Setting
from qudec.sampling.counting import make_counter

END = "M 0 1 2; DETECTOR rec[-3]; DETECTOR rec[-2]; DETECTOR rec[-1]; OBSERVABLE_INCLUDE(0) rec[-1]"
EXACT = {
    "one herald": "LEAKAGE(0.2) 0; CX 0 1; LEAKAGE(0.3) 0 1; CX_DAG 2 0; HERALD(0.25) 0; HERALD 1",
    "no herald": "X_ERROR(0.2) 1; LEAKAGE(0.3) 0; CZ 0 1; LEAKAGE(0.3) 0; RL 0; CX 2 0",
    "gates after it": "LEAKAGE(0.3) 0; HERALD 0; CZ 0 1; LEAKAGE(0.2) 0; CZ 2 0",
    "read between": "LEAKAGE(0.4) 0; M 0; DETECTOR rec[-1]; CX 1 0; LEAKAGE(0.3) 0; HERALD 0",
    "swapped": "LEAKAGE(0.4) 0; SWAP 0 1; LEAKAGE(0.3) 0; CZ 0 2; HERALD 0; HERALD 1",
    "reset": "REPEAT 2 {; LEAKAGE(0.3) 0; CZ 0 1; HERALD 0; MR 0; DETECTOR rec[-1]; }; CZ 0 2",
    "surely relaxed": "LEAKAGE(0.3) 0; RELAX(0) 0; CZ 0 1; HERALD 0; RELAX(1) 0; CZ 0 2",
    "unused herald": "LEAKAGE(0.3) 0; HERALD_LEAKAGE_EVENT 0; CZ 0 1; HERALD(1) 0",
}
APPROXIMATE = {
    "relaxing": "LEAKAGE(0.4) 0; RELAX(0.3) 0; CZ 0 1; LEAKAGE(0.2) 0; RELAX(0.5) 0; HERALD 0; "
    "CZ 0 2",
    "two heralds": "X_ERROR(0.1) 1; LEAKAGE(0.3) 0; HERALD(0.2) 0; CZ 0 1; LEAKAGE(0.3) 0; "
    "HERALD(0.4) 0; CZ 0 2",
    "long": "LEAKAGE(0.3) 0; REPEAT 40 {; R 1; CZ 0 1; }; HERALD 0; CZ 2 0",
    "herald in a sum": "LEAKAGE(0.3) 0; X_ERROR(0.1) 1; M 1; HERALD_LEAKAGE_EVENT 0; "
    "DETECTOR rec[-1] rec[-2]",
}


def circuit_of(lines, d):
    """HERALD stands for a HERALD_LEAKAGE_EVENT with a detector of its own."""
    text = [f"DIMENSION {d}"]
    for line in f"{lines}; {END}".split("; "):
        is_short = line.startswith(("HERALD ", "HERALD("))
        text += [f"HERALD_LEAKAGE_EVENT{line[6:]}", "DETECTOR rec[-1]"] if is_short else [line]
    return Circuit("\n".join(text))


def memory(d, size=3, p=0.004, **options):
    noise = qudec.CircuitNoise(p, leakage_ratio=2, **options)
    return qudec.memory_circuit(qudec.RotatedCode(size, d), noise)


def relaxing(d, **options):
    return Circuit(str(memory(d, **options)).replace("RL ", "RELAX(0.5) "))


def assert_follows(rows, chances):
    seen = Counter(map(tuple, rows.tolist()))
    assert seen.keys() <= chances.keys()
    expected = np.array(list(chances.values())) * len(rows)
    assert chisquare([seen[key] for key in chances], expected).pvalue > 1e-4


@pytest.mark.parametrize("d", [2, 3, 4])
@pytest.mark.parametrize("name", EXACT | APPROXIMATE)
def test_records_and_the_models_shots_follow_the_plain_law(name, d):
    circuit = circuit_of((EXACT | APPROXIMATE)[name], d)
    records = record_chances(circuit)
    assert_follows(circuit.sample(20_000, seed=1), records)
    shots, model = Counter(), circuit.error_model()
    for row, chance in zip(
        np.hstack(circuit.detectors(np.array(list(records), int))).tolist(),
        records.values(),
        strict=True,
    ):
        shots[tuple(row)] += chance
    assert model.is_approximate == (name in APPROXIMATE)
    assert_follows(np.hstack(model.sample(20_000, seed=1)), shots)
    assert Circuit(str(circuit)) == circuit


@pytest.mark.parametrize("make", [memory, relaxing])
def test_a_memorys_model_gives_the_shares_of_its_records(make):
    circuit = make(3, herald_miss=0.2)
    model = circuit.error_model()
    of_records = (circuit.detectors(circuit.sample(40_000, seed=1))[0] != 0).mean(axis=0)
    assert (model.sample(40_000, seed=1)[0] != 0).mean(axis=0) == pytest.approx(
        of_records, abs=0.012
    )
    # The faults themselves are close even where they are an approximation.
    assert model.lit_shares().mean() == pytest.approx(
        of_records.mean(), rel=0.02 + 0.1 * model.is_approximate
    )
    assert not foreign_detectors(model, circuit.detectors(circuit.sample(8000, seed=2))[0])


def test_an_approximation_grows_only_as_the_circuit_does():
    def entries(rounds):
        lines = str(memory(3, rounds=rounds)).splitlines()
        kept = (line for line in lines if not line.strip().startswith("RL"))
        return len(Circuit("\n".join(kept)).error_model().targets)

    assert entries(80) < 2.1 * entries(40)


def test_an_approximate_model_keeps_its_own_shots_as_a_value():
    model = relaxing(3).error_model()
    again, plain = pickle.loads(pickle.dumps(model)), model.with_probabilities(model.probabilities)
    assert again == model != plain
    assert again.content == model.content != plain.content
    assert not plain.is_approximate
    assert (again.sample(5, seed=1, first_shot=45)[0] == model.sample(50, seed=1)[0][45:]).all()
    assert (model.sample(50, seed=1, shard=1)[0] != model.sample(50, seed=1)[0]).any()


def test_what_needs_an_exact_model_refuses_an_approximate_one():
    model = relaxing(2).error_model()
    for use in (
        model.to_text,
        lambda: list(dem_lines(model)),
        lambda: model.calibrated(model.sample(100, seed=1)[0]),
        lambda: qudec.rare_failure_rate(model, "auto", runs=1),
    ):
        with pytest.raises(ValueError, match="needs an exact model"):
            use()


def test_what_cannot_follow_a_shared_herald_refuses_it():
    circuit = memory(2)
    with pytest.raises(ValueError, match="heralds that are shared"):
        qudec.rare_failure_rate(circuit, "auto", runs=1)
    with pytest.raises(ValueError, match="cannot weigh LEAKAGE"):
        qudec.error_budget(circuit, "auto", shots=100)
    with pytest.raises(ValueError, match=r"Write it as a \.qdem"):
        list(dem_lines(circuit.error_model()))


@pytest.mark.parametrize("miss", [0, 0.3])
def test_a_qdem_holds_shared_and_missing_heralds(miss):
    model = memory(3, herald_miss=miss).error_model()
    assert model.to_text().startswith("FORMAT 3\n")
    assert ErrorModel.from_text(model.to_text()) == model


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("MISS(2) D0", "line 5: the probability"),
        ("MISS(0.1) L0", "line 5: cannot read"),
        ("MISS(0.1) D1", "no fault's herald"),
        ("MISS(0.1) D0\nMISS(0.2) D0", "line 6: D0 has a MISS already"),
    ],
)
def test_a_bad_miss_in_a_qdem_is_named(line, message):
    with pytest.raises(ValueError, match=message):
        ErrorModel.from_text(
            f"FORMAT 3\nDIMENSION 2\nDETECTORS 2\nERROR(0.1) D1=1 HERALD D0\n{line}"
        )


@pytest.mark.parametrize("miss", [0, 0.5])
def test_calibration_learns_the_rate_of_leaks_from_their_heralds(miss):
    model = memory(3, herald_miss=miss).error_model()
    is_leak = model.heralds >= 0
    device = model.with_probabilities(model.probabilities * np.where(is_leak, 2, 1))
    ratios = model.calibrated(device.sample(20_000, seed=1)[0]).probabilities / model.probabilities
    assert ratios[is_leak].mean() == pytest.approx(2, rel=0.05)
    assert ratios[~is_leak].mean() == pytest.approx(1, rel=0.15)


@pytest.mark.parametrize("miss", [0, 0.3, 1])
@pytest.mark.parametrize("make", [memory, relaxing])
def test_an_explanation_adds_up_to_the_shot_and_has_a_fault_for_each_herald(make, miss):
    circuit = make(3, herald_miss=miss)
    model = circuit.error_model()
    explainer, generators = Explainer(model), model.generator_matrix().toarray()
    for detectors, observables in zip(*model.sample(25, seed=1), strict=True):
        total, heralds = np.zeros(generators.shape[1], int), set()
        for fault, values in explainer.explain(detectors, observables):
            total += (
                np.array(values, int) @ generators[slice(*model.fault_starts[fault : fault + 2])]
            )
            heralds.add(int(model.heralds[fault]))
            assert circuit.locate(fault).line == model.places[fault]
        seen = {int(h) for h in model.herald_detectors if detectors[h]}
        assert seen <= heralds
        assert miss or seen == heralds - {-1}
        total[list(seen)] = 1
        assert (total % 3 == np.append(detectors, observables)).all()


def test_a_leak_is_located_at_its_instruction():
    circuit = Circuit("REPEAT 2 {\nLEAKAGE[hot](0.1) 3 4\n}\nM 4\nDETECTOR rec[-1]")
    assert [str(circuit.locate(fault)) for fault in range(2)] == [
        "line 2: LEAKAGE[hot] 4",
        "line 2, turn 1: LEAKAGE[hot] 4",
    ]


def test_a_qudit_that_is_read_as_leaked_sets_its_herald():
    circuit = circuit_of("LEAKAGE(0.1) 0 1; HERALD(0.5) 0; HERALD(0.5) 1", 3)
    records = np.array([[0, 0, 1, 3, 2], [0, 0, 1, 2, 2]])
    assert circuit.detectors(records)[0].tolist() == [[0, 1, 1, 0, 2], [0, 0, 1, 2, 2]]
    assert circuit.detectors(records[0])[0].tolist() == [0, 1, 1, 0, 2]
    assert records[0, 3] == 3
    with pytest.warns(UserWarning, match="no herald of its leak"):
        assert circuit.detectors([0, 0, 1, 1, 3])[0].tolist() == [0, 0, 1, 1, 0]
    with pytest.raises(ValueError, match="from 0 to 2"):
        circuit.detectors([0, 0, 1, 1, 4])


def test_without_leakage_its_other_instructions_do_nothing():
    circuit = circuit_of("X_ERROR(0.1) 0; RELAX(0.5) 0; RL 0; HERALD(0.1) 0", 3)
    assert not circuit.error_model().has_heralds
    assert not circuit.sample(100, seed=1)[:, 0].any()


def test_leakage_that_passes_between_qudits_is_refused():
    assert Circuit("CZ(0, 0, 0, 0) 0 1") == Circuit("CZ 0 1")
    with pytest.raises(ValueError, match=r"line 1: .* spread or move"):
        Circuit("CX(0.01, 0, 0, 0) 0 1")


@pytest.mark.parametrize(
    "options",
    [{}, {"erasure": 0.5}, {"experiment": "transversal-sum"}, {"experiment": "stability"}],
)
@pytest.mark.parametrize("d", [2, 3])
def test_the_built_in_noise_knows_the_size_of_its_model(d, options, tmp_path):
    code = qudec.RotatedCode(4 if options.get("experiment") == "stability" else 3, d)
    noise = qudec.CircuitNoise(0.002, 2, leakage_ratio=0.5, **options)
    model = qudec.error_model(code, noise)
    assert not model.is_approximate
    assert len(model.herald_detectors) == noise.num_heralds(code)
    assert model.num_detectors == noise.num_detectors(code) + noise.num_heralds(code)
    (path := tmp_path / "leaky.stim").write_text(str(qudec.memory_circuit(code, noise)))
    assert read_model_file(path).model == model


def test_bad_options_of_leakage_are_refused():
    with pytest.raises(ValueError, match="give a leakage_ratio"):
        qudec.CircuitNoise(0.01, herald_miss=0.5)
    with pytest.raises(ValueError, match="herald_miss must be from 0 to 1"):
        qudec.CircuitNoise(0.01, leakage_ratio=1, herald_miss=2)
    with pytest.raises(ValueError, match="p·leakage_ratio is a probability"):
        qudec.CircuitNoise(0.1, leakage_ratio=20)


def test_a_study_counts_failures_in_the_shots_of_a_circuit_whose_model_is_approximate():
    model = relaxing(3).error_model()
    decoder = qudec.make_decoder("auto", model)
    detectors, observables = model.sample(2000, seed=1)
    failures = (decoder.predict_batch(detectors) != observables).sum()
    assert make_counter(decoder, Setting.of(model))(1, 0, 0, 2000) == failures > 0
