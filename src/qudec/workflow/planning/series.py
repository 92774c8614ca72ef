"""A study at one dimension: its points, and what the disk holds of them."""

from collections.abc import Iterable
from dataclasses import dataclass
from itertools import product
from pathlib import Path
from typing import Any

from qudec.sampling.store.shards import Goal
from qudec.sampling.store.shards_store import PointStore
from qudec.support.files.fingerprint import digest
from qudec.workflow.config.loading import Config, Study
from qudec.workflow.jobs.tasks import Sweep
from qudec.workflow.records import read_window, write_window

# Raise it when the fit judges anew whether a crossing has settled, so that stored runs ask again.
SETTLING_REVISION = 2


@dataclass(frozen=True)
class PlannedSeries:
    """A sweep with the goals that a study sets it. In splitting, each point is a series."""

    study: str
    sweep: Sweep
    goals: dict[int, Goal]  # by listed size
    max_size: int | None = None  # up to which the review may add sizes

    @property
    def stops_early(self) -> bool:
        return any(goal.max_failures for goal in self.goals.values())

    @property
    def _extension_path(self) -> Path:
        """Whether a window missed follows from its counts, and so from the goals too."""
        key = repr([(goal.shots, goal.max_failures) for goal in self.goals.values()])
        if self.max_size:
            key += f"{self.max_size} {self.sweep.models}"
        return self.sweep.window_path.with_suffix(f".{digest(key)}.json")

    def extension(self) -> dict[str, Any]:
        """The `rates` that reviews have added at each size, and whether they are `final`.

        `times` counts the extensions since the last size was added.
        """
        is_fixed = bool(self.sweep.rates) and not self.max_size
        if is_fixed or not self._extension_path.exists():
            return {"rates": {}, "times": 0, "final": is_fixed}
        held = read_window(self._extension_path, self.sweep.name)
        may_differ = self.max_size and held.get("settling") != SETTLING_REVISION
        return held | {"final": held["final"] and not may_differ}

    def extend(self, rates: dict[int, list[float]]) -> None:
        """Add these error rates, at held sizes or a new one; without any, note that it is final."""
        held, adds = self.extension(), any(rates.values())
        sizes = {*self.goals, *map(int, held["rates"])}
        new_sizes = {size for size in rates if rates[size]} - sizes
        write_window(
            self._extension_path,
            self.sweep.name,
            rates={
                size: sorted([*held["rates"].get(str(size), ()), *rates.get(size, ())])
                for size in sorted(sizes | new_sizes)
            },
            times=0 if new_sizes else held["times"] + adds,
            final=not adds,
            settling=SETTLING_REVISION,
        )

    def rates_by_size(self) -> dict[int, list[float]]:
        first = self.sweep.rates_by_size()
        added = {int(size): rates for size, rates in self.extension()["rates"].items()}
        return {
            size: sorted({*first.get(size, ()), *added.get(size, ())}) for size in first | added
        }

    def goal(self, size: int) -> Goal:
        """An added size takes the goal of the largest listed one."""
        return self.goals[min(size, max(self.goals))]

    def load(self) -> list[PointStore]:
        """The stored shards of each point. There are no points before the pilot has run."""
        if self.sweep.awaits_pilot:
            return []
        return [
            self.sweep.store(size, p, self.goal(size)).load()
            for size, rates in self.rates_by_size().items()
            for p in rates
        ]

    def is_finished(self, points: list[PointStore]) -> bool:
        """Whether these, from `load`, are all the shots that the series will ever need."""
        complete = bool(points) and all(store.is_complete for store in points)
        return complete and self.extension()["final"]


def list_series(config: Config) -> list[PlannedSeries]:
    return [
        PlannedSeries(
            study.name, sweep, {size: study.goal(size) for size in sweep.sizes}, study.max_size
        )
        for study in config.studies
        for sweep in _sweeps(study, config.seed)
    ]


def _sweeps(study: Study, seed: int) -> list[Sweep]:
    method, rates = study.method, study.rates
    if not study.is_splitting:
        return [Sweep(method, d, study.sizes_at(d), seed, rates) for d in study.dimensions]
    grid = product(method.members or [method], study.dimensions, study.sizes, rates or ())
    return [
        Sweep(member, d, (size,), seed, (p,), is_splitting=True)
        for member, d, size, p in grid
        if member.source.has_point(size, d, p)
    ]


def models_digest(stores: Iterable[PointStore]) -> str:
    """Changes when a user's model at any of these points does, though back to an earlier one."""
    return digest(" ".join(sorted({store.directory.as_posix() for store in stores})))
