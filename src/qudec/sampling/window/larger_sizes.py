"""Which lattice size to simulate next, when the sizes so far leave a threshold in doubt."""

from __future__ import annotations

from collections.abc import Sequence
from typing import TYPE_CHECKING

if TYPE_CHECKING:  # a fit needs `next_size`, and no decoder
    from qudec.sampling.method import Method

_GROWTH = (1.5, 2.0)  # less would hardly move a crossing, and more could lose it
_NEARLY = 1.2  # a size this close to the limit gives way to the limit


def next_size(sizes: Sequence[int]) -> int:
    """Go on as the sizes, given in rising order, have grown, and keep to their family.

    >>> [next_size(sizes) for sizes in ([8, 16, 32], [3, 5, 7], [5, 9, 13], [4, 5, 6])]
    [64, 11, 21, 10]
    """
    largest, period = sizes[-1], _period(sizes)
    ratio = largest / sizes[-2] if len(sizes) > 1 else _GROWTH[1]
    wanted = largest * min(max(ratio, _GROWTH[0]), _GROWTH[1])
    return largest + period * max(int((wanted - largest) / period + 0.5), 1)


def size_within(method: Method, dimension: int, sizes: Sequence[int], max_size: int) -> int | None:
    """The next size that the code and the decoder take. None if `max_size` leaves no room."""
    wanted, last = next_size(sizes), _last_size(sizes, max_size)
    choices = [wanted, 2 * sizes[-1]]  # some decoders take only powers of two
    choices.insert(0 if last < _NEARLY * wanted else len(choices), last)
    for size in dict.fromkeys(choices):
        is_alike = (size - sizes[-1]) % 2 == 0
        has_room = sizes[-1] < size <= max_size
        if is_alike and has_room and _with_size(method, sizes, size).allows(size, dimension):
            return size
    return None


def check_max_size(
    method: Method, dimension: int, sizes: Sequence[int], max_size: int, memory_gb: float
) -> None:
    """Raise a ValueError if a study could not grow as far as `max_size`. Builds no decoder."""
    if not _with_size(method, sizes, sizes[-1]).source.has_size(sizes[-1]):
        raise ValueError(
            "max_size adds sizes, but circuit files and codes of one size have no others. "
            "Remove max_size."
        )
    if len(sizes) < 2:
        raise ValueError("max_size follows a crossing, which needs two sizes. List another.")
    if max_size < sizes[-1]:
        raise ValueError(
            f"max_size is {max_size}, but the study lists size {sizes[-1]}. Raise max_size."
        )
    size = _last_size(sizes, max_size)
    grown = _with_size(method, sizes, size)
    try:
        grown.check_experiment(size, dimension)
        grown.source.shape(size, dimension)
        needed = grown.memory_bytes(size, dimension) / 1e9
    except ValueError as error:
        raise ValueError(f"max_size may add L = {size}, but {error} Lower max_size.") from error
    if needed > memory_gb:
        raise ValueError(
            f"max_size may add L = {size}, where {method.name} at d = {dimension} needs about "
            f"{needed:.3g} GB, past the memory limit of {memory_gb:.3g} GB. Lower max_size; for a "
            "cluster with larger nodes, raise `limits: {memory_gb: ...}` in the config."
        )


def _period(sizes: Sequence[int]) -> int:
    """Codes can differ between odd and even sizes, and some between 4n + 1 and 4n + 3."""
    return 4 if len(sizes) > 1 and len({size % 4 for size in sizes}) == 1 else 2


def _last_size(sizes: Sequence[int], max_size: int) -> int:
    return max_size - (max_size - sizes[-1]) % _period(sizes)


def _with_size(method: Method, sizes: Sequence[int], size: int) -> Method:
    """A user's function is called only at the sizes that it has been given."""
    return method.for_points([*sizes, size], [method.source.some_p])
