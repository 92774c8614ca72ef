"""The two kinds of simulation job. Each is described in full by a line of JSON.

A job never reads the config, and this module imports nothing heavier than NumPy.
"""

import json
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import Any, NamedTuple

from qudec.sampling.comparison import create_method
from qudec.sampling.method import Method
from qudec.sampling.rare_failures.run_store import RunStore
from qudec.sampling.store.revisions import method_label, revision
from qudec.sampling.store.shards import Goal, Point
from qudec.sampling.store.shards_store import PointStore
from qudec.sampling.window.auto import POINTS_PER_SIZE, find_window
from qudec.support.files.fingerprint import digest, require_fresh_kernels
from qudec.workflow.config.plugins import use_plugin_folders
from qudec.workflow.paths import SHARDS, WINDOWS
from qudec.workflow.records import read_window, write_json, write_window

# Stands for `p: auto` in a sweep's name. It never changes, so that no later pilot replaces a
# stored window and leaves its shards unused.
_PILOTED = "c6352c3756d2"


@dataclass(frozen=True)
class Sweep:
    """One method at one dimension, over sizes and error rates: the data for one threshold.

    A sweep that `is_splitting` has a single point, and its runs take the place of shots.
    """

    method: Method
    dimension: int
    sizes: tuple[int, ...]
    seed: int
    rates: tuple[float, ...] | None  # None: those in the window file
    is_splitting: bool = False

    def slots(self, size: int) -> int:
        """The points at a size. It is known before the pilot runs, and so is every job."""
        return len(self.rates_by_size()[size]) if self.rates else POINTS_PER_SIZE

    @cached_property
    def name(self) -> str:
        grid = digest(repr((self.sizes, self.rates or _PILOTED + self.models)))
        grid += "_splitting" if self.is_splitting else ""
        return f"{method_label(self.method)}/seed-{self.seed}_d-{self.dimension}_{grid}"

    @property
    def models(self) -> str:
        """Digests of a user's models. When they change, so must every window found for them."""
        source = self.method.source
        return "".join(source.content(size, self.dimension, source.some_p) for size in self.sizes)

    @property
    def window_path(self) -> Path:
        return WINDOWS / f"{self.name}.json"

    @property
    def awaits_pilot(self) -> bool:
        return not self.rates and not self.window_path.exists()

    def read_window(self) -> dict[str, Any]:
        return read_window(self.window_path, self.name)

    def rates_by_size(self) -> dict[int, tuple[float, ...]]:
        if self.rates:
            has_point = self.method.source.has_point
            return {
                size: tuple(p for p in self.rates if has_point(size, self.dimension, p))
                for size in self.sizes
            }
        found = self.read_window()["rates"]
        return {size: tuple(found.get(str(size), ())) for size in self.sizes}

    def store(self, size: int, p: float, goal: Goal) -> PointStore:
        point = Point(self.dimension, size, p, self.seed)
        if self.is_splitting:
            return RunStore(SHARDS, self.method, point, goal.shots)
        return PointStore(SHARDS, self.method, point, goal)

    def as_json(self) -> str:
        record = {name: getattr(self, name) for name in ("dimension", "sizes", "seed", "rates")}
        record |= {"method": self.method.as_config(), "revision": revision(self.method)}
        if self.is_splitting:  # only then, since Snakemake reruns a job whose text has changed
            record["is_splitting"] = True
        return json.dumps(record, sort_keys=True)

    @classmethod
    def from_json(cls, text: str) -> "Sweep":
        record = json.loads(text)
        method = create_method(**record["method"])
        require_revision(method, record["revision"])
        rates = tuple(record["rates"]) if record["rates"] else None
        method = method.for_points(record["sizes"], rates)
        grid = record["dimension"], tuple(record["sizes"]), record["seed"], rates
        return cls(method, *grid, record.get("is_splitting", False))


def require_revision(method: Method, planned: str) -> None:
    if revision(method) != planned:
        raise ValueError(f"the code of {method.description} changed during the run. Run again.")


class Portion(NamedTuple):
    """The shots start … stop − 1 of a point, as far as its goal needs them."""

    size: int
    slot: int  # which of the size's error rates
    shots: int
    max_failures: int | None
    start: int
    stop: int

    @property
    def goal(self) -> Goal:
        return Goal(self.shots, self.max_failures)

    @property
    def span(self) -> range:
        return range(self.start, self.stop)

    def rates(self, by_size: dict[int, tuple[float, ...]]) -> tuple[float, ...]:
        """The slot's error rate; none if the pilot left it empty."""
        return by_size[self.size][self.slot : self.slot + 1]


def _start_job(sweep_json: str) -> Sweep:
    use_plugin_folders()
    require_fresh_kernels()
    return Sweep.from_json(sweep_json)


def run_pilot(sweep_json: str, receipt: Path) -> None:
    """Find and store a sweep's window of error rates, unless it has one. Leave a receipt."""
    sweep = _start_job(sweep_json)
    seconds = 0.0
    if sweep.awaits_pilot:
        window = find_window(sweep.method.piloted, sweep.dimension, sweep.sizes, sweep.seed)
        seconds = window.seconds
        rates = {size: sorted(set(map(float, rates))) for size, rates in window.rates.items()}
        write_window(
            sweep.window_path, sweep.name, status=window.status, seconds=seconds, rates=rates
        )
    print(f"{sweep.window_path}: {sweep.read_window()['status']}")
    write_json(receipt, {"seconds": seconds})


def run_portions(sweep_json: str, portions_json: str, receipt: Path) -> None:
    """Simulate whatever the portions still lack, then leave a receipt for Snakemake."""
    sweep = _start_job(sweep_json)
    by_size = sweep.rates_by_size()
    seconds = 0.0
    for portion in map(Portion._make, json.loads(portions_json)):
        for p in portion.rates(by_size):
            store = sweep.store(portion.size, p, portion.goal)
            new = store.fill(portion.span)
            seconds += sum(shard.seconds for shard in new)
            print(f"{store.directory}: {len(new)} new files", flush=True)
    write_json(receipt, {"seconds": seconds})
