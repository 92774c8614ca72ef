"""An axis for dimensions as far apart as 2, 3, 19 and 7919."""

from collections.abc import Callable, Collection, Iterable, Mapping, Sequence
from itertools import pairwise
from typing import Any

import numpy as np
from matplotlib import rcParams
from matplotlib.axes import Axes
from matplotlib.font_manager import FontProperties
from matplotlib.lines import Line2D
from matplotlib.ticker import Formatter

from qudec.plots.common.rates import plot_with_bars
from qudec.plots.common.style import key
from qudec.plots.common.unsettled import mark_unsettled
from qudec.support.intervals import Interval

_LONGEST_GAP = 6
_BREAK_MARK = [(-0.4, -1.0), (0.4, 1.0)]
_DIGIT_WIDTH = 0.64  # of the font's size
_LABEL_GAP = 0.7  # digits


class DimensionAxis:
    """Linear in d, with a marked break wherever neighbours are more than 6 apart."""

    def __init__(self, axes: Axes, dimensions: Iterable[int], scale: float = 100) -> None:
        self.axes = axes
        self._scale = scale
        ordered = sorted(set(dimensions))
        self.position = {ordered[0]: 0}
        self._breaks: list[float] = []
        for before, after in pairwise(ordered):
            origin = self.position[before]
            if after - before > _LONGEST_GAP:
                width = max(4, len(f"{before}{after}") - 2)  # long labels need more room
                self._breaks.append(origin + width / 2)
                self.position[after] = origin + width
            else:
                self.position |= {d: origin + d - before for d in range(before + 1, after + 1)}
        self._label(ordered)

    def _label(self, dimensions: list[int]) -> None:
        last = self.position[dimensions[-1]]
        span = max(last, 2)
        self.axes.set_xticks([self.position[d] for d in dimensions])
        self.axes.xaxis.set_major_formatter(
            _Staggered(self.axes, {self.position[d]: str(d) for d in dimensions})
        )
        self.axes.set_xlim(-0.06 * span, last + 0.06 * span)
        self.axes.set_xlabel("Qudit dimension d")
        self.axes.plot(
            [x + shift * span for x in self._breaks for shift in (-0.006, 0.006)],
            [0, 0] * len(self._breaks),
            transform=self.axes.get_xaxis_transform(),
            marker=_BREAK_MARK,
            markersize=7,
            linestyle="none",
            color="black",
            clip_on=False,
            in_layout=False,
        )

    def series(
        self,
        estimates: Mapping[int, Interval],
        label: str,
        unsettled: Collection[int] = (),
        **look: Any,
    ) -> Line2D:
        """Plot estimates with their intervals, marked at the `unsettled` d; returns the key."""
        dimensions = sorted(estimates)
        x = [self.position[d] for d in dimensions]
        values = self._scale * np.array([estimates[d] for d in dimensions]).T
        self._join(x, list(values[0]), color=look["color"], linestyle=look.get("linestyle", "-"))
        plot_with_bars(self.axes, x, values, look | {"linestyle": "none"})
        for d in unsettled:
            height = self._scale * estimates[d].value
            mark_unsettled(self.axes, self.position[d], height, look["color"])
        return key(label, **look)

    def formula(self, value: Callable[[int], float], label: str, **look: Any) -> Line2D:
        """Plot a function at every whole d on the axis; returns the legend's handle."""
        x = list(self.position.values())
        y = [self._scale * value(d) for d in self.position]
        self._join(x, y, **look)
        ends = [i for i, at in enumerate(x) if at - 1 not in x and at + 1 not in x]
        self.axes.plot(
            [x[i] for i in ends], [y[i] for i in ends], "_", color=look["color"], markersize=11
        )
        return key(label, **look)

    def _join(self, x: list[int], y: list[float], **look: Any) -> None:
        """Connect the points; a stretch across a break is dotted, as its slope means nothing."""
        cuts = [i for i in range(1, len(x)) if any(x[i - 1] < at < x[i] for at in self._breaks)]
        for start, stop in pairwise([0, *cuts, len(x)]):
            self.axes.plot(x[start:stop], y[start:stop], **look)
        for i in cuts:
            self.axes.plot(x[i - 1 : i + 1], y[i - 1 : i + 1], ":", color=look["color"], lw=0.7)


class _Staggered(Formatter):
    """Labels that never touch: a crowded one goes on a second row, or failing that is blank.

    The panel's width is known only once the figure is laid out, so this runs at drawing time.
    """

    def __init__(self, axes: Axes, labels: dict[int, str]) -> None:
        self._axes, self._labels = axes, labels
        font = FontProperties(size=rcParams["xtick.labelsize"])
        self._digit_inches = _DIGIT_WIDTH * font.get_size_in_points() / 72

    def __call__(self, x: float, pos: int | None = None) -> str:
        return self._labels.get(round(x), "")

    def format_ticks(self, values: Sequence[float]) -> list[str]:
        left, right = self._axes.get_xlim()
        inches = self._axes.bbox.width / self._axes.figure.dpi
        digit = self._digit_inches * (right - left) / inches
        texts = dict.fromkeys(values, "")
        for row in ("", "\n"):
            free_from = -np.inf
            for x in [x for x in values if not texts[x]]:
                half = digit * (len(self(x)) + _LABEL_GAP) / 2
                if x - half >= free_from:
                    texts[x], free_from = row + self(x), x + half
        return list(texts.values())
