"""The one look of every figure, and how a figure reaches the disk."""

import io
import warnings
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import Any, TypeVar

import matplotlib.style
import numpy as np
from matplotlib.axes import Axes
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.colors import to_hex
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from numpy.typing import ArrayLike
from PIL import Image

from qudec.support.files.access import atomic_path

Item = TypeVar("Item")
Style = dict[str, Any]  # keywords of Matplotlib's `plot`, such as color, marker and label

# Okabe and Ito's colour-blind safe palette, less the yellow, which is faint on white.
COLOURS = ("#0072B2", "#D55E00", "#009E73", "#CC79A7", "#E69F00", "#56B4E9", "#000000")
MARKERS = ("o", "s", "^", "D", "v", "P", "X", "<", ">", "h")
GREY = "#666666"
FORMATS = (".png", ".pdf", ".svg")
INTERVALS = "Bars are 95% (2σ) intervals."

_RC: dict[str, Any] = {
    "font.size": 9,
    "axes.titlesize": 9,
    "axes.titlelocation": "left",
    "axes.titley": 1.0,
    "axes.linewidth": 0.7,
    "axes.formatter.useoffset": False,
    "xtick.labelsize": 8,
    "ytick.labelsize": 8,
    "xtick.direction": "in",
    "ytick.direction": "in",
    "lines.linewidth": 1.0,
    "lines.markersize": 3.8,
    "lines.markeredgewidth": 0.7,
    "legend.fontsize": 8,
    "legend.frameon": False,
    "legend.columnspacing": 1.2,
    "legend.handletextpad": 0.5,
    "mathtext.default": "regular",  # each further font costs a PDF 0.1 s and 8 kB
    "pdf.fonttype": 42,  # journals refuse Type 3 fonts
    "svg.hashsalt": "qudec",
}
_NO_DATES: dict[str, dict[str, None]] = {"pdf": {"CreationDate": None}, "svg": {"Date": None}}


@dataclass(frozen=True)
class Drawing:
    """A finished figure and the words that go under it."""

    figure: Figure
    caption: str


@contextmanager
def house_style() -> Iterator[None]:
    """Draw in qudec's style, whatever the user's matplotlibrc says."""
    with matplotlib.style.context(["default", _RC]), warnings.catch_warnings():
        # A study may be named in a script that the font lacks; the caption keeps the name.
        warnings.filterwarnings("ignore", message=r"Glyph \d+ .* missing")
        warnings.filterwarnings("ignore", message="Matplotlib currently does not support")
        yield


def look(index: int) -> Style:
    """Colour and marker of a series. No pair repeats within 70 series."""
    return {"color": COLOURS[index % len(COLOURS)], "marker": MARKERS[index % len(MARKERS)]}


def ordered_looks(number: int, shades: str | None = None) -> list[Style]:
    """Looks for sizes or rates: past the palette, or given `shades`, from light to dark."""
    looks = [look(index) for index in range(number)]
    if number <= len(COLOURS) and not shades:
        return looks
    colours = matplotlib.colormaps[shades or "viridis"](np.linspace(0.82, 0, number))
    return [own | {"color": to_hex(colour)} for own, colour in zip(looks, colours, strict=True)]


def spread(items: Sequence[Item], most: int) -> list[Item]:
    """At most so many of the items, evenly spaced, with the first and the last.

    >>> spread(range(9), 3)
    [0, 4, 8]
    """
    return [items[round(i)] for i in np.linspace(0, len(items) - 1, min(len(items), most))]


def literal(text: str, width: int = 48) -> str:
    r"""Make anyone's text safe as a label: one short line, never read as mathematics.

    >>> print(literal("costs $5\nor $6"))
    costs \$5 or \$6
    """
    line = "".join(letter if letter.isprintable() else " " for letter in text)
    if len(line) > width:
        line = f"{line[: width // 2]}…{line[-(width // 2 - 1) :]}"
    # Legends drop a label that starts with an underscore.
    return (" " if line.startswith("_") else "") + line.replace("$", r"\$")


def power_of_ten(value: float) -> str:
    r"""
    >>> print(power_of_ten(1e-12), power_of_ten(2.5e-9))
    $10^{-12}$ $2.5 \times 10^{-9}$
    """
    digits, exponent = f"{value:.2e}".split("e")
    factor = "" if float(digits) == 1 else rf"{float(digits):g} \times "
    return f"${factor}10^{{{int(exponent)}}}$"


def bars(axes: Axes, x: ArrayLike, low: ArrayLike, high: ArrayLike, colour: str) -> None:
    """Vertical error bars, given by their ends."""
    axes.vlines(x, low, high, color=colour, linewidth=0.8)


def key(label: str = "", **style: Any) -> Line2D:
    """An entry for a legend."""
    return Line2D([], [], label=label, **style)


def hollow_key(label: str) -> Line2D:
    """The legend's entry for hollow markers."""
    return key(label, color=GREY, marker="o", mfc="white", linestyle="none")


def require_format(path: Path) -> None:
    """Refuse a file name that a user gave for a plot, unless `save` knows its suffix."""
    if path.suffix.lower() not in FORMATS:
        raise ValueError(f"cannot draw to {path}: end the name in one of {', '.join(FORMATS)}")


def save(figure: Figure, *paths: Path, dpi: int = 200) -> None:
    """Write the figure to each path, in the format of its suffix; equal data give equal bytes."""
    for path in paths:
        kind = path.suffix.lower().lstrip(".")
        buffer = io.BytesIO()
        if kind == "png":
            _palette_png(figure, buffer, dpi)
        else:
            figure.savefig(buffer, format=kind, dpi=dpi, metadata=_NO_DATES.get(kind))
        figure.set_layout_engine("none")  # later formats reuse the layout
        with atomic_path(path) as temporary:
            temporary.write_bytes(buffer.getvalue())


def _palette_png(figure: Figure, buffer: io.BytesIO, dpi: int) -> None:
    """A plot has few colours: a palette makes the file a third of the size."""
    canvas = FigureCanvasAgg(figure)
    figure.set_dpi(dpi)
    canvas.draw()  # type: ignore[no-untyped-call]
    image = Image.fromarray(np.asarray(canvas.buffer_rgba())).convert("RGB")  # type: ignore[no-untyped-call]
    small = image.quantize(256, Image.Quantize.FASTOCTREE)
    # The octree averages the background with its neighbours; put pure white back.
    small.putpalette([255 if level > 250 else level for level in small.getpalette() or []])
    small.save(buffer, format="png", dpi=(dpi, dpi))
