"""What a series is called in a figure, and the colour and marker that it keeps throughout."""

import json
from collections.abc import Collection, Iterable
from itertools import count

from qudec.plots.common.experiment import ExperimentKey, option_words, shared_options
from qudec.plots.common.selection import ENTROPY, SeriesKey
from qudec.plots.common.style import COLOURS, Style, literal, look

_DECODERS = {
    "hdrg": "HDRG",
    "enhanced-hdrg": "Enhanced HDRG",
    "sdrg": "SDRG",
    "belief-cluster": "Belief-cluster",
    "worm": "Worm",
    "matching": "Matching",
    "exact": "Exact",
}
_TITLES = _DECODERS | {
    "relay": "Relay",
    "auto": "Auto",
    "percolation": "Percolation",
    ENTROPY: "Entropy",
}
# Without their options, these names would promise another method.
_NAMED_BY_OPTIONS = ("enhanced-hdrg", "exact", ENTROPY)
_OPTIMAL = {"color": "black", "marker": "*", "markersize": 6.5}
_EXACT = {"color": "#882255", "marker": "X"}  # the palette would give it _OPTIMAL's black


def method_name(decoder: str, options: str = "{}", among: Iterable[str] | None = None) -> str:
    """A method's name in words, with its options, or those that tell it from `among`.

    >>> method_name("enhanced-hdrg", '{"depth":[2,1]}'), method_name("my:Own", '{"k":3}')
    ('Enhanced HDRG I(2,1)', 'my:Own, k=3')
    """
    name, settings = _TITLES.get(decoder, decoder), json.loads(options)
    if decoder == "auto" and (chosen := settings.pop("chosen", None)):
        name = f"{_TITLES.get(chosen, chosen)} (auto)"
    if decoder in ("enhanced-hdrg", "percolation") and _is_pair(settings.get("depth")):
        name += " I({},{})".format(*settings.pop("depth"))
    return ", ".join(filter(None, [name, *option_words(json.dumps(settings), among)]))


def series_names(every: Iterable[SeriesKey]) -> dict[SeriesKey, str]:
    """A name for each, in the legend's order, that holds what tells it from the others."""
    rank = {decoder: index for index, decoder in enumerate(_TITLES)}
    ordered = sorted(set(every))
    ordered.sort(
        key=lambda s: (rank.get(s.decoder, len(rank)), s.decoder, s.experiment.sweep_place)
    )
    experiments = {series.experiment for series in ordered}
    names = {}
    for series in ordered:
        rivals = [other.options for other in ordered if other.decoder == series.decoder]
        among = None if series.decoder in _NAMED_BY_OPTIONS else rivals
        name = method_name(series.decoder, series.options, among)
        if series.is_optimal:
            name = "Optimal (entropy crossing)"
        names[series] = ", ".join([name, *_telling(series.experiment, experiments)])
    return names


def label_series(every: Iterable[SeriesKey]) -> dict[SeriesKey, Style]:
    """Label, colour and marker for each series."""
    names = series_names(every)
    usual = {decoder: look(index) for index, decoder in enumerate(_DECODERS)}
    usual |= {"exact": _EXACT, ENTROPY: _OPTIMAL}
    looks: dict[SeriesKey, Style] = {}
    for series in names:
        if series.decoder in usual and (series.decoder != ENTROPY or series.is_optimal):
            looks[series] = usual.pop(series.decoder)
    taken = {style["color"] for style in looks.values()}
    first, spare = len(_DECODERS), count(len(_DECODERS) + len(COLOURS))
    fresh = [look(i) for i in range(first, first + len(COLOURS)) if look(i)["color"] not in taken]
    for series in names:
        if series not in looks:
            looks[series] = fresh.pop(0) if fresh else look(next(spare))
    return {series: {"label": literal(names[series], 90), **looks[series]} for series in names}


def common_title(every: Collection[SeriesKey]) -> str:
    """The code, the noise and those of its options on which all agree."""
    first, *others = sorted({series.experiment for series in every})
    shared = shared_options([each.noise_options for each in (first, *others)])
    if not all(each.is_memory for each in (first, *others)):
        shared = json.dumps({"experiment": None} | json.loads(shared))  # no default, so no "memory"
    code = first.code if all(other.code == first.code for other in others) else ""
    return ExperimentKey(code, first.noise, shared).title


def _telling(experiment: ExperimentKey, among: set[ExperimentKey]) -> list[str]:
    if len({other.noise for other in among}) > 1:
        return [experiment.title]
    codes = [ExperimentKey(experiment.code).title] * (len({other.code for other in among}) > 1)
    return [*codes, *experiment.noise_words(among)]


def _is_pair(value: object) -> bool:
    return isinstance(value, list) and len(value) == 2
