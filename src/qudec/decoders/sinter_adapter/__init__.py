"""Lets sinter run qudec's decoders on stim's circuits."""

from typing import Any


def sinter_decoders() -> dict[str, Any]:
    """Return the decoders by name, as `custom_decoders` for `sinter.collect`. Needs sinter.

    >>> list(sinter_decoders())
    ['qudec-belief-cluster', 'qudec-relay', 'qudec']
    """
    try:
        from qudec.decoders.sinter_adapter.decoder import SinterDecoder
    except ModuleNotFoundError as error:
        raise ValueError(
            f"sinter_decoders needs {error.name}. Install it with: pip install sinter"
        ) from error
    named = {f"qudec-{name}": SinterDecoder(name) for name in ("belief-cluster", "relay")}
    return named | {"qudec": SinterDecoder("auto")}
