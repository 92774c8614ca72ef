"""Finds a decoder by name: built in, registered as an entry point, or given as module:Class."""

from collections.abc import Mapping
from typing import Any, cast

from qudec.decoders.adapter import METHODS, Adapter, as_class
from qudec.decoders.base import Decoder
from qudec.models.circuits.circuit import Circuit
from qudec.models.codes.base import Code
from qudec.models.model import ErrorModel
from qudec.models.noise.base import Noise
from qudec.models.setting import Setting
from qudec.support.checks import unknown_name
from qudec.support.files.loading import load_named
from qudec.support.files.opened_files import watch_package, watching

ENTRY_POINT_GROUP = "qudec.decoders"

BUILT_IN = {
    "hdrg": "qudec.decoders.hdrg:HDRG",
    "enhanced-hdrg": "qudec.decoders.enhanced_hdrg:EnhancedHDRG",
    "sdrg": "qudec.decoders.sdrg:SDRG",
    "belief-cluster": "qudec.decoders.belief_cluster:BeliefCluster",
    "relay": "qudec.decoders.relay:Relay",
    "auto": "qudec.decoders.auto:Auto",
    "worm": "qudec.decoders.worm:Worm",
    "exact": "qudec.decoders.exact:Exact",
    "matching": "qudec.decoders.matching:Matching",
}


def decoder_names() -> list[str]:
    """The sorted names of the built-in decoders, and of those that installed packages register."""
    return sorted({*BUILT_IN, *_entry_points()})


def make_decoder(
    name: str,
    code: Code | ErrorModel | Circuit | None = None,
    noise: Noise | None = None,
    **options: Any,
) -> Decoder:
    """Set up a decoder.

    Args:
        name: One of `decoder_names()`, or "module:Class" for a class of your own.
        code: An ErrorModel or a Circuit, or else a code.
        noise: The noise, if a code was given.
        **options: The decoder's own, which docs/decoders.md lists. Any decoder also takes
            `window`, the number of rounds to decode at a time.

    Returns:
        The decoder. Its `predict_batch` maps detectors to observables.

    >>> from qudec import IndependentNoise, ToricCode
    >>> make_decoder("hdgr", ToricCode(8, 3), IndependentNoise(0.1))  # doctest: +ELLIPSIS
    Traceback (most recent call last):
    ValueError: Unknown decoder 'hdgr'. Did you mean 'hdrg'? Valid: ...
    """
    given = options.pop("model", None) if code is None else code
    setting = Setting.given(given.error_model() if isinstance(given, Circuit) else given, noise)
    adapter = Adapter(name, decoder_class(name))
    adapter.check(setting)
    adapter.check_option_names(options)
    return cast(Decoder, adapter.build(setting, options))


def decoder_target(name: str) -> str:
    """The `module:Class` behind a decoder's name."""
    if not isinstance(name, str):
        raise TypeError(f"A decoder's name must be text, such as 'hdrg'; got {name!r}.")
    target = BUILT_IN.get(name) or (name if ":" in name else _entry_points().get(name))
    if target is None:
        error = unknown_name("decoder", name, decoder_names())
        raise ValueError(f"{error} Name a class of your own as 'module:Class'.")
    return target


def decoder_class(name: str) -> type[Decoder]:
    """Import the class behind a decoder's name."""
    target = decoder_target(name)
    if name not in BUILT_IN:
        watch_package(target.partition(":")[0].partition(".")[0])
    with watching():
        found = load_named("decoder", name, target, "package.module:Class")
        if target.endswith(":sinter_decoders"):
            found = _only_decoder(name, found())
    found = as_class(found)
    if not isinstance(found, type) or not any(hasattr(found, method) for method in METHODS):
        raise ValueError(
            f"Decoder {name!r} must be a class that defines decode or decode_batch, or "
            "predict_batch."
        )
    return cast(type[Decoder], found)


def _only_decoder(name: str, decoders: Mapping[str, Any]) -> Any:
    """Packages offer their decoders to sinter by a function of that name."""
    if len(decoders) != 1:
        raise ValueError(
            f"{name} gives the decoders {', '.join(decoders)}. In a module of your own, assign "
            "one of them to a name, and give that as 'module:name'."
        )
    return next(iter(decoders.values()))


def _entry_points() -> dict[str, str]:
    from importlib.metadata import entry_points  # slow, and built-in decoders do not need it

    return {point.name: point.value for point in entry_points(group=ENTRY_POINT_GROUP)}
