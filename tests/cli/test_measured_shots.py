"""`qudec decode`, `score` and `calibrate` on shots as stim saves them, and `qudec model`."""

import csv
import io
import re
from contextlib import chdir
from pathlib import Path

import numpy as np
import pymatching
import pytest
import stim
from error_models import stim_circuit

import qudec
from qudec.cli import main
from qudec.models.formats.dem_writer import dem_lines
from qudec.models.model_file import read_model_file

CIRCUIT = stim_circuit("surface_code:rotated_memory_z", 3, 0.006)
MODEL = qudec.ErrorModel.from_stim(CIRCUIT)
SHOTS = 4480  # past one batch, and a multiple of 64
RECORD = CIRCUIT.compile_sampler(seed=1).sample(SHOTS)
DETECTORS, FLIPS = CIRCUIT.compile_m2d_converter().convert(
    measurements=RECORD, separate_observables=True
)
DECODER = qudec.make_decoder("belief-cluster", MODEL)
PREDICTED = DECODER.predict_batch(DETECTORS)
FAILURES = int((PREDICTED != FLIPS).sum())


def save(name, detectors=None, observables=None, measurements=None):
    parts = {"detectors": detectors, "observables": observables, "measurements": measurements}
    parts = {kind: bits for kind, bits in parts.items() if bits is not None}
    counts = {f"num_{kind}": bits.shape[1] for kind, bits in parts.items()}
    data = np.hstack([*parts.values()]).astype(bool)
    stim.write_shot_data_file(data=data, path=name, format=Path(name).suffix[1:], **counts)


@pytest.fixture
def command(tmp_path, monkeypatch, capsys):
    """Runs a command line in a folder with the circuit, and gives its stdout and stderr."""

    def run(line, refused=False):
        if refused:
            with pytest.raises(SystemExit, match="2"):
                main(line.split())
        else:
            assert main(line.split()) == 0
        return capsys.readouterr()

    monkeypatch.setenv("QUDEC_PLUGIN_PATH", "")
    with chdir(tmp_path):
        CIRCUIT.to_file("c.stim")
        save("d.b8", DETECTORS)
        save("o.01", observables=FLIPS)
        yield run


def table(printed):
    return list(csv.DictReader(io.StringIO(printed.out)))


@pytest.mark.parametrize("name", ["01", "b8", "dets", "hits", "r8", "ptb64"])
def test_every_format_and_kind_of_input_gives_the_same_predictions(command, name):
    save(f"d.{name}", DETECTORS)
    save(f"a.{name}", DETECTORS, FLIPS)
    save(f"m.{name}", measurements=RECORD)
    assert not command(f"decode c.stim --in d.{name} --out p.{name}").err
    found = stim.read_shot_data_file(path=f"p.{name}", format=name, num_observables=1)
    assert np.array_equal(found, PREDICTED)
    for flags in (f"a.{name} --appended-observables", f"m.{name} --measurements"):
        printed = command(f"score c.stim --decoder belief-cluster --in {flags}")
        assert (table(printed)[0]["failures"], printed.err) == (str(FAILURES), "")


def test_foreign_shots_are_refused_with_advice_that_works(command):
    save("a.b8", DETECTORS[:3000], FLIPS[:3000])
    save("m.b8", measurements=RECORD[:3000])
    for name, flag in ("a", "--appended-observables"), ("m", "--measurements"):
        line = f"decode c.stim --in {name}.b8 --out p.01"
        assert flag in command(line, refused=True).err
        assert not Path("p.01").exists()
        command(f"{line} {flag}")
        assert np.array_equal(np.loadtxt("p.01"), PREDICTED[:3000, 0])
        Path("p.01").unlink()
    larger = stim_circuit("surface_code:rotated_memory_z", 5, 0.006)
    save("other.b8", larger.compile_detector_sampler(seed=1).sample(1000))
    assert "distance" in command("decode c.stim --in other.b8", refused=True).err


@pytest.mark.parametrize("name", ["decode", "calibrate", "score --observables o.01"])
def test_the_shots_of_the_other_basis_are_refused_unless_they_are_trusted(command, name):
    other = stim_circuit("surface_code:rotated_memory_x", 3, 0.006)
    save("x.b8", other.compile_detector_sampler(seed=1).sample(SHOTS))
    line = f"{name} c.stim --in x.b8"
    assert "basis" in command(line, refused=True).err
    assert command(f"{line} --trust-shots").out


def test_another_runs_observables_are_refused(command):
    save("o.01", observables=FLIPS[::-1])
    line = "score c.stim --in d.b8 --observables o.01"
    assert "of these very shots" in command(line, refused=True).err
    assert float(table(command(f"{line} --trust-shots"))[0]["rate"]) > 0.1


def test_an_observable_that_the_records_do_not_hold_is_refused(command):
    Path("p.stim").write_text(
        "OBSERVABLE_INCLUDE(0) Z0\nX_ERROR(0.1) 0\nMPP Z0*Z1\nDETECTOR rec[-1]\n"
        "OBSERVABLE_INCLUDE(0) Z0"
    )
    Path("m.01").write_text("0\n1\n")
    line = "p.stim --in m.01 --measurements"
    assert "do not hold that observable" in command(f"score {line}", refused=True).err
    assert command(f"decode {line}").out == "0\n1\n"


def test_score_gives_the_rate_that_the_model_predicts(command):
    stim_circuit("surface_code:rotated_memory_z", 3, 0.002).to_file("hope.stim")
    own, hoped = (
        table(command(f"score {name}.stim --in d.b8 --observables o.01"))[0]
        for name in ("c", "hope")
    )
    assert float(own["model_low"]) < float(own["high"]) < 2 * float(own["model_high"])
    assert 0 < float(hoped["model_high"]) < float(hoped["low"])


def test_score_post_selects_on_the_detectors_with_a_fourth_coordinate(command):
    line = "--in d.b8 --observables o.01 --decoder belief-cluster --post-select"
    assert "fourth coordinate" in command(f"score c.stim {line}", refused=True).err
    Path("marked.stim").write_text(re.sub(r"(DETECTOR\(.*, 0)\)", r"\1, 1)", str(CIRCUIT), count=4))
    (row,) = table(command(f"score marked.stim {line}"))
    kept = ~DETECTORS[:, :4].any(axis=1)
    assert int(row["discards"]) == (~kept).sum() > 0
    assert int(row["failures"]) == (PREDICTED != FLIPS)[kept].sum()


def test_sweep_bits_are_used_and_never_taken_as_zero(command):
    Path("s.stim").write_text(
        "CX sweep[0] 0 sweep[0] 1\nX_ERROR(0.1) 0\nM 0 1\n"
        "DETECTOR rec[-1] rec[-2]\nOBSERVABLE_INCLUDE(0) rec[-2]"
    )
    Path("m.01").write_text("00\n11\n01\n")
    Path("sweep.01").write_text("0\n1\n1\n")
    line = "score s.stim --in m.01 --measurements"
    assert table(command(f"{line} --sweep sweep.01"))[0]["failures"] == "0"
    assert "--sweep" in command(line, refused=True).err


def test_score_gives_rates_per_shot_and_per_round_and_a_paired_ratio(command):
    first, second = table(
        command("score c.stim --in d.b8 --observables o.01 --decoder belief-cluster matching")
    )
    rate = FAILURES / SHOTS
    assert float(first["low"]) < float(first["rate"]) == pytest.approx(rate, rel=1e-5)
    assert (1 - 2 * float(first["rate_per_round"])) ** 3 == pytest.approx(1 - 2 * rate)
    matched = (qudec.make_decoder("matching", MODEL).predict_batch(DETECTORS) != FLIPS).sum()
    assert float(second["ratio"]) == pytest.approx(matched / FAILURES, rel=1e-5)
    assert float(second["ratio_high"]) / float(second["ratio"]) < 1 + 2 / np.sqrt(FAILURES)


def test_score_discards_by_gap(command):
    predictions, gaps = DECODER.predict_with_gaps(DETECTORS)
    line = "score c.stim --in d.b8 --observables o.01 --decoder belief-cluster --min-gap 2 5"
    for row, least in zip(table(command(line)), (2, 5), strict=True):
        kept = gaps >= least
        assert int(row["discards"]) == (~kept).sum() > 0
        assert float(row["rate"]) == pytest.approx((predictions != FLIPS)[kept].mean(), rel=1e-5)


def test_score_draws_what_discarding_buys_and_may_discard_every_shot(command):
    line = "score c.stim --in d.b8 --observables o.01 --plot kept.png"
    assert "--min-gap 2 4" in command(line, refused=True).err
    assert "matching gives no gaps" in command(f"{line} --decoder matching --min-gap 2", True).err
    printed = command(f"{line} --min-gap 2 1e9")
    _, none_kept = table(printed)
    assert (none_kept["discards"], none_kept["rate"]) == (str(SHOTS), "")
    assert "every shot was discarded" in printed.err
    assert Path("kept.png").stat().st_size > 5000


def test_score_counts_each_observable_of_qudits(command):
    model = qudec.error_model(qudec.ToricCode(4, 3), qudec.IndependentNoise(0.12))
    Path("t.qdem").write_text(model.to_text())
    detectors, flips = model.sample(500, seed=1)
    titles = ",".join([*(f"D{index}" for index in range(16)), "L0", "L1"])
    np.savetxt("s.csv", np.hstack([detectors, flips]), "%d", ",", header=titles, comments="")
    read = qudec.ErrorModel.from_file("t.qdem")
    wrong = qudec.make_decoder("belief-cluster", read).predict_batch(detectors) != flips
    line = (
        "score t.qdem --in s.csv --appended-observables --per-observable --decoder belief-cluster"
    )
    assert [(row["observable"], int(row["failures"])) for row in table(command(line))] == [
        ("any", wrong.any(axis=1).sum()),
        *zip(("L0", "L1"), wrong.sum(axis=0), strict=True),
    ]


@pytest.mark.parametrize(
    ("line", "advice"),
    [
        ("score c.stim --in d.b8", "--observables FILE"),
        ("score c.stim --in d.b8 --observables short.01", "4,480 shots, and short.01 has 4,096"),
        ("score c.stim --in d.b8 --observables o.01 --decoder matching --min-gap 1", "no gaps"),
        ("score c.stim --in d.b8 --observables o.01 --option sweps=3", "sweps"),
        ("score c.stim --in empty.01 --appended-observables", "holds no shot"),
        ("decode c.dem --in d.b8 --measurements", "need their circuit"),
        ("calibrate c.stim --in d.b8 --out new.stim", ".qdem"),
        ("calibrate c.dem --in d.b8 --out c.dem", "would overwrite"),
        ("calibrate c.stim --in empty.01", "at least one shot"),
    ],
)
def test_a_mistake_is_named(command, line, advice):
    save("short.01", observables=FLIPS[:4096])
    Path("empty.01").touch()
    CIRCUIT.detector_error_model().to_file("c.dem")
    assert advice in command(line, refused=True).err


@pytest.mark.parametrize("name", ["new.dem", "new.qdem"])
def test_calibrate_writes_what_the_library_learns(command, name):
    stim_circuit("surface_code:rotated_memory_z", 3, 0.003).to_file("guess.stim")
    command(f"calibrate guess.stim --in d.b8 --out {name}")
    expected = read_model_file("guess.stim").model.calibrated(DETECTORS).lit_shares()
    assert qudec.ErrorModel.from_file(name).lit_shares() == pytest.approx(expected)
    assert expected.mean() == pytest.approx(DETECTORS.mean(), rel=0.03)
    assert qudec.ErrorModel.from_file(name).coordinates.tolist() == MODEL.coordinates.tolist()
    assert Path(name).read_text().startswith("error(" if name == "new.dem" else "DIMENSION")


def log_means(model, seed=1):
    """Of random parities of all targets. Two models that agree in them give the same shots."""
    generator, width = np.random.default_rng(seed), model.num_detectors + model.num_observables
    vectors = generator.integers(model.dimension, size=(width, 2000))
    vectors *= generator.random(vectors.shape) < generator.random(2000)
    seen = model.generator_matrix() @ vectors % model.dimension != 0
    return np.log1p(-model.probabilities) @ np.logical_or.reduceat(seen, model.fault_starts[:-1])


@pytest.mark.parametrize(
    ("d", "kind", "name"),
    [
        (2, "circuit", "m.stim"),
        (3, "circuit", "m.qstim"),
        (3, "circuit", "m.chp"),
        (2, "dem", "m.dem"),
    ],
)
def test_what_model_writes_reads_back_as_the_built_in_model(command, d, kind, name):
    flags = f"--dimension {d} --size 3 --p 0.01 --rounds 4 --format {kind}"
    Path(name).write_text(command(f"model --code rotated --noise circuit {flags}").out, "utf-16")
    read = read_model_file(name)
    built_in = qudec.error_model(qudec.RotatedCode(3, d), qudec.CircuitNoise(0.01, rounds=4))
    assert log_means(read.model) == pytest.approx(log_means(built_in))
    assert read.facts[:2] == ((None, None) if kind == "dem" else (4, 17))


def test_a_dem_is_split_into_edges_as_well_as_stim_splits_it():
    built_in = qudec.error_model(qudec.RotatedCode(3, 2), qudec.CircuitNoise(0.006))
    whole = qudec.ErrorModel.from_text(MODEL.to_text())  # which has lost its ^
    theirs = pymatching.Matching(CIRCUIT.detector_error_model(decompose_errors=True))
    for model in (built_in, whole):
        ours = stim.DetectorErrorModel("".join(dem_lines(model, split_all=True)))
        parts = [part for error in ours if error.type == "error" for part in error.target_groups()]
        assert max(sum(t.is_relative_detector_id() for t in part) for part in parts) == 2
        found = pymatching.Matching(ours).decode_batch(DETECTORS)
        assert (found != FLIPS).sum() < 1.1 * (theirs.decode_batch(DETECTORS) != FLIPS).sum()


class Compiled:
    """sinter's interface, and no other method."""

    def __init__(self, flip=False):
        self.flip = flip

    def compile_decoder_for_dem(self, *, dem):
        self.matching = pymatching.Matching(dem)
        return self

    def decode_shots_bit_packed(self, *, bit_packed_detection_event_data):
        packed = {"bit_packed_shots": True, "bit_packed_predictions": True}
        return self.matching.decode_batch(bit_packed_detection_event_data, **packed) ^ self.flip


FLIPPING = Compiled(flip=True)


def test_a_decoder_for_sinter_is_taken_at_d_2():
    name = f"{__name__}:Compiled"
    matching = pymatching.Matching(CIRCUIT.detector_error_model(decompose_errors=True))
    flipped = qudec.make_decoder(name, MODEL, flip=True).predict_batch(DETECTORS)
    assert (flipped != matching.decode_batch(DETECTORS)).mean() > 0.999
    ready_made = qudec.make_decoder(f"{__name__}:FLIPPING", MODEL)
    assert np.array_equal(ready_made.predict_batch(DETECTORS), flipped)
    with pytest.raises(ValueError, match="only dimension 2"):
        qudec.make_decoder(name, qudec.ToricCode(4, 3), qudec.IndependentNoise(0.1))


class Discarding(Compiled):
    """Gives up where the first detector is lit."""

    def compile_decoder_for_dem(self, *, dem):
        assert dem.get_detector_coordinates() == CIRCUIT.get_detector_coordinates()
        return super().compile_decoder_for_dem(dem=dem)

    def decode_shots_bit_packed(self, **shots):
        first = shots["bit_packed_detection_event_data"][:, :1] & 1
        return np.hstack([super().decode_shots_bit_packed(**shots), first])


def test_a_decoder_for_sinter_gets_the_coordinates_and_may_discard(command):
    shots = f"c.stim --in d.b8 --decoder {__name__}:Discarding"
    (row,) = table(command(f"score {shots} --observables o.01"))
    kept = ~DETECTORS[:, 0]
    wrong = qudec.make_decoder(f"{__name__}:Compiled", MODEL).predict_batch(DETECTORS) != FLIPS
    assert (int(row["discards"]), int(row["failures"])) == ((~kept).sum(), wrong[kept].sum())
    assert "discards some shots" in command(f"decode {shots}", refused=True).err


def test_chromobius_decodes_a_colour_code_by_its_coordinates():
    pytest.importorskip("chromobius")
    faces = {0: (0, 1, 2, 3), 1: (1, 2, 4, 5), 2: (2, 3, 5, 6)}
    lines = [f"detector(0, 0, 0, {3 + colour}) D{colour}" for colour in faces]
    for qubit in range(7):
        lit = [f"D{colour}" for colour, face in faces.items() if qubit in face]
        lines.append(" ".join(["error(0.01)", *lit, *["L0"] * (qubit in (0, 1, 4))]))
    model = qudec.ErrorModel.from_text("\n".join(lines))
    decoder = qudec.make_decoder("chromobius:sinter_decoders", model)
    single = model.generator_matrix().toarray()
    assert np.array_equal(decoder.predict_batch(single[:, :3]), single[:, 3:])


def test_ldpcs_decoder_which_works_through_files_is_taken():
    pytest.importorskip("ldpc")
    decoder = qudec.make_decoder("ldpc.sinter_decoders:SinterBpOsdDecoder", MODEL, max_iter=5)
    failures = (decoder.predict_batch(DETECTORS[:1000]) != FLIPS[:1000]).sum()
    assert failures < 0.5 * FLIPS[:1000].sum()
