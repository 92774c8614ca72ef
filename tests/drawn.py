"""Read back what a figure shows."""

from matplotlib.path import Path


def heights(axes, marker):
    return [y for line in axes.lines if line.get_marker() == marker for y in line.get_ydata()]


def legend(drawing):
    return [text.get_text() for text in drawing.figure.legends[0].get_texts()]


def ticks(axes):
    return [label.get_text() for label in axes.get_xticklabels()]


def limits(axes):
    """Where the arrows of upper limits hang."""
    arrows = [line for line in axes.lines if isinstance(line.get_marker(), Path)]
    return [point for line in arrows for point in line.get_xydata().tolist()]
