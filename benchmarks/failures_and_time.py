"""Failures against CPU time, for `auto` and for other decoders of qubit circuits.

All decoders of a circuit get the same shots. The others have the settings of any_code.py and
circuits.py, so BP-OSD, BP-LSD and relay-bp see only the Z detectors. Building a decoder is not
timed. This writes failures-and-time.csv and failures-and-time.png.
"""

import argparse
import time
from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple

import numpy as np
import pandas as pd
import stim
from any_code import Predict, bicycle, peers
from circuits import SEED, qubit_decoders
from matplotlib.figure import Figure

import qudec
from qudec.models.codes.base import Code
from qudec.plots.common.intervals import two_sigma
from qudec.plots.common.layout import legend_above, plain_log
from qudec.plots.common.rates import limit_keys, plot_rates
from qudec.plots.common.style import COLOURS, house_style, key, look, save

NAME = "failures-and-time"
EFFORTS = (0, 1, 4)
OURS = "qudec auto"
ON_Z_DETECTORS = ("BP-OSD", "BP-LSD", "relay-bp")
WARM_UP_SHOTS = 4


class Case(NamedTuple):
    title: str
    code: Code
    noise: qudec.CircuitNoise
    shots: int
    too_slow: tuple[str, ...] = ()


CASES = (
    Case("Surface code, L = 5", qudec.RotatedCode(5, 2), qudec.CircuitNoise(0.005), 20_000),
    Case("Colour code, L = 5", qudec.ColourCode(5, 2), qudec.CircuitNoise(0.004), 10_000),
    Case(
        "Bicycle [[72,12,6]]", bicycle(6), qudec.CircuitNoise(0.004, rounds=6), 5000, ("Tesseract",)
    ),
)


def decoders(case: Case, model: qudec.ErrorModel) -> Iterator[tuple[str, int | None, Predict]]:
    """The name of each decoder, its effort if it is ours, and its function of a batch."""
    for effort in EFFORTS:
        yield OURS, effort, qudec.make_decoder("auto", model, effort=effort).predict_batch
    left_out = case.too_slow
    if case.code.name == "rotated":
        circuit = stim.Circuit(str(qudec.memory_circuit(case.code, case.noise)))
        correlated, plain, *_ = qubit_decoders(circuit)
        yield "PyMatching", None, plain
        yield "PyMatching, correlated", None, correlated
        # any_code.py expects each round's Z detectors first, and this circuit interleaves them.
        left_out += ON_Z_DETECTORS
    yield from ((name, None, make()) for name, make in peers(model) if name not in left_out)


def measure(case: Case, share: float) -> Iterator[dict[str, object]]:
    """A row for each decoder, from this share of the case's shots."""
    model, shots = qudec.error_model(case.code, case.noise), max(1, round(share * case.shots))
    detectors, observables = model.sample(WARM_UP_SHOTS + shots, SEED)
    # Some decoders compile on their first call, and ours remembers the shots that it has seen.
    warm_up, detectors = np.split(detectors.astype(np.uint8), [WARM_UP_SHOTS])
    for name, effort, predict in decoders(case, model):
        predict(warm_up)
        began = time.process_time()
        predictions = predict(detectors)
        seconds = time.process_time() - began
        failures = int((predictions != observables[WARM_UP_SHOTS:]).any(axis=1).sum())
        label = name if effort is None else f"{name}, effort {effort}"
        print(f"{case.title}, {label}: {failures} of {shots} fail, {seconds:.2f} s", flush=True)
        yield {
            **{"circuit": case.title, "p": case.noise.p, "decoder": name, "effort": effort},
            **{"shots": shots, "failures": failures},
            **dict(zip(("rate", "low", "high"), two_sigma(failures, shots), strict=True)),
            "seconds_per_shot": seconds / shots,
        }


def draw(table: pd.DataFrame) -> Figure:
    """A panel for each circuit. A line joins our three efforts."""
    others = [name for name in table["decoder"].unique() if name != OURS]
    styles = {OURS: {"color": "black", "marker": "*", "markersize": 7}} | {
        name: look(index) | {"color": COLOURS[index % 6], "markersize": 5, "linestyle": "none"}
        for index, name in enumerate(others)
    }
    figure = Figure(figsize=(8.4, 3.8), layout="constrained")
    for axes, case in zip(figure.subplots(1, len(CASES)), CASES, strict=True):
        panel = table[table["circuit"] == case.title]
        for name, rows in panel.groupby("decoder"):
            rates = 100 * rows[["rate", "low", "high"]].T
            plot_rates(axes, 1e6 * rows["seconds_per_shot"], rates, styles[name])
        for row in panel[panel["decoder"] == OURS].itertuples():
            place = 1e6 * row.seconds_per_shot, 100 * (row.low or row.high)
            below = {"xytext": (0, -2), "textcoords": "offset points", "ha": "center", "va": "top"}
            axes.annotate(f"{row.effort:.0f}", place, fontsize=8, **below)
        title = f"{case.title}, p = {case.noise.p:.1%}\n{panel['shots'].iloc[0]:,} shots"
        title += "".join(f"; {name} is too slow" for name in case.too_slow)
        axes.set(xlabel="CPU time per shot (µs)", title=title)
        axes.margins(0.1)
        plain_log(axes, "x")
        plain_log(axes, "y")
    figure.axes[0].set_ylabel("Failure rate per shot (%)")
    labels = {OURS: f"{OURS}, by effort"} | {n: f"{n}, Z detectors" for n in ON_Z_DETECTORS}
    keys = [key(labels.get(name, name), **style) for name, style in styles.items()]
    legend_above(
        figure,
        keys + limit_keys(*figure.axes),
        "Qubit memories under circuit noise, with 95% intervals",
    )
    return figure


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--share", type=float, default=1, help="of the shots, for a quick trial")
    parser.add_argument("--out", type=Path, default=Path(__file__).parents[1] / "results/beyond")
    args = parser.parse_args()
    args.out.mkdir(parents=True, exist_ok=True)
    table = pd.DataFrame(row for case in CASES for row in measure(case, args.share))
    table.astype({"effort": "Int64"}).to_csv(
        args.out / f"{NAME}.csv", index=False, float_format="%.4g"
    )
    with house_style():
        save(draw(table), args.out / f"{NAME}.png")
