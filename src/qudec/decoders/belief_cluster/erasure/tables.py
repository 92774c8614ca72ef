"""What each herald erases, in the numbers of whatever a kernel keeps: pieces, or edges."""

from dataclasses import dataclass

import numpy as np

from qudec.models.graphlike import Decomposition
from qudec.support.algebra.ragged import Floats, Integers, starts_of, taken_rows

MOST_ODDS = 2.0**20


@dataclass(frozen=True, eq=False)
class Erased:
    """Detector i erases places[starts[i] : starts[i + 1]].

    Each of those then has these `odds` for each non-zero value. They are 1, unless a heralded fault
    of qubits has a table.
    """

    starts: Integers
    places: Integers
    odds: Floats

    @classmethod
    def of(cls, pieces: Decomposition, piece_of_place: Integers | None = None) -> "Erased | None":
        """`piece_of_place` is in rising order. By default each piece has one place, its own."""
        if (erasures := pieces.erasures) is None:
            return None
        count, chances = len(pieces.detectors), erasures.chances
        odds = np.ones(len(chances))
        if pieces.dimension == 2:
            odds = np.minimum(chances / np.maximum(1 - chances, 1 / MOST_ODDS), MOST_ODDS)
        order = np.argsort(erasures.by_herald, kind="stable")
        by_piece = starts_of(np.arange(count) if piece_of_place is None else piece_of_place, count)
        runs, places = taken_rows(by_piece, erasures.pieces[order])
        starts = runs[starts_of(erasures.by_herald, pieces.num_detectors)]
        return cls(starts, places, np.repeat(odds[order], np.diff(runs)))
