"""The rounds of a model, and the model of a window."""

from itertools import product

import numpy as np
import pytest
import stim

import qudec
from qudec.decoders.belief_cluster.graphlike import GraphlikeDecoder
from qudec.decoders.trellis.families import Families
from qudec.decoders.window.cutting import inside, window_model
from qudec.decoders.window.rounds import detector_rounds
from qudec.decoders.window.timeline import Timeline
from qudec.models.graphlike import decompose


def rounds_of(places):
    """Of a chain of detectors, in which each shares a fault with the next."""
    lines = [f"error(0.1) D{n} D{n + 1}" for n in range(len(places) - 1)]
    lines += [f"detector({place}) D{n}" for n, place in enumerate(places) if place]
    return detector_rounds(qudec.ErrorModel.from_text("\n".join(lines))).tolist()


@pytest.mark.parametrize(
    ("places", "rounds"),
    [
        (["0, -1", "0, 0.25", "1, 0.25", "0, 70"], [0, 1, 1, 2]),
        (["0.3", "0.30000000000000004", "0.1"], [1, 1, 0]),
        (["5, 5, 0, 1", "5, 5, 1", "5, 5, 2", "5, 5, 3"], [0, 1, 2, 3]),  # sinter's mark
        (["5, 5, 0, 0", "5, 5, 1, 0", "5, 5, 2, 0", "5, 5, 3, 1"], [0, 1, 2, 3]),
        (["5, 5, 0, 2", "5, 5, 0, 0", "5, 5, 1, 5", "5, 5, 2, 1"], [0, 0, 1, 2]),  # a colour
        (["0, 0, 3, 0", "0, 0, 1, 1", "0, 0, 2, 1", "0, 0, 0, 2"], [0, 1, 1, 2]),  # 3D space
        (["0, 0, 0", "1", "0, 0, 2", "0, 0, 3"], [0, 1, 2, 3]),
        (["0, 0, 0", "0, 0, 1", "99", "0, 0, 2", "0, 0, 3"], [0, 1, 2, 2, 3]),
        (["", "0, 0", "0, 1", "", "0, 2"], [0, 0, 1, 1, 2]),
    ],
)
def test_rounds_follow_the_time_coordinate(places, rounds):
    assert rounds_of(places) == rounds


@pytest.mark.parametrize(
    "noise",
    [
        qudec.CircuitNoise(0.01, rounds=3, basis="x"),
        qudec.CircuitNoise(0.01, rounds=3, erasure=0.5),
        qudec.PhenomenologicalNoise(0.01, rounds=3),
    ],
)
@pytest.mark.parametrize(
    "code",
    [qudec.ToricCode(3, 3), qudec.RotatedCode(3, 3), qudec.XZZXCode(3, 3), qudec.ColourCode(3, 3)],
)
def test_a_built_in_model_has_the_coordinates_of_its_circuit(code, noise):
    model, written = qudec.error_model(code, noise), qudec.memory_circuit(code, noise).error_model()
    own, theirs = (np.delete(m.coordinates, m.herald_detectors, 0) for m in (model, written))
    assert np.array_equal(own, theirs)
    assert np.isnan(model.coordinates[model.herald_detectors]).all()


def spans(model):
    """Every error of each fault, as rows."""
    d, rows, starts = model.dimension, model.generator_matrix().toarray(), model.fault_starts
    for own in map(slice, starts[:-1], starts[1:]):
        yield np.array([*product(range(d), repeat=len(rows[own]))], int) @ rows[own] % d


@pytest.mark.parametrize("code", [qudec.RotatedCode(3, 3), qudec.RotatedCode(3, 4)])
def test_a_fault_keeps_exactly_its_errors_that_are_zero_outside_the_window(code):
    excerpt = Timeline(qudec.error_model(code, qudec.CircuitNoise(0.01, rounds=6))).excerpt(2, 3)
    model, kept = window_model(excerpt, 3)
    is_inside = np.append(inside(excerpt, 3), True)
    found = dict(zip(kept.tolist(), spans(model), strict=False))
    for fault, errors in enumerate(spans(excerpt.model)):
        expected = errors[~errors[:, ~is_inside].any(axis=1)][:, is_inside]
        assert {*map(tuple, found.get(fault, expected[:1]))} == {*map(tuple, expected)}
    exits = model.generator_matrix()[model.fault_starts[len(kept)] :, :-1]
    assert excerpt.rounds[is_inside[:-1]][exits.indices].tolist() == [2] * 8


def test_a_part_outlives_the_committed_part_of_its_error():
    text = "error(0.1) D0 ^ D1 L0\nerror(0.1) D1 D2\n" + "".join(
        f"detector({n}) D{n}\n" for n in range(3)
    )
    text += "error(0.1) D0\nerror(0) D1 L0"
    model, _ = window_model(Timeline(qudec.ErrorModel.from_text(text)).excerpt(1, 2), 2)
    assert next(model.faults()) == (0.2, [{0: 1, 2: 1}])


def test_a_window_doubts_its_first_guess_as_readily_as_the_whole_block_does():
    """A loop from a boundary to the future edge is short, and must not set the standard."""
    whole = qudec.error_model(qudec.RotatedCode(7, 2), qudec.CircuitNoise(0.005, rounds=12))
    window = window_model(Timeline(whole).excerpt(2, 8), 8)[0]
    gaps = [GraphlikeDecoder(model, None, False, effort=1).sure_gap for model in (window, whole)]
    assert gaps[1] <= gaps[0] < 1.5 * gaps[1]  # the whole block has lighter paths at its ends


def stims_memory(decomposes):
    circuit = stim.Circuit.generated(
        "surface_code:rotated_memory_x",
        distance=5,
        rounds=8,
        after_clifford_depolarization=0.01,
        before_measure_flip_probability=0.01,
    )
    return qudec.ErrorModel.from_stim(circuit.detector_error_model(decompose_errors=decomposes))


@pytest.mark.parametrize(
    "make",
    [
        lambda: stims_memory(True),
        lambda: stims_memory(False),
        lambda: qudec.error_model(qudec.XZZXCode(3, 5), qudec.CircuitNoise(0.01, rounds=8)),
        lambda: qudec.error_model(qudec.RotatedCode(3, 2), qudec.DecoherenceNoise(0.01, rounds=8)),
    ],
)
def test_a_window_of_a_graph_is_a_graph_and_hides_no_logical_error(make):
    timeline = Timeline(make())
    for start in (0, 2, 5):
        model = window_model(timeline.excerpt(start, 4), 4)[0]
        assert len(decompose(model).detectors)
        assert not Families.of(model, 0.1).hides_logical_error
