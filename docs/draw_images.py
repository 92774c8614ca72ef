"""Draw the pictures of algorithms.md: `python docs/draw_images.py`."""

from collections.abc import Iterator
from functools import cache
from itertools import count
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.patches import Rectangle
from numpy.typing import NDArray
from scipy.sparse.csgraph import connected_components

from qudec import IndependentNoise, ToricCode
from qudec.decoders.enhanced_hdrg.initialization import search_paths
from qudec.plots.common.style import COLOURS, GREY, house_style, save

BLUE, ORANGE = COLOURS[:2]
Integers = NDArray[np.integer[Any]]


class Level(NamedTuple):
    """One level of HDRG. `neutral` and the pairs in `links` index `places`."""

    depth: tuple[int, int]
    places: Integers
    links: Integers
    neutral: NDArray[np.bool_]


def cluster_levels(code: ToricCode, syndrome: Integers) -> Iterator[Level]:
    """HDRG's clustering from its definition, since the kernel keeps no record of its levels."""
    places = np.flatnonzero(syndrome)
    for r, s in ((radius, step) for radius in count(1) for step in range(radius + 1)):
        if not len(places):
            return
        coordinates = np.stack(divmod(places, code.size), axis=-1)
        gaps = np.abs(coordinates[:, None] - coordinates[None])
        gaps = np.minimum(gaps, code.size - gaps)
        near = (gaps.max(axis=-1) <= r) & (gaps.sum(axis=-1) <= r + s)
        _, cluster = connected_components(near)
        neutral = (np.bincount(cluster, syndrome[places]) % code.dimension == 0)[cluster]
        yield Level((r, s), places, np.argwhere(np.triu(near, 1)), neutral)
        places = places[~neutral]


@cache
def example() -> tuple[ToricCode, Integers]:
    """A sampled syndrome that HDRG clears in four levels, each of which removes something."""
    code = ToricCode(size=12, dimension=5)
    for seed in count():
        syndrome = code.syndrome(IndependentNoise(p=0.08).sample(code, shots=1, seed=seed)[0])
        levels = list(cluster_levels(code, syndrome))
        if len(levels) == 4 and all(level.neutral.any() for level in levels):
            break
    return code, syndrome


def lattice() -> Figure:
    code = ToricCode(size=5, dimension=5)
    scattered, loop = np.zeros((2, code.num_edges), dtype=int)
    scattered[[5, 16, 17, 25 + 13]] = [2, 1, 1, 2]
    loop[10:15] = 3
    figure = Figure(figsize=(6.4, 3.4), layout="constrained")
    for axes, error in zip(figure.subplots(1, 2), (scattered, loop), strict=True):
        _grid(axes, code.size, code.size)
        for edge in np.flatnonzero(error):
            down, u = divmod(edge, code.num_plaquettes)
            y, x = divmod(u, code.size)
            step = np.array([1 - down, down])
            middle = np.array([x, y]) + step / 2
            axes.plot(
                *np.transpose([middle - step[::-1] / 2, middle + step[::-1] / 2]), ORANGE, lw=3
            )
            _arrow(axes, middle - 0.24 * step, middle + 0.27 * step, "black")
            axes.text(
                *(middle + np.array([0.13, -0.2]) + down * np.array([0.1, 0.02])), error[edge]
            )
        syndrome = code.syndrome(error)
        for u in np.flatnonzero(syndrome):
            _charge(axes, int(u) % code.size, int(u) // code.size, syndrome[u], BLUE, 15)
        logical = tuple(code.logical_class(error).tolist())
        axes.set_title(f"{np.count_nonzero(syndrome)} charges, logical class {logical}")
    return figure


def regions() -> Figure:
    figure = Figure(figsize=(7.2, 1.75), layout="constrained")
    depths = [(1, 0), (1, 1), (2, 0), (2, 1), (2, 2)]
    inside: list[tuple[int, int]] = []
    for axes, depth in zip(figure.subplots(1, len(depths)), depths, strict=True):
        _grid(axes, 5, 5)
        paths = search_paths(*depth) + 2
        ring = sorted({(x, y) for x, y in paths[:, -1].tolist()})
        for cells, colour in ((inside, "#d9d9d9"), (ring, COLOURS[5])):
            for x, y in cells:
                axes.add_patch(Rectangle((x - 0.5, y - 0.5), 1, 1, color=colour, zorder=0))
        inside += ring
        axes.plot(*paths[-1].T, color="black", marker="o", markevery=[0])
        axes.set_title(f"{depth}: {len(paths)} paths")
    return figure


def clustering() -> Figure:
    code, syndrome = example()
    figure = Figure(figsize=(6.4, 6.8), layout="constrained")
    for axes, level in zip(figure.subplots(2, 2).flat, cluster_levels(code, syndrome), strict=True):
        _grid(axes, code.size, code.size)
        at = np.stack(divmod(level.places, code.size)[::-1], axis=-1)
        colours = [BLUE if neutral else ORANGE for neutral in level.neutral]
        for first, second in level.links:
            step = (at[second] - at[first] + code.size // 2) % code.size - code.size // 2
            for start in (at[first], at[second] - step):  # both halves of a link across a seam
                axes.plot(*np.transpose([start, start + step]), color=colours[first], lw=2)
        for (x, y), u, colour in zip(at, level.places, colours, strict=True):
            _charge(axes, x, y, syndrome[u], colour, 11)
        removed = f"{level.neutral.sum()} of {len(level.places)} charges removed"
        axes.set_title(f"Level {level.depth}: {removed}")
    return figure


def sdrg_cell() -> Figure:
    figure = Figure(figsize=(6.4, 2.7), layout="constrained")
    axes = figure.subplots()
    axes.set(xlim=(-1.5, 5.6), ylim=(2.3, -0.5), aspect="equal")
    axes.set_axis_off()
    edges = [
        ("e_1", (0, 0), (1, 0)),
        ("e_2", (0, 0), (0, 1)),
        ("e_3", (1, 0), (1, 1)),
        ("e_4", (0, 1), (1, 1)),
        ("e_5", (0, 1), (0, 2)),
        ("e_1", (4, 0), (5, 0)),
        ("e_2 + e_5", (4, 0), (4, 2)),
    ]
    for left in (0, 4):
        axes.add_patch(Rectangle((left, 0), 1, 2, color="#eeeeee", zorder=0))
    for name, *ends in edges:
        shared = name in ("e_2", "e_3")
        axes.plot(*np.transpose(ends), color=ORANGE if shared else BLUE, lw=3, marker="o", ms=5)
        _label(axes, np.mean(ends, axis=0), f"${name}$", rotation=90 * ("+" in name))
    for x, y, name in ((0.5, 0.5, "a"), (0.5, 1.5, "b"), (4.55, 1, "a + b")):
        axes.text(x, y, name, ha="center", va="center", fontsize=12, style="italic")
    for edge, side in ((0, -1), (1, 1)):
        near, far = edge + 0.2 * side, edge + 1.0 * side
        _arrow(axes, (near, 0.35), (far, 0.35), GREY)
        _arrow(axes, (far, 0.65), (near, 0.65), GREY)
        axes.text((near + far) / 2, 0.2, "messages", ha="center", color=GREY)
    _arrow(axes, (1.8, 1.4), (3.3, 1.4), "black")
    axes.text(2.55, 1.28, "coarse-grain", ha="center")
    return figure


def _grid(axes: Axes, width: int, height: int) -> None:
    """Plaquette (x, y) is the square centred there, with y downwards."""
    axes.set(xlim=(-0.5, width - 0.5), ylim=(height - 0.5, -0.5), aspect="equal")
    axes.set(xticks=[], yticks=[])
    axes.vlines(np.arange(width) - 0.5, -0.5, height, color="#bbbbbb", lw=0.5, zorder=1)
    axes.hlines(np.arange(height) - 0.5, -0.5, width, color="#bbbbbb", lw=0.5, zorder=1)


def _charge(axes: Axes, x: float, y: float, value: object, colour: str, size: float) -> None:
    axes.plot(x, y, marker="o" if colour == BLUE else "s", color=colour, markersize=size)
    axes.text(x, y, str(value), color="white", ha="center", va="center_baseline", weight="bold")


def _label(axes: Axes, place: Any, text: str, rotation: float) -> None:
    box = {"facecolor": "white", "edgecolor": "none", "pad": 1.5}
    axes.text(place[0], place[1], text, ha="center", va="center", bbox=box, rotation=rotation)


def _arrow(axes: Axes, start: Any, end: Any, colour: str) -> None:
    style = {"arrowstyle": "-|>", "color": colour, "shrinkA": 0, "shrinkB": 0}
    axes.annotate("", end, start, arrowprops=style, annotation_clip=False)


def draw_images(directory: Path) -> None:
    with house_style():
        for draw in (lattice, regions, clustering, sdrg_cell):
            save(draw(), directory / f"{draw.__name__.replace('_', '-')}.png", dpi=130)


if __name__ == "__main__":
    draw_images(Path(__file__).parent / "images")
