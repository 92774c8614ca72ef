"""Invented result tables of known thresholds, for testing what is drawn and judged from them."""

import json
import math

import numpy as np

from qudec import hashing_threshold
from qudec.analysis.model import ScalingModel
from qudec.plots.common.selection import Results
from qudec.support.files.csvfile import write_csv
from qudec.tables.stored import columns

DEPTHS = ((1, 0), (1, 1), (2, 0), (2, 1))
# Keyword arguments of the add_ methods, for other codes and noises than the paper's.
ROTATED = {"code": "rotated"}
DEPOLARIZING = {"code": "rotated", "noise": "depolarizing"}
CIRCUIT = {"code": "rotated", "noise": "circuit", "noise_options": {"rounds": "L"}}


class SyntheticRun:
    """Collects rows, and writes the tables into a folder."""

    def __init__(self, directory):
        self.directory = directory
        self.points = []
        self.thresholds = []
        self.suppression = []
        self._random = np.random.default_rng(1)

    def add_rates(self, study, decoder, d, rates, *, shots=4000, seconds=None, cells=(), **series):
        """Add `rates`, by (L, p), with no fit. `seconds` maps L to the time of one shot."""
        keys = _keys(study, decoder, d, **series)
        for (size, p), rate in rates.items():
            each = seconds(size) if seconds else 2e-8 * size**2
            self.points.append(
                keys
                | {"L": size, "p": p, "rounds": size if "rounds" in keys["noise_options"] else None}
                | {"shots": shots, "failures": round(shots * rate), "seconds": shots * each}
                | {"entropy": rate, "entropy_error": 0.007, "observables": 1, "qudits": 2 * size**2}
            )
        self.thresholds.append(
            keys | {"status": "no crossing", "reading": "per shot", **dict(cells)}
        )
        return self

    def add_fit(
        self, decoder, d, value, *, study=None, error=0.001, sizes=(16, 32, 64), cells=(), **rest
    ):
        """Add noisy curves that cross at `value`, and their fit; `cells` overrides its row."""
        grid = [round(value * share, 6) for share in np.linspace(0.92, 1.08, 9).tolist()]
        ranges = dict.fromkeys(sizes, (grid[1], grid[-2]))
        slope = 2.5 / value / max(sizes) ** (1 / 1.85)
        shape = {"nu": 1.85, "mu": 0.46, "A": 0.3, "B": slope, "C": 0.3 * slope**2, "D": 1.0}
        model = ScalingModel(value, **shape, ranges=ranges)
        rates = {
            (size, p): self._random.binomial(4000, model.failure_rate(size, p)) / 4000
            for size in sizes
            for p in grid
        }
        self.add_rates(study or decoder, decoder, d, rates, **rest)
        self.thresholds[-1] |= {
            **shape,
            **{"status": "ok", "threshold": value, "low": value - error, "high": value + error},
            **{"nu_error": 0.05, "mu_error": 0.05, "mu_determined": "yes", "chi2_dof": 1.0},
            **{"fitted_ranges": model.ranges_text(), "sizes": " ".join(map(str, sizes))},
            **dict(cells),
        }
        return self

    def add_suppression(self, study, d, factors, *, sizes=(3, 5, 7), shots=10**6, **series):
        """Add rates that fall from 3% at L = 0 by `factors`, a Λ for each p; None is no Λ."""
        series = series or CIRCUIT
        keys = _keys(study, "belief-cluster", d, **series)
        has_rounds = "rounds" in keys["noise_options"]
        rates = {}
        for p, factor in factors.items():
            for size in sizes:
                rate, limit = 0.03 * (factor or 200) ** (-size / 2), 1 - 1 / d
                rates[size, p] = limit * (1 - (1 - rate / limit) ** (size if has_rounds else 1))
            row = keys | {"p": p, "reading": "per round" if has_rounds else "per shot"}
            row |= {"sizes": " ".join(map(str, sizes)), "status": "too few failures"}
            if factor:
                target = math.ceil(2 * math.log(0.03e12) / math.log(factor))
                row |= {"status": "ok", "lambda": factor, "low": 0.9 * factor, "high": 1.1 * factor}
                row |= {"target_size": target, "target_qudits": 2 * target**2}
                row |= {"intercept": math.log(0.03)}
            self.suppression.append(row)
        cells = {"direction": "higher"}
        return self.add_rates(study, "belief-cluster", d, rates, shots=shots, cells=cells, **series)

    def add_biased(self, code, thresholds):
        """Add a study of qubits for each bias."""
        for bias, value in thresholds.items():
            noise = {"code": code, "noise": "biased", "noise_options": {"bias": bias}}
            self.add_fit("belief-cluster", 2, value, study=f"{code}-{bias}", **noise)
        return self

    def add_paper(self, dimensions=(2, 3, 5, 7919)):
        """Add every study, with values on which each of the paper's claims holds."""
        for d in dimensions:
            plain = 0.18 - 0.096 * (2 / d) ** 0.75
            self.add_fit("hdrg", d, plain)
            self.add_rates("timing", "hdrg", d, {(32, 0.08): 0.3 / d})
            if d > 2:
                self.add_fit("percolation", d, 0.181 + 0.27 / d)
            if d < 100:
                self.add_fit("sdrg", d, 0.68 * hashing_threshold(d), options={"rounds": 5})
                self.add_rates(
                    "timing-sdrg", "sdrg", d, {(32, 0.08): 0.2 / d}, seconds=lambda _: 1e-3
                )
            for step, depth in enumerate(DEPTHS, start=1):
                gain = (0.12 - 0.4 / d if d > 3 else -0.01) * (step / 4) ** 0.4
                own = {"options": {"depth": depth}}
                self.add_fit("enhanced-hdrg", d, plain + gain, study=f"enhanced-{step}", **own)
                if d > 100:
                    self.add_fit(
                        "percolation", d, plain + gain + 0.005, study=f"bound-{step}", **own
                    )
        bell = {
            (size, p / 10): 3 / size * (1 - (p / 5 - 1) ** 4)
            for size in (16, 64)
            for p in range(1, 10)
        }
        self.add_fit("entropy", 3, 0.99 * hashing_threshold(3), sizes=(5, 7, 9), **ROTATED)
        return self.add_rates("qubits", "percolation", 2, bell)

    def write(self):
        """Write the tables; returns the paths of points, thresholds and timings."""
        counts = [row for row in self.points if row["decoder"] != "entropy"]
        entropies = [row for row in self.points if row["decoder"] == "entropy"]
        tables = {
            "points": (columns.POINT_COLUMNS, counts),
            "thresholds": (columns.THRESHOLD_COLUMNS, self.thresholds),
            "timings": (columns.TIMING_COLUMNS, self.points),
            "entropy": (columns.ENTROPY_COLUMNS, entropies),
            "suppression": (columns.SUPPRESSION_COLUMNS, self.suppression),
        }
        for name, (header, rows) in tables.items():
            write_csv(
                self.directory / f"{name}.csv", header, [dict.fromkeys(header) | r for r in rows]
            )
        return [self.directory / f"{name}.csv" for name in tables][:3]

    def results(self):
        return Results.read(*self.write())


def _keys(study, decoder, d, options=None, code="toric", noise="independent", noise_options=None):
    keys = {"study": study, "decoder": decoder, "d": d, "code": code, "noise": noise}
    for name, value in (("options", options), ("noise_options", noise_options)):
        keys[name] = json.dumps(value or {}, separators=(",", ":"))
    return keys | {"format": columns.FORMAT}
