"""overhead.csv: the qudits that each d needs for a target rate. See docs/compare-dimensions.md."""

import json
import math
from collections import defaultdict
from dataclasses import dataclass
from functools import cached_property
from itertools import compress

import numpy as np
import pandas as pd

from qudec.analysis.model import Floats
from qudec.analysis.overhead.noise_margin import noise_margin
from qudec.analysis.qudit_count import logical_qudits, observables_per_qudit, qudits_at
from qudec.analysis.suppression.extrapolation import (
    NeededSize,
    Projection,
    size_reaching,
    whole_size,
)
from qudec.analysis.suppression.scans import Cells, Identity, SeriesAtP, experiment, without
from qudec.analysis.suppression.table import (
    TARGET_RATE,
    TOO_FEW,
    TOO_HIGH,
    LambdaFit,
    check_target,
    dimension_of,
    each_verdict,
    judge,
)
from qudec.analysis.suppression.two_memories import summed
from qudec.models.registry import NOISES, is_memory, noise_options
from qudec.tables.stored.columns import FORMAT, OVERHEAD_COLUMNS
from qudec.tables.stored.frames import typed_frame

BOTH = "X and Z"
MEASURED, EXTRAPOLATED = "measured", "extrapolated"
_MATTERS = 0.25  # of the rate of the memory that fails most
_ENDS = ("", "_low", "_high")


@dataclass(frozen=True, eq=False)
class Memory:
    """One code at one d and p: a scan of sizes for each basis that was run."""

    parts: list[tuple[SeriesAtP, LambdaFit]]
    target: float

    @property
    def series(self) -> SeriesAtP:
        return self.parts[0][0]

    @cached_property
    def studies(self) -> set[str]:
        return {name for series, _ in self.parts for name in series.key["study"].split("+")}

    @cached_property
    def bases(self) -> str:
        return bases_words({basis_of(series.key) for series, _ in self.parts})

    @cached_property
    def projections(self) -> list[Projection]:
        """Whose rates add up to that of the memory. Empty if a part has no Λ to go by."""
        found = [verdict.projection for _, verdict in self.parts if verdict.projection]
        rare = [each for each, verdict in self.parts if verdict.cells["status"] == TOO_FEW]
        if len(found) == len(rare) == 1 and (both := summed(found[0].scan, rare[0].scan)):
            return list(filter(None, [judge(both).projection]))
        return found if len(found) == len(self.parts) else []

    @cached_property
    def refusal(self) -> Cells:
        """The status and the note of the part that rules an overhead out, if one does."""
        if self.projections:
            return {}
        lacking = [(each, verdict.cells) for each, verdict in self.parts if not verdict.projection]
        series, cells = min(lacking, key=lambda part: part[1]["status"] != "above threshold")
        where = f"In the {basis_of(series.key)} memory: {cells['status']}. " * (len(self.parts) > 1)
        return {"status": cells["status"], "note": where + cells["note"]}

    @cached_property
    def reach(self) -> NeededSize:
        return size_reaching(self.target, self.projections, dimension_of(self.series.key))

    @property
    def largest_size(self) -> float:
        """The largest with a failure, in each memory that matters at the target."""
        size = np.array([self.reach.value])
        rates = np.exp([each.log_rates(size, 0)[0, 0] for each in self.projections])
        matters = rates >= _MATTERS * rates.max()
        return min(each.largest for each in compress(self.projections, matters))

    @cached_property
    def is_bounded(self) -> bool:
        return not self.refusal and self.reach.is_bounded

    @cached_property
    def sizes(self) -> Floats:
        return np.unique(np.concatenate([series.scan.counts.size for series, _ in self.parts]))

    @cached_property
    def bits(self) -> float:
        """The logical bits of one logical qudit."""
        return math.log2(self.series.key["d"])

    def qudits(self, size: float) -> float:
        """Per logical qudit."""
        curves = self.series.curves
        return qudits_at(self.series.key, curves, size) / logical_qudits(curves)

    def cost(self) -> Floats | None:
        """Qudits per logical bit, smooth in the size: the best estimate, and then the draws."""
        if self.refusal or not self.sizes[0] < self.reach.value < math.inf:
            return None
        sizes = np.array([self.reach.value, *self.reach.draws])
        ends = np.quantile(sizes[np.isfinite(sizes)], np.linspace(0, 1, 6))
        whole = sorted({self.sizes[0], *(whole_size(size, self.sizes) for size in ends)})
        side = np.interp(sizes, whole, np.sqrt([self.qudits(size) for size in whole]))
        cost = np.where(np.isfinite(sizes), side**2 / self.bits, np.inf)
        return None if np.isnan(cost).any() else cost


def fit_overhead(
    points: pd.DataFrame,
    thresholds: pd.DataFrame,
    estimates: pd.DataFrame | None = None,
    target: float = TARGET_RATE,
) -> pd.DataFrame:
    """One row for each decoder, code, noise, p and d. The X and Z memories count together.

    A scan round a threshold says nothing on overheads, so a p has rows only if some d has an
    overhead there, or if the studies that give overheads ran every d there. Only memories have one.
    """
    check_target(target)
    families: dict[Identity, dict[tuple[float, float], list[tuple[SeriesAtP, LambdaFit]]]]
    families = defaultdict(lambda: defaultdict(list))
    for series, verdict in each_verdict(points, thresholds, estimates, join_studies=True):
        key = series.key
        if is_memory(key["noise"], json.loads(key["noise_options"])):
            families[family(key)][series.p, dimension_of(key)].append((series, verdict))
    rows = []
    for places in families.values():
        rows += _family_rows({place: Memory(places[place], target) for place in sorted(places)})
    return typed_frame(OVERHEAD_COLUMNS, [row | {"target": target} for row in rows])


def family(row: Cells) -> Identity:
    """Equal for series that differ only in d and in the basis."""
    # `auto` records the decoder that it chose, which may depend on d.
    options = without(row["options"], "chosen") if row["decoder"] == "auto" else row["options"]
    noise = without(row["noise_options"], "basis")
    return experiment(row | {"d": None, "options": options, "noise_options": noise})


def basis_of(row: Cells) -> str:
    """The memory that a series tests: "X", "Z", both, or "" for a user's own model."""
    if row["noise"] not in NOISES:
        return ""
    if observables_per_qudit(row) > 1:
        return BOTH
    default = noise_options(row["noise"]).get("basis", "z")
    return str(json.loads(row["noise_options"]).get("basis", default)).upper()


def bases_words(bases: set[str]) -> str:
    """
    >>> bases_words({"Z"}), bases_words({"X", "Z"})
    ('Z only', 'X and Z')
    """
    if len(bases) > 1:
        return BOTH
    (basis,) = bases
    return f"{basis} only" if len(basis) == 1 else basis


def memories_words(memories: str) -> str:
    if memories.endswith("only"):
        return f"Only the failures of the {memories[0]} memory are counted."
    return "X and Z failures are counted together." if memories else ""


def _family_rows(memories: dict[tuple[float, float], Memory]) -> list[Cells]:
    answered = {p for (p, _), memory in memories.items() if memory.is_bounded}
    studies = {name for memory in memories.values() if memory.is_bounded for name in memory.studies}
    listed = [p for (p, _), memory in memories.items() if memory.studies & studies]
    everyone = max(len({d for (_, d), memory in memories.items() if memory.studies & studies}), 2)
    shown = answered | {p for p in listed if listed.count(p) == everyone}
    rows = {place: _row(memory) for place, memory in memories.items() if place[0] in shown}
    costs = {place: memory.cost() for place, memory in memories.items() if place[1]}
    for (p, dimension), qubits in memories.items():
        if dimension != 2 or not qubits.is_bounded or (budget := costs[p, 2]) is None:
            continue
        for d in {d for _, d in costs} - {2}:
            alike = {q: m for (q, e), m in memories.items() if e == d and m.bases == qubits.bases}
            known = {q: cost for q in alike if (cost := costs[q, d]) is not None}
            too_high = [q for q, m in alike.items() if m.refusal.get("status") == TOO_HIGH[1]]
            counts_otherwise = (p, d) in memories and p not in alike
            if counts_otherwise or not any(alike[q].is_bounded for q in known):
                continue
            other = alike[min(known)]
            absent = _names(other) | {"p": p, "status": "not run"}
            rows.setdefault((p, d), absent).update(noise_margin(p, budget, known, too_high))
    return [rows[place] for place in sorted(rows)]


def _names(memory: Memory) -> Cells:
    series = memory.series
    cells = {"study": "+".join(sorted(memory.studies)), "p": series.p, "memories": memory.bases}
    cells["noise_options"] = without(series.key["noise_options"], "basis")
    return series.key | cells | {"reading": series.reading, "format": FORMAT}


def _row(memory: Memory) -> Cells:
    estimated = {
        s for series, _ in memory.parts for s in series.scan.counts.size[series.scan.estimated]
    }
    row = _names(memory) | {"sizes": _listed(memory.sizes), "estimated_sizes": _listed(estimated)}
    if memory.refusal:
        return row | memory.refusal
    sizes = [
        whole_size(size, memory.sizes) for size in (memory.reach.value, *memory.reach.interval())
    ]
    notes = [note for series, _ in memory.parts for note in series.notes]
    if not memory.is_bounded:
        sizes[0] = sizes[2] = math.nan
        row["status"] = "cannot tell"
        notes.append("The target lies too far from these sizes. Add larger ones, or lower p.")
    else:
        largest = memory.largest_size
        row |= {"status": "ok", "reach": MEASURED if sizes[2] <= largest else EXTRAPOLATED}
        row["largest_size"] = largest
        if sizes[0] == memory.sizes[0]:
            notes.append("A smaller size than any that was run may do.")
    if memory.bases.endswith("only"):
        notes.append(memories_words(memory.bases))
    for end, size in zip(_ENDS, sizes, strict=True):
        qudits = memory.qudits(size)
        row |= {f"size{end}": size, f"per_qudit{end}": round(qudits, 1)}
        if not pd.isna(memory.series.key["d"]):
            row[f"per_bit{end}"] = round(qudits / memory.bits, 1)
    return row | {"note": " ".join(dict.fromkeys(notes))}


def _listed(sizes: Floats | set[float]) -> str:
    return " ".join(f"{size:g}" for size in sorted(sizes))
