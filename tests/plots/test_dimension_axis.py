from itertools import combinations

import pytest
from drawn import ticks
from matplotlib.figure import Figure

from qudec.plots.common.dimension_axis import DimensionAxis
from qudec.plots.common.style import house_style

PRIMES = (2, 3, 5, 7, 11, 13, 17, 19)


@pytest.mark.parametrize(
    ("dimensions", "inches"),
    [
        ((*PRIMES, 7919), 2.0),
        ((*PRIMES, 101, 7919), 2.9),
        ((3, 1009, 7919, 32749), 1.5),
        ((*PRIMES, 23, 29, 31, 101, 1009, 7919, 32749), 4.8),
    ],
)
def test_labels_keep_apart_in_a_panel_of_any_width(dimensions, inches):
    with house_style():
        figure = Figure(figsize=(inches + 0.5, 2), layout="constrained")
        axes = DimensionAxis(figure.subplots(), dimensions).axes
        figure.draw_without_rendering()
        assert tuple(map(int, ticks(axes))) == dimensions
        for pair in combinations(axes.get_xticklabels(), 2):
            left, right = (text.get_window_extent() for text in pair)
            same_row = len({"\n" in text.get_text() for text in pair}) == 1
            assert not same_row or left.x1 + 3 < right.x0
