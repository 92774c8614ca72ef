"""A study at one dimension: its points, and what the disk holds of them."""

from collections.abc import Iterable
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from qudec.sampling.shards import Goal
from qudec.sampling.shards_store import PointStore
from qudec.support.fingerprint import digest
from qudec.workflow.config import Config
from qudec.workflow.records import read_window, write_window
from qudec.workflow.tasks import Sweep


@dataclass(frozen=True)
class Series:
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
        goals = [(goal.shots, goal.max_failures) for goal in self.goals.values()]
        return self.sweep.window_path.with_suffix(f".{digest(repr(goals))}.json")

    def extension(self) -> dict[str, Any]:
        """The `rates` added to the pilot's window, how many `times`, and whether it is `final`."""
        if self.sweep.rates or not self._extension_path.exists():
            return {"rates": {}, "times": 0, "final": bool(self.sweep.rates)}
        return read_window(self._extension_path, self.sweep.name)

    def extend(self, rates: dict[int, list[float]]) -> None:
        """Add these error rates to the window; without any, note that it is final."""
        held, adds = self.extension(), any(rates.values())
        write_window(
            self._extension_path,
            self.sweep.name,
            rates={
                size: sorted([*held["rates"].get(str(size), ()), *rates.get(size, ())])
                for size in self.goals
            },
            times=held["times"] + adds,
            final=not adds,
        )

    def rates_by_size(self) -> dict[int, list[float]]:
        added = self.extension()["rates"]
        return {
            size: sorted({*rates, *added.get(str(size), ())})
            for size, rates in self.sweep.rates_by_size().items()
        }

    def load(self) -> list[PointStore]:
        """The stored shards of each point. There are no points before the pilot has run."""
        if self.sweep.awaits_pilot:
            return []
        return [
            self.sweep.store(size, p, self.goals[size]).load()
            for size, rates in self.rates_by_size().items()
            for p in rates
        ]

    def is_finished(self, points: list[PointStore]) -> bool:
        """Whether these, from `load`, are all the shots that the series will ever need."""
        complete = bool(points) and all(store.is_complete for store in points)
        return complete and self.extension()["final"]


def list_series(config: Config) -> list[Series]:
    return [
        Series(
            study.name,
            Sweep(study.method, dimension, study.sizes_at(dimension), config.seed, study.rates),
            {size: study.goal(size) for size in study.sizes_at(dimension)},
            study.max_size,
        )
        for study in config.studies
        for dimension in study.dimensions
    ]


def models_digest(stores: Iterable[PointStore]) -> str:
    """Changes when a user's model at any of these points does, though back to an earlier one."""
    return digest(" ".join(sorted({store.directory.as_posix() for store in stores})))
