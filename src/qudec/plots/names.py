"""What a method is called in a figure, and the colour and marker that it keeps throughout."""

import json
from collections.abc import Iterable
from typing import Any

from qudec.plots.style import literal, look

_TITLES = {
    "hdrg": "HDRG",
    "enhanced-hdrg": "Enhanced HDRG",
    "sdrg": "SDRG",
    "belief-cluster": "Belief-cluster",
    "worm": "Worm",
    "matching": "Matching",
}


def method_name(decoder: str, options: str = "{}") -> str:
    """A method's name in words, with its options.

    >>> method_name("enhanced-hdrg", '{"depth":[2,1]}'), method_name("my:Own", '{"k":3}')
    ('Enhanced HDRG I(2,1)', 'my:Own, k=3')
    """
    name = "Percolation" if decoder == "percolation" else _TITLES.get(decoder, decoder)
    settings = {key: value for key, value in json.loads(options).items() if value is not None}
    if decoder in ("enhanced-hdrg", "percolation") and _is_pair(settings.get("depth")):
        name += " I({},{})".format(*settings.pop("depth"))
    return ", ".join([name, *(f"{key}={value}" for key, value in settings.items())])


def label_methods(methods: Iterable[tuple[str, str]]) -> dict[tuple[str, str], dict[str, Any]]:
    """Label, colour and marker for each (decoder, options); options show only where they differ."""
    rank = {decoder: index for index, decoder in enumerate(_TITLES)}
    ordered = sorted(set(methods), key=lambda method: (rank.get(method[0], len(rank)), method))
    decoders = [decoder for decoder, _ in ordered]
    spare = iter(range(len(rank), len(rank) + len(ordered)))
    labelled = {}
    for position, (decoder, options) in enumerate(ordered):
        first_of_known = decoder in rank and decoders.index(decoder) == position
        telling = decoders.count(decoder) > 1 or decoder == "enhanced-hdrg"
        labelled[decoder, options] = {
            "label": literal(method_name(decoder, options if telling else "{}")),
            **look(rank[decoder] if first_of_known else next(spare)),
        }
    return labelled


def _is_pair(value: object) -> bool:
    return isinstance(value, list) and len(value) == 2
