"""sinter runs belief-cluster, in its own worker processes."""

import pickle
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest
import sinter
import stim
from error_models import stim_circuit

import qudec

NAME = "qudec-belief-cluster"
SHOTS = 4000


@pytest.fixture(scope="module")
def circuit():
    return stim_circuit("surface_code:rotated_memory_z", 3, 0.008)


def assert_fails_as_the_library_does(stats, circuit):
    model = qudec.ErrorModel.from_stim(circuit)
    detectors, observables = model.sample(5 * SHOTS, seed=1)
    wrong = qudec.make_decoder("belief-cluster", model).predict_batch(detectors) != observables
    assert (stats.decoder, stats.shots) == (NAME, SHOTS)
    # sinter takes no seed, so the margin is wide; guessing would fail four times as often.
    assert stats.errors / SHOTS == pytest.approx(wrong.mean(), rel=0.5)


def test_collect_with_several_workers(circuit):
    (stats,) = sinter.collect(
        num_workers=2,
        tasks=[sinter.Task(circuit=circuit)],
        decoders=[NAME],
        custom_decoders=qudec.sinter_decoders(),
        max_shots=SHOTS,
    )
    assert_fails_as_the_library_does(stats, circuit)


def test_the_sinter_command_finds_the_decoder(circuit, tmp_path):
    circuit.to_file(tmp_path / "memory.stim")
    command = [Path(sys.executable).with_name("sinter"), "collect", "--circuits", "memory.stim"]
    command += ["--decoders", NAME, "--custom_decoders_module_function", "qudec:sinter_decoders"]
    command += f"--processes 2 --max_shots {SHOTS} --save_resume_filepath stats.csv".split()
    subprocess.run(command, cwd=tmp_path, check=True, capture_output=True, timeout=120)
    (stats,) = sinter.read_stats_from_csv_files(tmp_path / "stats.csv")
    assert_fails_as_the_library_does(stats, circuit)


def test_packed_bits_keep_their_order_past_one_byte():
    dem = stim.DetectorErrorModel("\n".join(f"error(0.1) D{i} L{10 - i}" for i in range(11)))
    shots = np.random.default_rng(1).integers(0, 2, (5000, 11)).astype(bool)
    decoders = pickle.loads(pickle.dumps(qudec.sinter_decoders()))
    predicted = sinter.predict_observables(
        dem=dem, dets=shots, decoder=NAME, custom_decoders=decoders
    )
    assert np.array_equal(predicted, shots[:, ::-1])


def test_it_decodes_by_way_of_files_as_an_older_sinter_requires(tmp_path):
    paths = [tmp_path / name for name in ("model.dem", "in.b8", "out.b8")]
    paths[0].write_text("error(0.1) D0 L0\nerror(0.1) D1")
    paths[1].write_bytes(bytes([0, 1, 2, 3]))
    keys = ("dem_path", "dets_b8_in_path", "obs_predictions_b8_out_path")
    decoder = qudec.sinter_decoders()["qudec-belief-cluster"]
    decoder.decode_via_files(num_shots=4, **dict(zip(keys, paths, strict=True)))
    assert paths[2].read_bytes() == bytes([0, 1, 0, 1])
