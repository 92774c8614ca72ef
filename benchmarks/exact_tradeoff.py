"""Failure rate against time for exact, worm and belief-cluster: a table, and the docs' figure."""

from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
from exact import percent, row, trial
from matplotlib.axes import Axes
from matplotlib.figure import Figure

import qudec
from qudec.plots.common.style import bars, house_style, look, save

IMAGE = Path(__file__).parents[1] / "docs/images/exact-tradeoff.png"
OPTIONS = {"belief-cluster": None, "worm": "effort", "exact": "states"}


class Case(NamedTuple):
    code: qudec.RotatedCode | qudec.ToricCode
    p: float
    shots: int
    settings: dict[str, list[Any]]  # of each decoder's option


CASES = [
    Case(qudec.RotatedCode(13, 3), 0.14, 20_000, {"exact": [10, 30, 100, None]}),
    Case(qudec.RotatedCode(17, 7), 0.21, 10_000, {"exact": [10, 30, 100, 300, 1000]}),
    Case(qudec.ToricCode(8, 3), 0.14, 6000, {"exact": [30, 300, 3000], "worm": [50, 500, 5000]}),
    Case(qudec.ToricCode(16, 7), 0.21, 3000, {"exact": [30, 300], "worm": [50, 500, 5000]}),
]


def measure_and_draw(axes: Axes, case: Case) -> None:
    code, p, shots, settings = case
    model = qudec.error_model(code, qudec.IndependentNoise(p))
    title = f"{code.name} code, d = {code.dimension}, L = {code.size}, p = {100 * p:g}%"
    for name, values in {"belief-cluster": [None], **settings}.items():
        style, option, points = look(list(OPTIONS).index(name)), OPTIONS[name], []
        for value in values:
            failures, seconds = trial(model, shots, name, **({option: value} if value else {}))
            row(title, name, value or "", percent(failures, shots), f"{1e3 * seconds:.3f}")
            rate = failures / shots
            error = 196 * np.sqrt(rate * (1 - rate) / shots)
            point = 1e3 * seconds, 100 * rate
            bars(axes, point[0], point[1] - error, point[1] + error, style["color"])
            if option and not value:
                axes.plot(*point, **style | {"marker": "*", "ms": 8, "ls": "none"}, label=name)
                continue
            points.append(point)
            if value:
                offset, side = ((4, 3), "left") if name == "worm" else ((-4, -8), "right")
                text = {"size": 7, "color": style["color"], "ha": side}
                axes.annotate(value, point, offset, textcoords="offset points", **text)
        label = f"{name}, by {option}" if option else name
        axes.plot(*np.transpose(points), **style, ls="-" if option else "none", label=label)
    axes.set(title=title, xscale="log")
    axes.margins(x=0.16)
    axes.tick_params(labelbottom=True)
    axes.set(xlabel="CPU time per shot (ms)", ylabel="Failure rate (%)")


def main() -> None:
    row("Case", "Decoder", "states or effort", "Failures, %", "ms per shot")
    with house_style():
        figure = Figure(figsize=(7.2, 5.6), layout="constrained")
        handles = {}
        for axes, case in zip(figure.subplots(2, 2, sharex=True).flat, CASES, strict=True):
            measure_and_draw(axes, case)
            handles |= {line.get_label(): line for line in axes.lines}
        figure.legend(handles=list(handles.values()), loc="outside upper center", ncols=4)
        save(figure, IMAGE, dpi=150)


if __name__ == "__main__":
    main()
