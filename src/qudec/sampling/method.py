"""A decoder or a measure with its options, on one experiment: the thing that a study simulates."""

import json
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import lru_cache
from threading import get_ident
from typing import Any

from qudec.decoders.adapter import WINDOW, Adapter
from qudec.decoders.registry import decoder_class
from qudec.models.setting import Setting
from qudec.sampling.counting import make_counter, tally_decoders
from qudec.sampling.entropy import UNIT, Entropy
from qudec.sampling.model_sources import TORIC_CODE_CAPACITY, ModelSource, model_source
from qudec.sampling.percolation import Percolation
from qudec.sampling.post_selection import KEEP_ALL, PostSelection, marked_detectors
from qudec.sampling.store.shards import FIRST_CHECKPOINT, Goal, Point, Tally, by_shard, shard_shots
from qudec.sampling.window.scale import Scale, error_scale
from qudec.support.checks import MAX_SEED, unknown_name, whole_number
from qudec.support.files.fingerprint import digest
from qudec.support.pacing import paced_ranges

MEASURES: dict[str, type] = {"percolation": Percolation, "entropy": Entropy}

# (seed, shard, first shot, end shot) -> what those shots score
Tallier = Callable[[int, int, int, int], Tally]


@dataclass(frozen=True)
class Method:
    """Make one with `create`.

    >>> method = Method.create(decoder="enhanced-hdrg")
    >>> method.options_json
    '{"depth":[2,1]}'
    >>> method.count(size=8, dimension=3, p=0.0, seed=1, shots=100)
    0
    """

    name: str
    is_measure: bool
    options_json: str  # as shards and tables record them, with the keys of the selection
    source: ModelSource = TORIC_CODE_CAPACITY
    members: tuple["Method", ...] = ()  # the decoders of a Comparison
    selection: PostSelection = KEEP_ALL  # of a Comparison, that of its first member

    @classmethod
    def create(
        cls,
        decoder: str | None = None,
        measure: str | None = None,
        options: Mapping[str, Any] | None = None,
        code: str | Mapping[str, Any] | None = None,
        noise: str | Mapping[str, Any] | None = None,
        model: str | None = None,
        circuits: str | None = None,
        rounds: Any = None,
        qudits: Any = None,
    ) -> "Method":
        """From a study's keys of these names. Fills in the defaults of the options."""
        name = decoder if measure is None else measure
        if name is None or (decoder is not None and measure is not None):
            raise ValueError("Name either a decoder or a measure, not both and not neither.")
        subject = _subject_class(name, is_measure=measure is not None)
        source = model_source(code, noise, model, circuits, rounds, qudits)
        adapter = Adapter(name, subject)
        adapter.check_option_names(options or {})
        if measure is not None and WINDOW in (options or {}):
            raise ValueError(
                f"window is an option of decoders, and {name} is a measure. Remove it."
            )
        recorded = adapter.recorded_options(options or {}, source.is_toric_code_capacity)
        try:
            text = json.dumps(recorded, sort_keys=True, separators=(",", ":"), allow_nan=False)
        except (TypeError, ValueError):
            raise ValueError(
                f"The options of {name} must be finite numbers, text, booleans, lists or mappings; "
                f"got {options!r}."
            ) from None
        return cls(name, measure is not None, text, source)

    def selecting(self, selection: PostSelection) -> "Method":
        """The same decoder, with this post-selection in place of its own."""
        if selection == self.selection:  # and its options keep the spelling that names its shards
            return self
        keys = selection.as_config()
        if keys and self.is_measure:
            raise ValueError(
                f"`{next(iter(keys))}` discards some of a decoder's shots, and {self.name} is a "
                "measure. Remove it, or name a `decoder`."
            )
        for key in keys.keys() & self.options.keys():
            raise ValueError(
                f"{self.name} has an option {key}, which tables could not tell from the study's "
                f"`{key}`. Rename the option."
            )
        text = json.dumps(self.options | keys, sort_keys=True, separators=(",", ":"))
        return replace(self, options_json=text, selection=selection)

    @property
    def piloted(self) -> "Method":
        """What a pilot counts. It discards nothing, since near a threshold few shots are kept."""
        first = self.members[0] if self.members else self
        return first.selecting(KEEP_ALL) if self.selection else self

    @property
    def options(self) -> dict[str, Any]:
        """Those of the decoder or the measure itself."""
        keys = self.selection.as_config()
        return {k: v for k, v in json.loads(self.options_json).items() if k not in keys}

    @property
    def subject(self) -> Any:
        """The decoder's or the measure's class."""
        return _subject_class(self.name, self.is_measure)

    @property
    def window(self) -> int | None:
        """The rounds that the decoder takes at a time, or None for all of them."""
        return self._adapter.window(self.options)

    @property
    def is_entropy(self) -> bool:
        return self.is_measure and self.subject is Entropy

    @property
    def description(self) -> str:
        options = f" {self.options_json}" if self.options or self.selection else ""
        return f"{self.name}{options} on {self.source.words}".removesuffix(" on ")

    def as_config(self) -> dict[str, Any]:
        """The study's keys that give this method."""
        kind = "measure" if self.is_measure else "decoder"
        own = {kind: self.name, "options": self.options}
        return own | self.selection.as_config() | self.source.as_config()

    def check_experiment(self, size: int, dimension: int) -> None:
        """Raise a ValueError if the method is not for this experiment. Builds no decoder."""
        setting = self.source.outline(size, dimension)
        if self.is_measure:
            self.subject.check(setting)
        else:
            self._adapter.check(setting)

    def check(self, size: int, dimension: int, p: float | None = None) -> None:
        """Raise a ValueError if the options, the size or the dimension are past a limit."""
        p = self.source.nearest_p(size, dimension, self.source.some_p if p is None else p)
        try:
            self.check_experiment(size, dimension)
            self.set_up(self.source.setting(size, dimension, p))
        except TypeError as error:
            raise ValueError(f"{self.name}: {error}") from error

    def allows(self, size: int, dimension: int) -> bool:
        """Whether the method takes a size that its study need not list."""
        try:
            if self.source.has_size(size):
                self.check(size, dimension)
        except ValueError:
            return False
        return self.source.has_size(size)

    def for_points(self, sizes: Sequence[int], rates: Sequence[float] | None) -> "Method":
        """The same method for a study of these points. Without `rates`, a pilot chooses p."""
        return replace(self, source=self.source.for_points(sizes, rates))

    def point_marks(self, point: Point) -> dict[str, str]:
        """What else tells a point's counts from others: its `model`, and its own `revision`."""
        place = point.size, point.dimension, point.p
        marks = {"model": self.source.content(*place), "revision": self.point_revision(point)}
        if self.selection.post_select:  # a model's own digest leaves out the coordinates
            marked = marked_detectors(self.source.setting(*place).model)
            marks["model"] += f"-{digest(marked.astype('<i8').tobytes())}"
        return {name: mark for name, mark in marks.items() if mark}

    def point_revision(self, point: Point) -> str:
        """Empty unless this point's counts changed while the method's revision stood."""
        if self.is_measure or not self.source.is_toric_code_capacity:
            return ""
        setting = self.source.setting(point.size, point.dimension, point.p)
        return self._adapter.point_revision(setting)

    def detectors(self, size: int, dimension: int) -> int:
        return self.source.shape(size, dimension).detectors

    def scale(self, size: int, dimension: int) -> Scale:
        return error_scale(self.source, size, dimension)

    def memory_bytes(self, size: int, dimension: int) -> int:
        """An estimate of the working memory, without the interpreter."""
        setting = self.source.outline(size, dimension)
        if self.is_measure:
            return int(self.subject.memory_bytes(setting))
        return self._adapter.memory_bytes(setting)

    def saturation(self, size: int, dimension: int) -> float:
        """The event rate far above threshold, where a decoder can only guess the class."""
        observables = self.source.shape(size, dimension).observables
        return 1.0 if self.is_measure else 1 - 1 / dimension**observables

    def count(
        self,
        *,
        size: int,
        dimension: int,
        p: float,
        seed: int,
        shots: int,
        shard: int = 0,
        first_shot: int = 0,
    ) -> int:
        """Count the events in `shots` shots of a shard. Counts of disjoint ranges add up.

        Discarded shots count for nothing. For the entropy it is the rounded sum.
        """
        shots = whole_number("shots", shots, 0, MAX_SEED)
        first_shot = whole_number("first_shot", first_shot, 0, MAX_SEED)
        tallier = _tallier(self, size, dimension, p, get_ident())
        total = tallier(seed, shard, first_shot, first_shot + shots).total
        return round(total / UNIT) if self.is_entropy else total

    def tally(self, point: Point, shots: range) -> Tally:
        """Simulate those of a point's shots. An empty range only sets the point up."""
        tallier = _tallier(self, point.size, point.dimension, point.p, get_ident())
        parts = by_shard(shots, shard_shots(self.source, point.size))
        return sum((tallier(point.seed, *part) for part in parts), Tally())

    def run(self, point: Point, goal: Goal, watch: Callable[[Tally], None] | None = None) -> Tally:
        """Simulate a point from its first shot to its goal. `watch` sees the tally as it grows."""
        tally = Tally()
        while tally.shots < goal.shots and not goal.has_enough(tally.total):
            span = tally.shots, goal.checkpoint_after(tally.shots)
            for start, stop in paced_ranges(*span, FIRST_CHECKPOINT) if watch else [span]:
                tally += self.tally(point, range(start, stop))
                if watch:
                    watch(tally)
        return tally

    @property
    def _adapter(self) -> Adapter:
        return Adapter(self.name, self.subject)

    def set_up(self, setting: Setting) -> Any:
        if self.is_entropy:
            return Entropy(setting)
        if self.is_measure:
            return self.subject(setting.code, setting.noise, **self.options)
        decoder = self._adapter.build(setting, self.options)
        if self.selection:
            self.selection.check(self.name, decoder, setting.model)
        return decoder


@lru_cache(maxsize=1)
def _tallier(method: Method, size: int, dimension: int, p: float, thread: int) -> Tallier:
    """Keep the last point's set-up. A kernel's scratch memory serves one `thread` only."""
    _tallier.cache_clear()  # free the last kernel before the next takes its memory
    setting = method.source.setting(size, dimension, p)
    subject = method.set_up(setting)
    if isinstance(subject, Entropy):
        return subject.tally
    if method.selection or hasattr(subject, "predict_with_discards"):
        judged = [subject], [method.selection], setting.model
        return lambda *shots: tally_decoders(*judged, *shots).of_decoder(0)
    count = make_counter(subject, setting)

    def tally(seed: int, shard: int, start: int, stop: int) -> Tally:
        events = count(seed, shard, start, stop)
        return Tally(stop - start, events, events)

    return tally


def _subject_class(name: str, is_measure: bool) -> Any:
    if not is_measure:
        if name in MEASURES:
            raise ValueError(f"{name!r} is a measure, not a decoder: give it as the measure.")
        return decoder_class(name)
    if name not in MEASURES:
        raise unknown_name("measure", name, MEASURES)
    return MEASURES[name]
