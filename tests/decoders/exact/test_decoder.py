import pickle
import signal
import threading
import tracemalloc
from traceback import extract_tb

import numpy as np
import pytest
from small_models import model_of, rotated

import qudec
from qudec.decoders.exact import Exact
from qudec.models.setting import Setting

both_ways = pytest.mark.parametrize("states", [None, 10])


@both_ways
def test_a_result_depends_on_neither_its_batch_nor_its_thread(states):
    model = rotated(7, 3, 0.15)
    detectors, decoder = (
        model.sample(21, seed=1)[0],
        qudec.make_decoder("exact", model, states=states),
    )
    alone = np.concatenate([decoder.class_probabilities([row]) for row in detectors])
    assert (decoder.class_probabilities(detectors, threads=3) == alone).all()
    assert (pickle.loads(pickle.dumps(decoder)).class_probabilities(detectors) == alone).all()
    assert (decoder.predict_batch(detectors, threads=2)[:, 0] == alone.argmax(axis=1)).all()


def test_the_first_observable_is_the_highest_digit_and_the_first_of_equals_wins():
    decoder = Exact(model_of(3, 1, 2, [(0.5, [{0: 1, 1: 1}]), (1, [{2: 1}])]))
    assert decoder.class_probabilities([[2]])[0] == pytest.approx([0] * 6 + [1 / 3] * 3)
    assert decoder.predict_batch([[2]]).tolist() == [[2, 0]]
    assert decoder.entropies([[2]]) == pytest.approx([0.5])


@both_ways
def test_an_empty_batch_gets_empty_results(states):
    decoder, nothing = Exact(rotated(5, 3, 0.1), states), np.zeros((0, 12), dtype=int)
    assert decoder.class_probabilities(nothing).shape == (0, 3)
    assert decoder.predict_batch(nothing).shape == (0, 1)
    assert decoder.entropies(nothing).shape == (0,)


@both_ways
def test_the_shot_that_nothing_explains_is_named(states):
    code, noise = qudec.ToricCode(3, 3), qudec.IndependentNoise(0.1)
    detectors = np.zeros((30, 9), dtype=int)
    detectors[25, 4] = 1
    with pytest.raises(ValueError, match="explains shot 25"):
        qudec.make_decoder("exact", code, noise, states=states).predict_batch(detectors)


@pytest.mark.parametrize(
    ("size", "d", "states", "message"),
    [
        (17, 7, None, r"largest size that fits is 15 .* states=300"),
        (151, 19, None, "largest size that fits is 9 "),
        (5, 1009, None, "largest size that fits is [34] .* up to 256"),
        (5, 257, 10, "limited to dimension 256"),
        (21, 7, 10**8, r"Set states to [\d,]+ or fewer"),
        (3, 3, 0, "states must be at least 1"),
    ],
)
def test_a_limit_is_named_when_it_is_passed(size, d, states, message):
    with pytest.raises(ValueError, match=message):
        Exact(rotated(size, d, 0.1), states)


def test_a_model_without_a_code_is_refused_with_the_width_that_fits():
    with pytest.raises(ValueError, match=r"about 24 detectors .* states"):
        Exact(model_of(2, 40, 0, [(0.1, [dict.fromkeys(range(40), 1)])]))
    star = [(0.1, [dict.fromkeys(range(5000), 1)]), *((0.1, [{i: 1}]) for i in range(5000))]
    with pytest.raises(ValueError, match="1024 detectors open at once"):
        Exact(model_of(2, 5000, 0, star), 10)
    with pytest.raises(ValueError, match=r"2\^40 classes"):
        Exact(model_of(2, 0, 40, []), 10)


def test_memory_is_taken_on_first_use_and_as_planned():
    model = rotated(9, 11, 0.1)
    planned = Exact.model_memory_bytes(Setting.of(model))
    tracemalloc.start()
    try:
        decoder = Exact(model)
        before = tracemalloc.get_traced_memory()[1]
        decoder.predict_batch(np.zeros((1, 40), dtype=int))
        assert 10 * before < planned / 2 < tracemalloc.get_traced_memory()[1] < planned
    finally:
        tracemalloc.stop()


@pytest.mark.parametrize(("states", "threads"), [(None, 1), (None, 2), (10**5, 1)])
def test_ctrl_c_is_heard_within_a_shot(states, threads, monkeypatch):
    model = rotated(35, 2, 0.1)
    decoder, ended_in_a_pause = Exact(model, states), []
    new_kernel, first = decoder._plain.plan.new_kernel, threading.Lock()
    press = (signal.pthread_kill, [threading.main_thread().ident, signal.SIGINT])

    class WatchedKernel:
        def weigh_classes(self, *arguments):
            kernel = new_kernel()
            if first.acquire(blocking=False):
                threading.Timer(0.05, *press).start()
            with pytest.raises((KeyboardInterrupt, InterruptedError)) as caught:
                kernel.weigh_classes(*arguments)
            ended_in_a_pause.append(any("pause" in frame.name for frame in extract_tb(caught.tb)))
            raise caught.value

    monkeypatch.setattr(decoder._plain.plan, "new_kernel", WatchedKernel)
    handler = signal.signal(signal.SIGINT, signal.default_int_handler)  # a background job has none
    try:
        with pytest.raises(KeyboardInterrupt):
            decoder.predict_batch(model.sample(2, seed=1)[0], threads=threads)
    finally:
        signal.signal(signal.SIGINT, handler)
    assert set(ended_in_a_pause) == {True}
