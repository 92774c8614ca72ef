"""Fill in what a study of `circuits` leaves to its files, and match lists with the sizes."""

from typing import Any

from qudec.sampling.model_sources.circuits import Circuits

_EXTENT = ("rounds", "qudits")


def completed(entry: dict[str, Any]) -> dict[str, Any]:
    """The study with its dimensions, sizes and p, and each list of `_EXTENT` as a mapping."""
    if "circuits" in entry:
        # A list needs the sizes first, so here it only says that the files need not tell.
        told = [1 if entry.get(key) is not None else None for key in _EXTENT]
        source = Circuits.create(entry["circuits"]).with_extent(*told)
        keys = "dimensions", "sizes", "p"
        points = source.points(*(entry.get(key) for key in keys))
        found = dict(zip(keys, zip(*points, strict=True), strict=True))
        entry = entry | {key: entry.get(key) or sorted(set(found[key])) for key in keys}
    for key in _EXTENT:
        if isinstance(numbers := entry.get(key), list):
            sizes = entry["sizes"]
            if len(numbers) != len(sizes):
                raise ValueError(
                    f"{key} has {len(numbers)} numbers for the sizes {sizes}. Give one for each."
                )
            entry = entry | {key: dict(zip(sizes, numbers, strict=True))}
    return entry
