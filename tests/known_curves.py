"""Counts drawn from curves whose threshold is known."""

import numpy as np
from scipy.special import expit

from qudec.tables.stored.columns import FORMAT, POINT_COLUMNS
from qudec.tables.stored.frames import typed_frame

THRESHOLD = 0.1
NU = 1.5
TORUS = ("toric", "independent", None, "{}", 2, None)
WINDOW = np.linspace(0.085, 0.115, 11).round(4)


def scaled(size, p):
    return (p - THRESHOLD) * (size / 16) ** (1 / NU) / 0.02


def logistic(size, p):
    return 0.75 * expit(scaled(size, p) - 0.3)


def draw(curve=logistic, sizes=(8, 16, 32), rates=WINDOW, shots=4000, seed=1):
    """The arguments of `fit_threshold`."""
    size, p = np.repeat(sizes, len(rates)), np.tile(rates, len(sizes))
    failures = np.random.default_rng(seed).binomial(shots, curve(size, p))
    return size, p, np.full(len(p), shots), failures


def point_rows(study="study", decoder="mine", d=3, options="{}", model=TORUS, **design):
    rest = options, FORMAT, *model, 0
    return [
        dict(zip(POINT_COLUMNS, (study, decoder, d, *point, *rest), strict=True))
        for point in zip(*(column.tolist() for column in draw(**design)), strict=True)
    ]


def points_table(*studies):
    return typed_frame(POINT_COLUMNS, [row for rows in studies for row in rows])
