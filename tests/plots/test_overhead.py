import known_overheads as known
import pytest
from drawn import heights, legend
from synthetic_run import SyntheticRun

from qudec.plots.overhead.answer import answer
from qudec.plots.overhead.by_dimension import overhead_by_dimension


def draw(tmp_path, *studies):
    table, no_estimates = known.overhead(*studies), SyntheticRun(tmp_path).results().estimates
    return table, overhead_by_dimension(known.points(*studies), no_estimates, table)


def test_one_figure_overlays_the_dimensions_and_marks_what_is_above_threshold(tmp_path):
    rates = [0.001, 0.002, 0.004, 0.012]
    table, drawing = draw(
        tmp_path, known.rows(2, rates), known.rows(3, rates), known.rows(5, rates)
    )
    decay, per_qudit, per_bit, margin = drawing.figure.axes
    assert legend(drawing)[:5] == [
        "d = 2",
        "d = 3",
        "d = 5",
        "extrapolated",
        "near or above threshold",
    ]
    assert heights(decay, "o") == pytest.approx([5e-4, 5e-5, 5e-6, 1e-12], rel=1e-3, abs=0)
    qutrits = table[(table["d"] == 3) & (table["status"] == "ok")]
    assert heights(per_qudit, "s") == qutrits["per_qudit"].tolist()
    assert heights(per_bit, "s") == qutrits["per_bit"].tolist()
    assert heights(margin, "s")[0] == qutrits["break_even"].iloc[0]
    assert heights(per_bit, "x")
    assert "d = 5 needs the fewest qudits" in drawing.caption
    assert "Only the failures of the Z memory" in drawing.caption


def test_one_dimension_gets_no_comparison(tmp_path):
    _, drawing = draw(tmp_path, known.rows(3, [0.002]))
    assert len(drawing.figure.axes) == 2
    assert "d = 3 needs the size L = 21 (" in drawing.caption


def test_intervals_that_overlap_name_no_winner():
    table = known.overhead(known.rows(2, [0.002]), known.rows(3, [0.002]))
    table.loc[table["d"] == 3, "per_bit_high"] = table["per_bit"].max()
    assert "cannot tell which of d = 3 and d = 2" in answer(table)
