"""`rare_failure_rate`: splitting from Python."""

import secrets
from typing import Any

from qudec.decoders.adapter import METHODS, Adapter, as_class
from qudec.decoders.registry import make_decoder
from qudec.models.model import ErrorModel, as_error_model
from qudec.models.setting import Setting
from qudec.sampling.rare_failures.interval import RareFailureRate, combined
from qudec.sampling.rare_failures.splitter import Splitter
from qudec.sampling.rare_failures.tuning import DEFAULT_RUNS
from qudec.support.checks import MAX_SEED, whole_number

MAX_RUNS = 100_000


def rare_failure_rate(
    model: Any,
    decoder: Any = "auto",
    *,
    runs: int = DEFAULT_RUNS,
    seed: int | None = None,
    **options: Any,
) -> RareFailureRate:
    """Estimate how often a decoder fails per shot, where that is too rare to sample.

    Args:
        model: An ErrorModel, or a model or circuit of stim or sdim.
        decoder: A decoder's name, its class, or a decoder that is set up already.
        runs: The number of independent estimates, from 1 to 100,000.
        seed: With the same seed, more runs extend the same list. None gives new runs on each call.
        **options: The decoder's options, if it is given by name or class.

    Returns:
        The `rate`, with its 95% interval from `low` to `high`, a `status` and a `note`.

    >>> lines = [f"error(1e-6) D{i} D{i + 1}" for i in range(3)]
    >>> text = "\\n".join(["error(1e-6) D0 L0", *lines, "error(1e-6) D3"])
    >>> result = rare_failure_rate(ErrorModel.from_text(text), "belief-cluster", runs=4, seed=1)
    >>> result.low < 10 * 1e-6**3 < result.high, result.fewest_faults  # any 3 of the 5 faults
    (True, 3)
    """
    runs = whole_number("runs", runs, 1, MAX_RUNS)
    seed = whole_number("seed", secrets.randbits(63) if seed is None else seed, 0, MAX_SEED)
    model = as_error_model(model)
    splitter = Splitter(model, _set_up(decoder, model, options), seed)
    return combined([splitter.run(number) for number in range(runs)])


def _set_up(decoder: Any, model: ErrorModel, options: dict[str, Any]) -> Any:
    if isinstance(decoder, str):
        return make_decoder(decoder, model, **options)
    if not any(hasattr(decoder, method) for method in METHODS):
        raise TypeError(
            "decoder must be a name such as 'auto', or a class or an object with predict_batch; "
            f"got {decoder!r}."
        )
    if isinstance(kind := as_class(decoder), type):
        adapter, setting = Adapter(kind.__name__, kind), Setting.of(model)
        adapter.check(setting)
        adapter.check_option_names(options)
        return adapter.build(setting, options)
    if options:
        raise TypeError(
            f"This decoder is set up already, so it takes no options; got {', '.join(options)}."
        )
    own = getattr(decoder, "model", None)
    if isinstance(own, ErrorModel) and _shape(own) != _shape(model):
        raise ValueError(f"The decoder is set up for {own!r}, which does not fit {model!r}.")
    return decoder


def _shape(model: ErrorModel) -> tuple[int, int, int]:
    return model.dimension, model.num_detectors, model.num_observables
