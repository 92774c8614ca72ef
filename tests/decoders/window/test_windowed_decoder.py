"""`window` as an option of any decoder, in every interface."""

import pickle
import sys
from contextlib import chdir
from types import SimpleNamespace

import numpy as np
import pytest
import stim

import qudec
from qudec.cli import main
from qudec.decoders.sinter_adapter.decoder import SinterDecoder
from qudec.sampling.method import Method
from qudec.sampling.store.revisions import method_label
from qudec.sampling.store.shard_files import ShardFolder
from qudec.sampling.store.shards import Point
from qudec.support.errors import UnexplainedShotError


def memory(d=3, p=0.004, code=qudec.RotatedCode, rounds=14, **options):
    return qudec.error_model(code(3, d), qudec.CircuitNoise(p, rounds=rounds, **options))


def failures(decoder, detectors, observables, **options):
    return (decoder.predict_batch(detectors, **options) != observables).any(axis=1).sum()


class Counted:
    """A user's class, with nothing of ours but a way to predict."""

    built = 0

    def __init__(self, model):
        Counted.built += 1
        self._decoder = qudec.make_decoder("auto", model, effort=0)

    def predict_batch(self, detectors):
        return self._decoder.predict_batch(detectors)


class WithOwnWindow:
    def __init__(self, model, window=1):
        self.window = window

    def predict_batch(self, detectors):
        raise NotImplementedError


@pytest.fixture
def own_classes(monkeypatch):
    classes = SimpleNamespace(Counted=Counted, WithOwnWindow=WithOwnWindow)
    monkeypatch.setitem(sys.modules, "m", classes)


@pytest.mark.parametrize(
    ("model", "shots"),
    [
        (memory(2), 4000),
        (memory(3), 2000),
        (memory(5), 1500),
        (memory(2, 0.002, qudec.ColourCode), 1000),
        (memory(3, 0.012, erasure=0.7), 2500),
        (memory(3, 0.005, leakage_ratio=0.5, herald_miss=0.2), 1500),
    ],
    ids=["d=2", "d=3", "d=5", "colour", "erasure", "leakage"],
)
def test_a_window_of_twice_the_distance_fails_about_as_often_as_the_whole_block(model, shots):
    sample = model.sample(shots, seed=1)
    whole = failures(qudec.make_decoder("auto", model), *sample)
    assert 20 < whole < shots / 4
    assert failures(qudec.make_decoder("auto", model, window=6), *sample) <= 1.15 * whole


@pytest.mark.parametrize("window", [3, 4, 7, 100])
def test_every_single_fault_is_corrected(window):
    model = memory(p=0.001, rounds=8)
    errors = 2 * model.generator_matrix().toarray() % 3
    decoder = qudec.make_decoder("auto", model, window=window, effort=0)
    assert failures(decoder, errors[:, :-1], errors[:, -1:]) == 0


def test_detectors_need_not_be_in_order_of_time():
    model = memory(p=0.001, rounds=8)
    new = np.append(np.random.default_rng(1).permutation(64), 64)
    lists = model.fault_starts, model.generator_starts, new[model.targets], model.coefficients
    shuffled = qudec.ErrorModel(3, 64, 1, model.probabilities, *lists)
    shuffled.coordinates = model.coordinates[np.argsort(new[:-1])]
    errors = shuffled.generator_matrix().toarray()
    stream = qudec.Stream(shuffled, window=4)
    for piece in np.split(errors[:, :-1], 16, axis=1):
        stream.feed(piece)
    assert np.array_equal(stream.finish(), errors[:, -1:])


@pytest.mark.parametrize(("name", "window"), [("auto", 4), ("auto", 5), ("relay", 4)])
def test_a_few_shots_whose_windows_run_as_one_batch_get_the_same_predictions(name, window):
    model = memory(p=0.006, rounds=41)
    decoder, detectors = qudec.make_decoder(name, model, window=window), model.sample(130, 1)[0]
    few = [decoder.predict_batch(each) for each in np.split(detectors, [1, 3, 60])]
    assert np.array_equal(np.concatenate(few), decoder.predict_batch(detectors))
    assert decoder.predict_batch(detectors[:0]).shape == (0, 1)


def test_priors_reach_their_windows_and_threads_change_nothing():
    model = qudec.error_model(qudec.RotatedCode(3, 3), qudec.PhenomenologicalNoise(0.01, rounds=12))
    rng = np.random.default_rng(1)
    faults = rng.permutation(model.num_faults)
    chances = np.where(rng.random((400, len(faults))) < 0.08, 0.9, 0.001)
    values = (rng.random(chances.shape) < chances) * rng.integers(3, size=chances.shape)
    sample = np.split(values @ model.generator_matrix()[faults] % 3, [-1], axis=1)
    decoder, priors = qudec.make_decoder("auto", model, window=6), (faults, chances)
    informed = failures(decoder, *sample, priors=priors)
    assert informed < failures(decoder, *sample) / 4
    assert informed == failures(decoder, *sample, priors=priors, threads=2)
    chances[7, 0] = np.nan
    with pytest.raises(ValueError, match=f"fault {faults[0]} has nan in shot 7"):
        decoder.predict_batch(sample[0], priors=priors)
    with pytest.raises(ValueError, match="faults run from 0"):
        decoder.predict_batch(sample[0], priors=([10**6], chances[:, 1:2]))


def test_a_shot_is_answered_even_if_an_earlier_window_chose_wrongly():
    """The chain is open only at its start, but each window sees a nearer way out at its end."""
    lines = ["error(0.01) D0 L0", *(f"error(0.01) D{n} D{n + 1}" for n in range(11))]
    lines += [f"detector({n}) D{n}" for n in range(13)]
    decoder = qudec.make_decoder("auto", qudec.ErrorModel.from_text("\n".join(lines)), window=4)
    shots = np.eye(13, dtype=int)
    assert decoder.predict_batch(shots[[0, 9, 0]]).ravel().tolist() == [1, 0, 1]
    with pytest.raises(UnexplainedShotError, match=r"shot 2: .* from D10, D2 is not 0"):
        decoder.predict_batch(shots[[0, 9, 12]])


@pytest.mark.usefixtures("own_classes")
def test_a_users_class_runs_in_windows_and_is_built_once_for_each_kind_of_them():
    model = memory(p=0.001, rounds=300)
    Counted.built = 0
    decoder = qudec.make_decoder("m:Counted", model, window=6)
    assert Counted.built == 4  # the first window, those in the middle, and the last two
    errors = model.generator_matrix()[::2500].toarray()
    assert errors[:, -1].any()
    assert failures(decoder, errors[:, :-1], errors[:, -1:]) == 0
    with pytest.raises(ValueError, match="takes no priors"):
        decoder.predict_batch(errors[:1, :-1], priors=([0], [[0.1]]))


@pytest.mark.usefixtures("own_classes")
def test_a_class_that_has_its_own_window_keeps_it():
    assert (
        type(decoder := qudec.make_decoder("m:WithOwnWindow", memory(), window=1)) is WithOwnWindow
    )
    assert decoder.window == 1


@pytest.mark.parametrize(
    ("model", "window", "advice"),
    [
        (memory(), 2, "about 3 faults, so it needs window=3 or more"),
        (memory(6), 2, "needs window=3 or more"),
        (memory(2, code=lambda _, d: qudec.RotatedCode(7, d)), 6, "needs window=7 or more"),
        (memory(), 1, "at least 2"),
        (memory(), 6.5, "whole number"),
        (qudec.ErrorModel.from_text("error(0.1) D0 L0"), 4, "have no coordinates"),
        (
            qudec.error_model(qudec.ToricCode(4, 3), qudec.IndependentNoise(0.1)),
            4,
            "no coordinates",
        ),
    ],
)
def test_a_window_that_cannot_be_right_is_refused(model, window, advice):
    with pytest.raises((TypeError, ValueError), match=advice):
        qudec.make_decoder("auto", model, window=window)


def test_a_study_counts_in_windows_and_keeps_their_shards_apart():
    keys = {"code": "rotated", "noise": {"name": "circuit", "rounds": 14}}
    plain, unset, windowed = (
        Method.create("auto", options=options, **keys)
        for options in ({}, {"window": None}, {"window": 3})
    )
    assert method_label(plain) == method_label(unset) != method_label(windowed)
    model = memory()
    expected = failures(qudec.make_decoder("auto", model, window=3), *model.sample(500, seed=1))
    assert windowed.count(size=3, dimension=3, p=0.004, seed=1, shots=500) == expected
    with pytest.raises(ValueError, match="is a measure"):
        Method.create(measure="entropy", options={"window": 4}, **keys)


def test_an_edit_to_the_times_gives_a_windowed_study_new_shards(tmp_path):
    def folders(shift):
        text = str(qudec.memory_circuit(qudec.RotatedCode(3, 3), qudec.CircuitNoise(0.01)))
        (tmp_path / "L=3,p=0.01.qstim").write_text(text.replace("0, 0, 1", f"0, 0, {shift}"))
        pattern = str(tmp_path / "L={L},p={p}.qstim")
        methods = (Method.create("auto", options=o, circuits=pattern) for o in ({}, {"window": 3}))
        return [ShardFolder(tmp_path, each, Point(3, 3, 0.01, 1)).path for each in methods]

    (plain, windowed), (same, other) = folders("1"), folders("0")
    assert plain == same
    assert windowed != other


def test_the_commands_and_sinter_predict_what_the_library_does(tmp_path, capsys):
    text = str(qudec.memory_circuit(qudec.RotatedCode(3, 2), qudec.CircuitNoise(0.01, rounds=12)))
    dem = stim.Circuit(text).detector_error_model(decompose_errors=True)
    model = qudec.ErrorModel.from_stim(dem)
    detectors, observables = model.sample(300, seed=1)
    decoder = pickle.loads(pickle.dumps(qudec.make_decoder("auto", model, window=3, effort=0)))
    expected = decoder.predict_batch(detectors)
    assert (expected != qudec.make_decoder("auto", model, effort=0).predict_batch(detectors)).any()
    with pytest.raises(AttributeError, match="window gives no gaps"):
        decoder.predict_with_gaps(detectors)

    compiled = SinterDecoder("auto", window=3, effort=0).compile_decoder_for_dem(dem=dem)
    packed = np.packbits(detectors, axis=1, bitorder="little")
    found = compiled.decode_shots_bit_packed(bit_packed_detection_event_data=packed)
    assert np.array_equal(found, expected)

    with chdir(tmp_path):
        dem.to_file("m.dem")
        np.savetxt("in.csv", detectors, fmt="%d", delimiter=",")
        np.savetxt("seen.csv", observables, fmt="%d")
        flags = ["m.dem", "--in", "in.csv", "--option", "window=3", "--option", "effort=0"]
        assert main(["decode", *flags]) == 0
        assert capsys.readouterr().out.split() == list(map(str, expected.ravel()))
        assert main(["score", *flags, "--observables", "seen.csv"]) == 0
        assert (
            str((expected != observables).sum())
            in capsys.readouterr().out.replace(",", " ").split()
        )
        with pytest.raises(SystemExit):
            main(["score", *flags, "--observables", "seen.csv", "--min-gap", "2"])
        assert "without a window" in capsys.readouterr().err


def test_leaks_do_not_excuse_a_short_window():
    noise = qudec.CircuitNoise(0.002, rounds=12, leakage_ratio=0.5)
    with pytest.raises(ValueError, match="needs window=5 or more"):
        qudec.make_decoder("auto", qudec.error_model(qudec.RotatedCode(5, 3), noise), window=4)
