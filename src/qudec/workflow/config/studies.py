"""A study, which counts shots or estimates by splitting, from its entry in a config."""

import json
from dataclasses import dataclass
from typing import Any

from qudec.sampling.comparison import create_method
from qudec.sampling.method import Method
from qudec.sampling.post_selection import SELECTION_KEYS
from qudec.sampling.rare_failures.tuning import DEFAULT_RUNS
from qudec.sampling.store.shards import Goal
from qudec.workflow.config.file_studies import completed

_METHOD_KEYS = (
    "decoder",
    "measure",
    "options",
    "code",
    "noise",
    "model",
    "circuits",
    "rounds",
    "qudits",
    *SELECTION_KEYS,
)
_NOT_FOR_SPLITTING = {
    "measure": "estimates a decoder's failures. Name a `decoder`",
    "shots": "counts no shots. Remove it, and set the effort with `runs`",
    "max_failures": "counts no failures. Remove it, and set the effort with `runs`",
    "max_size": "looks for no crossing. Remove it, and list the `sizes`",
    "min_gap": "discards no shots. Remove it, or count `shots` in place of splitting",
    "post_select": "discards no shots. Remove it, or count `shots` in place of splitting",
}


@dataclass(frozen=True)
class Study:
    """One method over a grid. Everything is sorted and without repeats."""

    name: str
    method: Method
    dimensions: tuple[int, ...]
    shots: dict[int, int]  # by size
    rates: tuple[float, ...] | None  # None: a pilot finds them
    max_failures: int | None = None
    max_size: int | None = None  # up to which the review may add sizes
    is_splitting: bool = False  # and then `shots` holds the runs

    @property
    def sizes(self) -> tuple[int, ...]:
        return tuple(self.shots)

    def goal(self, size: int) -> Goal:
        return Goal(self.shots[size], self.max_failures)

    def sizes_at(self, dimension: int) -> tuple[int, ...]:
        """All of them, unless the study's files leave gaps."""
        has_point, rates = self.method.source.has_point, self.rates
        return tuple(
            size
            for size in self.sizes
            if not rates or any(has_point(size, dimension, p) for p in rates)
        )

    def as_config(self) -> dict[str, Any]:
        shots = list(self.shots.values())
        return {
            **self.method.as_config(),
            "dimensions": list(self.dimensions),
            "sizes": list(self.shots),
            **({} if self.is_splitting else {"shots": shots}),
            "p": list(self.rates) if self.rates else "auto",
            **({"estimator": "splitting", "runs": shots[0]} if self.is_splitting else {}),
            **({"max_failures": self.max_failures} if self.max_failures else {}),
            **({"max_size": self.max_size} if self.max_size else {}),
        }


def _check_splitting(entry: dict[str, Any]) -> None:
    for key, why in _NOT_FOR_SPLITTING.items():
        if entry.get(key):
            raise ValueError(f"`{key}` does not go with `estimator: splitting`, which {why}.")
    if not entry["p"]:
        raise ValueError(
            "`estimator: splitting` needs its error rates, as in `p: 0.0005`. `p: auto` looks for "
            "a threshold, where failures are common enough to count."
        )


def _shots_by_size(sizes: list[int], shots: list[int]) -> dict[int, int]:
    if len(shots) == 1:
        shots = shots * len(sizes)
    if len(shots) != len(sizes):
        raise ValueError(
            f"shots has {len(shots)} numbers for {len(sizes)} sizes. Give one, or one for each."
        )
    by_size: dict[int, int] = {}
    for size, count in sorted(zip(map(int, sizes), map(int, shots), strict=True)):
        if by_size.setdefault(size, count) != count:
            raise ValueError(
                f"size {size} is listed with both {by_size[size]} and {count} shots. Remove one."
            )
    return by_size


def read_study(name: str, entry: dict[str, Any], shots: int | None) -> Study:
    """From an entry that fits the schema. `shots` takes the place of the entry's own."""
    if ("decoder" in entry) == ("measure" in entry):
        raise ValueError("give either `decoder` or `measure`, such as `decoder: hdrg`.")
    entry = completed(entry)
    method = create_method(**{key: entry.get(key) for key in _METHOD_KEYS})
    max_failures = entry.get("max_failures")
    if max_failures and method.is_entropy:
        raise ValueError("the entropy counts no failures: remove `max_failures`.")
    sizes = entry.get("sizes") or [method.source.only_size(int(entry["dimensions"][0])) or 0]
    rates = tuple(sorted({abs(float(p)) for p in entry["p"]})) if entry["p"] else None
    dimensions = tuple(sorted(set(map(int, entry["dimensions"]))))
    if is_splitting := entry.get("estimator") == "splitting":
        _check_splitting(entry)
        if json.loads(method.source.noise_options_json).get("leakage_ratio"):
            raise ValueError(
                "splitting cannot follow leakage. Give `shots` in place of `estimator`."
            )
        shots = int(entry.get("runs") or DEFAULT_RUNS)
    elif entry.get("runs"):
        raise ValueError("`runs` belongs to `estimator: splitting`. Add that, or remove `runs`.")
    by_size = _shots_by_size(sizes, [shots] if shots else entry["shots"])
    return Study(
        name,
        method.for_points(list(by_size), rates),
        dimensions=dimensions,
        shots=by_size,
        rates=rates,
        max_failures=int(max_failures) if max_failures else None,
        max_size=int(entry["max_size"]) if entry.get("max_size") else None,
        is_splitting=is_splitting,
    )
