"""relay beside other decoders of qubit colour and bicycle codes, as Markdown tables.

All get the same shots of our own models. A slow decoder gets only the first of them, and the
failures of relay on just those stand beside its own.
"""

import sys
import time
from collections.abc import Callable, Iterator
from functools import partial

import chromobius
import ldpc
import numpy as np
import relay_bp
import scipy.sparse
import stim
from circuits import SEED, header, row
from scalerqec.bp_osd import BpOsd
from tesseract_decoder import tesseract

import qudec
from qudec.models.formats.dem_writer import dem_lines

SECONDS = 8  # that another decoder may take on one model
BATCH = 50
Predict = Callable[[np.ndarray], np.ndarray]


def bicycle(period: int, d: int = 2) -> qudec.BicycleCode:
    return qudec.BicycleCode(l=period, m=6, a="x^3+y+y^2", b="y^3+x+x^2", dimension=d)


def check_of_each_detector(model: qudec.ErrorModel) -> np.ndarray:
    """Z checks are numbered first. A circuit's X checks have no detector in its first round."""
    count = model.code.num_z_checks
    if model.noise.name != "circuit":
        return np.arange(model.num_detectors) % count
    middle = np.arange(model.num_detectors - 2 * count) % (count + model.code.num_x_checks)
    return np.concatenate([np.arange(count), middle, np.arange(count)])


def on_z_detectors(model: qudec.ErrorModel, dem: stim.DetectorErrorModel) -> tuple:
    """Their places, checks, observables and chances. Decoders are faster there, and fail less."""
    kept = np.flatnonzero(check_of_each_detector(model) < model.code.num_z_checks)
    rows = {f"D{detector}": index for index, detector in enumerate(kept)}
    rows |= {f"L{index}": len(kept) + index for index in range(model.num_observables)}
    chances: dict[frozenset[int], float] = {}
    for error in (each for each in dem if each.type == "error"):
        effect: frozenset[int] = frozenset()
        for target in map(str, error.targets_copy()):
            effect ^= {rows[target]} if target in rows else set()
        p = error.args_copy()[0]
        chances[effect] = chances.get(effect, 0) * (1 - 2 * p) + p
    chances.pop(frozenset(), None)
    entries = np.array([(i, j) for j, effect in enumerate(chances) for i in effect]).T
    shape = len(rows), len(chances)
    matrix = scipy.sparse.csr_matrix((np.ones(entries.shape[1], np.uint8), entries), shape)
    return kept, matrix[: len(kept)], matrix[len(kept) :], np.array(list(chances.values()))


def by_ldpc(kind: type, model: qudec.ErrorModel, dem: stim.DetectorErrorModel, **more) -> Predict:
    kept, checks, observables, chances = on_z_detectors(model, dem)
    options = {"max_iter": 100, "bp_method": "ms", "ms_scaling_factor": 0} | more
    decoder = kind(checks, error_channel=list(chances), **options)
    return lambda shots: np.array([observables @ decoder.decode(shot[kept]) % 2 for shot in shots])


def by_relay_bp(model: qudec.ErrorModel, dem: stim.DetectorErrorModel) -> Predict:
    """With its defaults, but for the five solutions that its manual asks for."""
    kept, checks, observables, chances = on_z_detectors(model, dem)
    decoder = relay_bp.RelayDecoderF32(checks, error_priors=chances, stop_nconv=5)
    return lambda shots: (
        decoder.decode_batch(np.ascontiguousarray(shots[:, kept])) @ observables.T % 2
    )


def by_chromobius(model: qudec.ErrorModel, dem: stim.DetectorErrorModel) -> Predict:
    """A detector's fourth coordinate must give its basis and its face's colour."""
    side = 3 * (model.code.size - 1) // 2
    colours = [x % 3 for y in range(side + 1) for x in range(side + 1 - y) if (x - y) % 3 == 1]
    marks = [3 + colour for colour in colours] + colours
    errors = (str(each) for each in dem if each.type == "error")
    lines = (
        f"detector(0,0,0,{marks[c]}) D{i}" for i, c in enumerate(check_of_each_detector(model))
    )
    decoder = chromobius.compile_decoder_for_dem(
        stim.DetectorErrorModel("\n".join([*lines, *errors]))
    )
    packed = partial(np.packbits, axis=1, bitorder="little")
    return lambda shots: decoder.predict_obs_flips_from_dets_bit_packed(packed(shots))


def by_tesseract(dem: stim.DetectorErrorModel) -> Predict:
    decoder = tesseract.TesseractConfig(dem=dem).compile_decoder()
    return lambda shots: decoder.decode_batch(shots.astype(bool))


def peers(model: qudec.ErrorModel) -> Iterator[tuple[str, Callable[[], Predict]]]:
    dem = stim.DetectorErrorModel("".join(dem_lines(model)).replace(" ^", ""))
    osd, lsd = {"osd_method": "osd_cs", "osd_order": 7}, {"lsd_method": "lsd_cs", "lsd_order": 7}
    yield "BP-OSD", partial(by_ldpc, ldpc.BpOsdDecoder, model, dem, **osd)
    yield "BP-LSD", partial(by_ldpc, ldpc.BpLsdDecoder, model, dem, **lsd)
    yield "ScaLERQEC", lambda: BpOsd(dem).decode_batch
    yield "relay-bp", partial(by_relay_bp, model, dem)
    if model.code.name == "colour":
        yield "Chromobius", partial(by_chromobius, model, dem)
    yield "Tesseract", partial(by_tesseract, dem)


def timed(predict: Predict, shots: np.ndarray, batch: int) -> tuple[np.ndarray, float]:
    """The predictions that `SECONDS` allow, and the seconds that a shot took."""
    began, parts = time.process_time(), []
    for start in range(0, len(shots), batch):
        parts.append(predict(shots[start : start + batch]))
        if time.process_time() - began > SECONDS:
            break
    predictions = np.concatenate(parts)
    return predictions, (time.process_time() - began) / len(predictions)


def against_peers() -> None:
    header("Model", "Decoder", "Shots", "Its failures", "Relay's", "Its time", "Relay's share")
    for title, code, noise, shots in [
        (
            "colour, L = 7, phenomenological, 2%",
            colour := qudec.ColourCode(7, 2),
            qudec.PhenomenologicalNoise(0.02),
            5000,
        ),
        ("colour, L = 7, circuit, 0.2%", colour, qudec.CircuitNoise(0.002), 5000),
        ("[[72,12,6]], 6 rounds, 0.3%", bicycle(6), qudec.CircuitNoise(0.003, rounds=6), 3000),
        ("[[144,12,12]], 12 rounds, 0.4%", bicycle(12), qudec.CircuitNoise(0.004, rounds=12), 300),
    ]:
        model = qudec.error_model(code, noise)
        detectors, observables = model.sample(shots, SEED)
        ours, our_time = timed(qudec.make_decoder("relay", model).predict_batch, detectors, shots)
        for name, make in peers(model):
            try:
                batch = 1 if name == "Tesseract" else BATCH
                theirs, their_time = timed(make(), detectors.astype(np.uint8), batch)
            except ValueError:
                row(title, name, "refuses the model", *[""] * 4)
                continue
            seen = slice(len(theirs))
            counts = [
                (each[seen] != observables[seen]).any(axis=1).sum() for each in (theirs, ours)
            ]
            times = f"{1e3 * their_time:,.2f} ms", f"{our_time / their_time:.2g}×"
            row(title, name, f"{len(theirs):,}", *counts, *times)
            title = ""


def scaling() -> None:
    header("Bicycle code at p = 0.2%", "d", "Rounds", "Set-up", "A round of a shot")
    for period, d, rounds in (6, 2, 6), (6, 2, 60), (12, 2, 12), (12, 3, 12):
        shots = 6000 // rounds
        began = time.process_time()
        model = qudec.error_model(bicycle(period, d), qudec.CircuitNoise(0.002, rounds=rounds))
        decoder = qudec.make_decoder("relay", model)
        set_up = time.process_time() - began
        seconds = timed(decoder.predict_batch, model.sample(shots, SEED)[0], shots)[1]
        row(
            f"{12 * period} qudits",
            d,
            rounds,
            f"{set_up:.1f} s",
            f"{1e6 * seconds / rounds:.0f} µs",
        )


if __name__ == "__main__":
    tables = {table.__name__: table for table in (against_peers, scaling)}
    for name in sys.argv[1:] or tables:
        tables[name]()
