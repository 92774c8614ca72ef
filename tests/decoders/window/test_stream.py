"""A stream predicts what the windowed decoder of the unrolled circuit does."""

import tracemalloc

import numpy as np
import pytest
import stim

import qudec
from qudec.decoders.window.repeating import RepeatingPlan
from qudec.models.circuits.folding import FoldedCircuit

START = "DIMENSION 5\nR 0 1 2 3 4\nMPAD 0 0\n"
END = """M 0 1 2
DETECTOR(0, 0) rec[-3] -rec[-2] -rec[-5]
DETECTOR(1, 0) rec[-2] -rec[-1] -rec[-4]
OBSERVABLE_INCLUDE(0) rec[-1]"""


def one_round(p=0.02, factor=1, shift=1):
    """Of a repetition code, whose data are first multiplied by a factor."""
    return f"""MUL({factor}) 0 1 2
    X_ERROR({p}) 0 1 2
    CX 0 3 1 4
    CX_DAG 1 3 2 4
    MR({p}) 3 4
    DETECTOR(0, 0) rec[-2] {5 - factor}*rec[-4]
    DETECTOR(1, 0) rec[-1] {5 - factor}*rec[-3]
    SHIFT_COORDS(0, {shift})
    """


def loop(count, body):
    return f"REPEAT {count} {{\n{body}}}\n"


def repetition(body):
    return qudec.Circuit(START + body + END)


def memory(rounds, d=3, size=3, **options):
    noise = qudec.CircuitNoise(0.005, rounds=rounds, **options)
    return qudec.memory_circuit(qudec.RotatedCode(size, d), noise)


CIRCUITS = {
    "memory": (memory(47), 6),
    "short": (memory(2), 6),
    "erasure": (memory(31, erasure=0.5), 5),
    "leakage": (memory(24, leakage_ratio=0.5), 4),
    "two loops": (memory(22, d=2, experiment="transversal-sum"), 4),
    "three rounds a turn": (repetition(loop(41, "".join(map(one_round, (0.01, 0.03, 0.05))))), 4),
    "nested": (repetition(loop(13, loop(25, one_round()) + one_round(0.06))), 4),
    "a period of four turns": (repetition(loop(151, one_round(factor=2))), 6),
    "uneven times": (repetition(loop(60, one_round(shift=0.1) + one_round(shift=0.7))), 7),
    "a loop within a round": (repetition(loop(30, loop(3, one_round(shift=0)) + one_round())), 8),
}


@pytest.mark.parametrize(("circuit", "window"), CIRCUITS.values(), ids=CIRCUITS)
def test_a_stream_fed_in_any_pieces_gives_the_predictions_of_the_batch(circuit, window):
    model = circuit.error_model()
    detectors, _ = model.sample(40, seed=1)
    expected = qudec.make_decoder("auto", model, window=window, effort=0).predict_batch(detectors)
    stream = qudec.Stream(circuit, "auto", window=window, effort=0)
    cuts = np.sort(np.random.default_rng(1).integers(model.num_detectors, size=60))
    for piece in np.split(detectors, cuts, axis=1):
        stream.feed(piece)
    assert np.array_equal(stream.finish(), expected)
    for piece in np.split(detectors[0], cuts[::9]):
        stream.feed(piece.tolist())
    assert np.array_equal(stream.finish(), expected[0])


def test_a_folded_detector_stands_for_one_of_the_same_line():
    circuit = repetition(loop(23, loop(19, one_round()) + one_round()) + loop(30, one_round()))

    def lines(each):
        steps = each.program.steps_of(qudec.models.circuits.program.Action.DETECTOR)
        return [each.program.instructions[source].line for source in steps[:, 2]]

    folded = FoldedCircuit(circuit, reach=4, period=2)
    short = lines(folded.circuit)
    assert len(short) < circuit.num_detectors / 5
    assert [short[folded.place(n)[0]] for n in range(circuit.num_detectors)] == lines(circuit)


@pytest.mark.parametrize(
    "body",
    [
        loop(20_003, one_round()) + loop(10_001, one_round(0.06)),
        loop(10**9 + 1, one_round()),
        loop(30_001, loop(10_007, one_round()) + one_round(0.06)),
        loop(10**8 + 3, one_round(factor=2)),
    ],
    ids=["to the end", "plain", "nested", "a period of four turns"],
)
def test_set_up_does_not_grow_with_the_rounds_and_leaves_no_decoder_to_build_later(body):
    built = []

    def build(model):
        built.append(model)
        return qudec.make_decoder("auto", model, effort=0)

    plan = RepeatingPlan(repetition(body), 6, build)
    count = len(built)
    assert sum(1 for _ in zip(range(25_000), plan, strict=False)) > 10_000
    assert len(built) == count < 20


def test_memory_does_not_grow_as_rounds_arrive():
    stream = qudec.Stream(memory(10**6, size=5), window=10, effort=0)
    assert stream.num_detectors == 24_000_000
    piece = np.zeros((4, 2400), np.int8)
    tracemalloc.start()
    for _ in range(30):
        stream.feed(piece)
    held = tracemalloc.get_traced_memory()[0]
    tracemalloc.stop()
    assert held < 10 * piece.size


def test_a_circuit_of_stim_is_taken():
    circuit = stim.Circuit.generated(
        "repetition_code:memory", distance=5, rounds=200, before_round_data_depolarization=0.01
    )
    detectors, observables = circuit.compile_detector_sampler(seed=1).sample(
        20, separate_observables=True
    )
    stream = qudec.Stream(circuit, window=10)
    stream.feed(detectors)
    assert np.array_equal(stream.finish(), observables)


def test_a_long_loop_in_which_time_stands_still_is_refused():
    with pytest.raises(ValueError, match="Advance the time"):
        qudec.Stream(repetition(loop(10**6, one_round(shift=0))), window=6)


def test_wrong_pieces_are_refused_and_leave_the_run_as_it_was():
    stream = qudec.Stream(memory(10), window=6)
    stream.feed(np.zeros((2, 70), int))
    for piece, advice in [
        (np.zeros((2, 11), int), "would bring them to 81"),
        (np.zeros((3, 5), int), "the same shots"),
        (np.zeros(5, int), "the same shots"),
        (np.full((2, 5), 3), "from 0 to 2"),
    ]:
        with pytest.raises(ValueError, match=advice):
            stream.feed(piece)
    with pytest.raises(ValueError, match="only 70 have arrived"):
        stream.finish()
    stream.feed(np.zeros((2, 10), int))
    assert stream.finish().tolist() == [[0], [0]]
