"""Decoders use tables and heralds, or else refuse them."""

import math
from dataclasses import replace

import numpy as np
import pytest
import stim
from error_models import distribution, physical_models
from hypothesis import given, settings
from hypothesis import strategies as st
from physical_noise import INDEPENDENT, blind
from plain import graphlike as plain_graphlike
from plain import relay as plain_relay
from plain import table_beliefs as plain_tables

import qudec
from qudec.decoders.belief_cluster import graphlike
from qudec.decoders.belief_cluster.clustering.graphs import star_graph, watched_pieces
from qudec.decoders.relay import tuning
from qudec.decoders.relay._kernel import RelayKernel, RelayStage
from qudec.decoders.relay.tables import RelayTables
from qudec.models.graphlike import NotGraphlikeError
from qudec.models.heralds import given_heralds
from qudec.models.lines import Lines
from qudec.support.algebra.linear_algebra import row_reduced
from qudec.support.errors import UnexplainedShotError
from qudec.support.native.vectors import instruction_set


def wrong(name, model, shots, told=None, **options):
    """Whether each shot fails, if the decoder is `told` this model or another."""
    detectors, observables = model.sample(shots, seed=11)
    decoder = qudec.make_decoder(name, told or model, **options)
    return (decoder.predict_batch(detectors) != observables).any(axis=1)


def uneven(model):
    factors = np.random.default_rng(1).uniform(0.5, 1.5, model.num_faults)
    return model.with_probabilities(model.probabilities * factors)


@pytest.mark.parametrize(("d", "basis", "size", "p", "shots", "failures"), INDEPENDENT)
def test_decoherence_fails_no_more_often_than_elsewhere(d, basis, size, p, shots, failures):
    model = qudec.error_model(qudec.RotatedCode(size, d), qudec.DecoherenceNoise(p, basis=basis))
    assert wrong("belief-cluster", model, shots).sum() <= failures + 4 * math.sqrt(2 * failures)


@pytest.mark.parametrize("name", ["belief-cluster", "relay"])
@pytest.mark.parametrize(
    "noise",
    [qudec.DecoherenceNoise(0.004), qudec.PauliNoise([[0, 0, 1], [2, 9, 0], [0, 0, 0]], 0.15)],
)
def test_the_table_saves_most_failures(name, noise):
    model = qudec.error_model(qudec.RotatedCode(5, 3), noise)
    assert 3 * wrong(name, model, 1500).sum() < wrong(name, model, 1500, blind(model)).sum()


@given(physical_models())
def test_exact_equals_the_sum_over_all_errors(model):
    chances = distribution(model)
    totals = chances.sum(axis=-1)
    shots, decoder = np.argwhere(totals > 1e-14), qudec.make_decoder("exact", model)
    expected = chances[*shots.T] / totals[*shots.T][:, None]
    assert decoder.class_probabilities(shots) == pytest.approx(expected, abs=1e-9)
    for impossible in np.argwhere(totals == 0)[:: 1 + totals.size // 4]:
        with pytest.raises(UnexplainedShotError):
            decoder.predict_batch([impossible])


@pytest.mark.parametrize("name", ["belief-cluster", "relay", "auto"])
@given(physical_models((2, 3, 5), weight=2))
def test_any_small_model_is_decoded_or_called_no_graph(name, model):
    chances = distribution(model)
    shots = np.argwhere(chances.sum(axis=-1) > 1e-14)
    try:
        predictions = qudec.make_decoder(name, model).predict_batch(shots)
    except NotGraphlikeError:
        assert name == "belief-cluster"
        return
    assert ((predictions >= 0) & (predictions < model.dimension)).all()


@pytest.mark.parametrize("name", ["belief-cluster", "relay"])
@pytest.mark.parametrize(
    ("code", "noise"),
    [
        (qudec.XZZXCode(4, 3), qudec.BiasedNoise(0.3, bias=30)),
        (qudec.XZZXCode(5, 2), qudec.BiasedNoise(0.2, bias=10, erasure=0.3)),
        (qudec.RotatedCode(5, 5), qudec.ShiftNoise(0.25)),
        (qudec.RotatedCode(4, 3), qudec.DepolarizingNoise(0.3, erasure=0.6)),
        (qudec.ToricCode(3, 3), qudec.IndependentNoise(0.25, erasure=0.5)),
    ],
)
def test_failures_are_near_the_fewest_possible(name, code, noise):
    model = uneven(qudec.error_model(code, noise))
    assert wrong(name, model, 600).sum() <= 1.25 * wrong("exact", model, 600).sum() + 8


def holds_logical(model, shot):
    """Whether the erased faults can change an observable and light nothing."""
    erased = np.repeat(
        (model.heralds >= 0) & (shot[model.heralds] > 0), np.diff(model.fault_starts)
    )
    rows = model.generator_matrix()[np.flatnonzero(erased)].toarray()
    return (row_reduced(rows, model.dimension)[1] >= model.num_detectors).any()


@pytest.mark.parametrize(
    ("name", "code", "kind", "p"),
    [
        *(
            ("belief-cluster", qudec.ToricCode(6, d), qudec.IndependentNoise, 0.5)
            for d in (2, 3, 7919)
        ),
        *(("belief-cluster", qudec.RotatedCode(3, d), qudec.CircuitNoise, 0.06) for d in (2, 5)),
        ("belief-cluster", qudec.PlanarCode(4, 3), qudec.PhenomenologicalNoise, 0.25),
        ("relay", qudec.ColourCode(7, 3), qudec.DepolarizingNoise, 0.45),
        ("relay", qudec.ColourCode(3, 2), qudec.CircuitNoise, 0.03),
        (
            "relay",
            qudec.BicycleCode(6, 3, "x^3+y+y^2", "y^3+x+x^2", 2),
            qudec.IndependentNoise,
            0.3,
        ),
        ("exact", qudec.RotatedCode(5, 3), qudec.IndependentNoise, 0.45),
    ],
)
def test_pure_erasure_fails_only_where_it_holds_a_logical_operator(name, code, kind, p):
    model = qudec.error_model(code, kind(p, erasure=1))
    failed = model.sample(60, seed=11)[0][wrong(name, model, 60)]
    assert 0 < len(failed) < 55
    assert all(holds_logical(model, shot) for shot in failed)


def test_stims_erasures_are_decoded_optimally_from_the_circuit_and_through_sinter():
    code = qudec.RotatedCode(7, 2)
    checks = [
        "*".join(f"{pauli}{qubit}" for qubit in row.indices)
        for pauli, rows in (("Z", code.z_checks), ("X", code.x_checks))
        for row in rows
    ]
    lines = [f"MPP {' '.join(checks)}", f"HERALDED_ERASE(0.45) {' '.join(map(str, range(49)))}"]
    lines += [*(f"DETECTOR rec[{-1 - i}]" for i in range(49)), lines[0]]
    lines += [f"DETECTOR rec[{-1 - i}] rec[{-98 - i}]" for i in range(48)]
    circuit = stim.Circuit(
        "\n".join([*lines, "MPP Z0*Z1*Z2*Z3*Z4*Z5*Z6", "OBSERVABLE_INCLUDE(0) rec[-1]"])
    )
    model = qudec.ErrorModel.from_stim(circuit)
    shots, flips = circuit.compile_detector_sampler(seed=1).sample(200, separate_observables=True)
    dem = circuit.detector_error_model(decompose_errors=True, approximate_disjoint_errors=True)
    through_sinter = qudec.sinter_decoders()["qudec"].compile_decoder_for_dem(dem=dem)
    packed = np.packbits(shots, axis=1, bitorder="little")
    for predictions in (
        qudec.make_decoder("auto", model).predict_batch(shots),
        through_sinter.decode_shots_bit_packed(bit_packed_detection_event_data=packed),
    ):
        failed = shots[(predictions != flips)[:, 0]]
        assert len(failed)
        assert all(holds_logical(model, shot) for shot in failed)


def assert_same_beliefs(model, beliefs_of):
    """The last stage's log odds on a crowded shot, against those of `beliefs_of`."""
    shot = max(model.sample(6, seed=3)[0], key=np.count_nonzero)
    kernel, d = graphlike.GraphlikeDecoder(model, 3, False, effort=0).new_kernel(), model.dimension
    kernel.predict_into(shot[None], np.zeros((1, model.num_observables), dtype=np.int32))
    pieces = graphlike.pieces_to_decode(given_heralds(model))
    graph, piece, _ = star_graph(pieces, watched_pieces(pieces))
    beliefs = -np.sort(-np.array(beliefs_of(pieces, shot, piece, graph.tails)), axis=1)
    found = np.sort(np.reshape(kernel.stages["full beliefs"].last_log_odds(), (-1, d - 1)))
    expected = np.log2(beliefs[:, :1] / np.maximum(beliefs[:, 1:], 1e-99))
    assert np.minimum(found, 20) == pytest.approx(np.minimum(expected, 20), abs=0.15)


@pytest.mark.parametrize("d", [3, 4, 7])
@pytest.mark.parametrize(
    "noise",
    [
        qudec.DecoherenceNoise(0.01, rounds=2),
        qudec.BiasedNoise(0.5, 3, erasure=0.2),
        qudec.ShiftNoise(0.3),
    ],
)
def test_beliefs_on_tables_equal_the_plain_ones(noise, d):
    model = uneven(qudec.error_model(qudec.RotatedCode(3 if noise.p < 0.1 else 5, d), noise))
    assert_same_beliefs(
        model, lambda edges, shot, edge, _: plain_tables.beliefs(edges, shot, 3)[0][edge]
    )


@pytest.mark.parametrize("d", [2, 3, 5])
def test_an_erasure_is_to_the_beliefs_a_fault_that_surely_fired(d):
    def plain_beliefs(pieces, shot, piece, tails):
        erased = np.unique(pieces.varying.places[shot[pieces.varying.triggers] > 0])
        assert len(erased)
        # Its other faults learn nothing from an erased piece, and tell it nothing.
        kept = ~np.isin(pieces.fault_pieces, erased)
        starts = np.append(0, np.cumsum(kept))[pieces.fault_starts]
        told = replace(
            pieces,
            probabilities=np.append(
                pieces.probabilities, np.full(len(erased), 1 - 1e-12 * (d > 2))
            ),
            fault_starts=np.append(starts, starts[-1] + 1 + np.arange(len(erased))),
            fault_pieces=np.append(pieces.fault_pieces[kept], erased),
        )
        by_end = plain_graphlike.beliefs(told, shot, 3)
        return [by_end[end] for end in zip(piece, tails, strict=True)]

    noise = qudec.DepolarizingNoise(0.3, erasure=0.3)
    assert_same_beliefs(uneven(qudec.error_model(qudec.RotatedCode(5, d), noise)), plain_beliefs)


@settings(max_examples=16)
@given(st.integers(0, 10**6), st.sampled_from([2, 3]), st.sampled_from([0, 0.5]))
def test_relay_equals_the_plain_one(seed, d, erasure):
    noise = qudec.PauliNoise(np.random.default_rng(seed).random((d, d)) ** 4, 0.3, erasure=erasure)
    model = qudec.error_model(qudec.ColourCode(3, d), noise)
    tables = RelayTables.of(Lines.of(given_heralds(model)), d, np.arange(model.num_detectors) < 6)
    schedule = replace(tuning.FINAL, most_legs=3)
    kernel = RelayKernel(None, RelayStage(tables, schedule, instruction_set()), None, 2)
    shots = model.sample(3, seed)[0]
    found = np.zeros((3, len(tables.weights)), dtype=np.int32)
    kernel.solve_into(shots, found)
    assert found.tolist() == [plain_relay.solve(tables, schedule, shot).tolist() for shot in shots]


@pytest.mark.parametrize("name", ["belief-cluster", "relay"])
@pytest.mark.parametrize("d", [2, 3])
def test_a_prediction_depends_on_no_other_shots_heralds(name, d):
    for noise in qudec.CircuitNoise(0.02, erasure=0.7), qudec.BiasedNoise(0.3, 5, erasure=0.3):
        model = qudec.error_model(qudec.RotatedCode(3, d), noise)
        shots, decoder = model.sample(150, seed=1)[0], qudec.make_decoder(name, model)
        assert (
            decoder.predict_batch(shots)[::-1] == decoder.predict_batch(shots[::-1], threads=2)
        ).all()
        shots[7, -1] = d - 1
        if d > 2:
            with pytest.raises(UnexplainedShotError, match="is a herald"):
                decoder.predict_batch(shots)


@pytest.mark.parametrize("basis", "zx")
def test_the_predecoder_adds_few_failures_with_tables(basis):
    noise = qudec.DecoherenceNoise(0.0007 if basis == "x" else 0.0015, basis=basis)
    model = uneven(qudec.error_model(qudec.RotatedCode(5, 3), noise))
    assert graphlike.GraphlikeDecoder(model, None, True, effort=0).predecoder
    full = wrong("belief-cluster", model, 30_000, shortcut=False).sum()
    assert wrong("belief-cluster", model, 30_000).sum() <= 1.05 * full + 2


class Guess:
    def __init__(self, model):
        self.model = model

    def predict_batch(self, detectors):
        return np.zeros((len(detectors), self.model.num_observables), dtype=int)


def test_a_decoder_refuses_what_it_does_not_declare(monkeypatch):
    monkeypatch.setattr(qudec, "Guess", Guess, raising=False)
    code, erased = qudec.RotatedCode(3, 2), qudec.DepolarizingNoise(0.1, erasure=1)
    with pytest.raises(ValueError, match=r"tables of chances.*Takes\(tables=True\)"):
        qudec.make_decoder("qudec:Guess", code, qudec.BiasedNoise(0.1))
    for name in "qudec:Guess", "matching":
        with pytest.raises(ValueError, match="does not take heralds"):
            qudec.make_decoder(name, code, erased)
    monkeypatch.setattr(Guess, "takes", qudec.Takes(heralds=True), raising=False)
    assert qudec.make_decoder("qudec:Guess", code, erased).model.has_heralds
    with pytest.raises(ValueError, match="neither tables nor heralds"):
        qudec.make_decoder("exact", qudec.RotatedCode(33, 3), qudec.ShiftNoise(0.1), states=100)


def test_matching_weighs_its_edges_by_the_table():
    model = qudec.error_model(qudec.XZZXCode(7, 2), qudec.BiasedNoise(0.2, bias=100))
    assert (
        3 * wrong("matching", model, 1000).sum()
        < wrong("matching", model, 1000, blind(model)).sum()
    )
