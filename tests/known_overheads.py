"""Memories whose rate per round is 0.05·(p/threshold)^((L + 1)/2), with exact counts."""

import json
import math
from itertools import product

from qudec.analysis.overhead.table import fit_overhead
from qudec.analysis.readings import per_shot
from qudec.tables.stored.columns import ESTIMATE_COLUMNS, POINT_COLUMNS, THRESHOLD_COLUMNS
from qudec.tables.stored.frames import typed_frame

THRESHOLDS = {2: 0.01, 3: 0.02, 5: 0.04}
NO_FITS = typed_frame(THRESHOLD_COLUMNS, [])


def rows(d, rates, sizes=(3, 5, 7), basis="z", study="memory", shots=10**9):
    options = {"basis": basis} if basis != "z" else {}
    shared = {"study": study, "decoder": "belief-cluster", "d": d, "code": "rotated", "format": 3}
    shared |= {"noise": "circuit", "observables": 1}
    shared["noise_options"] = json.dumps(options | {"rounds": "L"}, separators=(",", ":"))
    made = []
    for p, size in product(rates, sizes):
        each_round = min(0.05 * (p / THRESHOLDS[d]) ** ((size + 1) / 2), 0.4)
        rate = float(per_shot(each_round, size, 1 - 1 / d))
        made.append(
            shared
            | {"L": size, "p": p, "rounds": size, "qudits": 2 * size**2 - 1}
            | {"shots": shots, "failures": round(shots * rate)}
            | {"rate": rate, "low": rate / 1.3, "high": rate * 1.3, "status": "ok", "runs": 16}
        )
    return made


def points(*studies):
    return typed_frame(POINT_COLUMNS, [row for study in studies for row in study])


def estimates(*studies):
    return typed_frame(ESTIMATE_COLUMNS, [row for study in studies for row in study])


def overhead(*studies, split=(), target=1e-12):
    return fit_overhead(points(*studies), NO_FITS, estimates(split), target)


def size_needed(d, p, target=1e-12):
    return 2 * math.log(target / 0.05) / math.log(p / THRESHOLDS[d]) - 1
