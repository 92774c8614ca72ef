"""Write a model at d = 2 as stim's .dem, with independent errors that give the same shots."""

from collections.abc import Iterable, Iterator
from itertools import pairwise

from qudec.models.faults import Faults
from qudec.models.formats.coordinates import written
from qudec.models.formats.qdem import KEEP_THE_CIRCUIT
from qudec.models.qubit_tables import as_independent_flips

MAX_GENERATORS = 12  # of a fault, whose every combination is a line
_WIDEST_SPLIT = 8  # detectors

Error = frozenset[int]  # its targets
Split = tuple[Error, ...]


def dem_lines(model: Faults, *, split_all: bool = False) -> Iterator[str]:
    """The model's own `^` are kept, and a channel's errors are split into its own edges.

    With `split_all`, what is left is split into any of the model's edges. A matching decoder
    needs that, since it would pass over an error on three detectors.
    """
    if model.dimension != 2:
        raise ValueError(f"a .dem holds qubits, and the model has dimension {model.dimension}.")
    model.require_exact("A .dem", KEEP_THE_CIRCUIT)
    declared = dict(written(model.coordinates))
    model, is_exact = as_independent_flips(model)
    if model.has_heralds or not is_exact:
        raise ValueError(
            "a .dem holds independent errors only, and this model has heralds, or errors that "
            "exclude each other. Write it as a .qdem."
        )
    count = model.num_detectors
    errors = [
        (p, split)
        for fault, p in enumerate(_chances(model))
        for split in (_errors(model, fault) if p else ())
    ]
    edges = _WrittenEdges((part for _, split in errors for part in split), count)
    merged: dict[Split, float] = {}
    for p, split in errors:
        parts = [e for part in split for e in edges.split(part)] if split_all else split
        key = tuple(sorted(parts, key=sorted))
        merged[key] = merged.get(key, 0) * (1 - 2 * p) + p
    for split, p in merged.items():
        words = (
            " ".join(f"D{t}" if t < count else f"L{t - count}" for t in sorted(part))
            for part in split
        )
        yield f"error({p!r}) {' ^ '.join(words)}\n"
    if count:
        declared.setdefault(count - 1, "")
    yield from (f"detector{place} D{detector}\n" for detector, place in declared.items())
    yield from [f"logical_observable L{model.num_observables - 1}\n"] * bool(model.num_observables)


def _chances(model: Faults) -> Iterator[float]:
    """That of each of a fault's 2^k − 1 errors. A parity sees 2^(k − 1) of them, or none."""
    spans = pairwise(model.fault_starts.tolist())
    for fault, (q, (first, stop)) in enumerate(
        zip(model.probabilities.tolist(), spans, strict=True)
    ):
        k = stop - first
        if k > MAX_GENERATORS or (k > 1 and q > 1):
            raise ValueError(
                f"{model.place(fault)}: a .dem cannot hold a fault of over {MAX_GENERATORS} "
                "generators, nor one of several that is past full mixing. Use a .qdem."
            )
        yield q / 2 if k <= 1 else (1 - (1 - q) ** 0.5 ** (k - 1)) / 2


def _errors(model: Faults, fault: int) -> list[Split]:
    first, stop = model.fault_starts[fault : fault + 2]
    generators = [_parts(model, generator) for generator in range(first, stop)]
    if len(generators) == 1:
        return [split for split in generators if split]
    span: list[Error] = [frozenset()]
    for parts in generators:
        whole: Error = frozenset()
        for part in parts:
            whole ^= part
        span += [error ^ whole for error in span]
    edges = _WrittenEdges(span, model.num_detectors)
    return [edges.split(error, in_channel=True) for error in span if error]


def _parts(model: Faults, generator: int) -> Split:
    parts: dict[int, Error] = {}
    for entry in range(*model.generator_starts[generator : generator + 2]):
        if model.coefficients[entry]:
            part = 0 if model.parts is None else int(model.parts[entry])
            parts[part] = parts.get(part, frozenset()) ^ {int(model.targets[entry])}
    return tuple(filter(None, parts.values()))


class _WrittenEdges:
    """The errors on one or two detectors, by those detectors."""

    def __init__(self, errors: Iterable[Error], num_detectors: int) -> None:
        self._count = num_detectors
        self._by_ends: dict[tuple[int, ...], dict[Error, None]] = {}
        for error in errors:
            if len(ends := self._ends(error)) in (1, 2):
                self._by_ends.setdefault(ends, {})[error] = None

    def split(self, error: Error, in_channel: bool = False) -> Split:
        """Edges that add up to the error, or else the error whole.

        In a channel, two detectors that each fire alone are two edges, as for a Y at a corner.
        """
        fewest = 2 if in_channel else 3
        if not fewest <= len(self._ends(error)) <= _WIDEST_SPLIT:
            return (error,)
        return next(self._splits(error, in_channel), (error,))

    def _splits(self, error: Error, singles_first: bool) -> Iterator[Split]:
        if not (ends := self._ends(error)):
            yield from [()] * (not error)
            return
        pairs: list[tuple[int, ...]] = [(ends[0], other) for other in ends[1:]]
        for choice in [ends[:1], *pairs] if singles_first else [*pairs, ends[:1]]:
            for edge in self._by_ends.get(choice, ()):
                yield from ((edge, *rest) for rest in self._splits(error ^ edge, singles_first))

    def _ends(self, error: Error) -> tuple[int, ...]:
        return tuple(sorted(target for target in error if target < self._count))
