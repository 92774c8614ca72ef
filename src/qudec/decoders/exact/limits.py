"""Chooses between the table and the beam, and refuses a model before its memory is taken."""

from bisect import bisect_left
from dataclasses import replace
from functools import lru_cache
from itertools import count

from qudec.decoders.exact import beam
from qudec.decoders.exact.faults import count_elements
from qudec.decoders.exact.order import SweepOrder, narrowest_sweep, safest_sweep
from qudec.decoders.exact.table import INDEX_BYTES, TABLE_BYTES, TablePlan, table_bytes
from qudec.models.codes.base import ABSENT, Code
from qudec.models.model import ErrorModel
from qudec.models.noise.base import Noise
from qudec.models.registry import error_model
from qudec.models.setting import Setting
from qudec.support.errors import LimitError

MAX_BYTES = 1 << 30  # a thread
MAX_ENTRIES = 1_000_000  # of a model's generators, since the order is chosen in Python
QUICK_ENTRIES = 20_000
MAX_ELEMENTS = 1_000_000  # of all faults with a table or a herald, since each is a step
LIMIT = f"{MAX_BYTES >> 30} GiB"


def plan_sweep(
    model: ErrorModel, states: int | None, by_value: bool = False
) -> TablePlan | beam.BeamPlan:
    """The table, unless it has more entries than `states`. `by_value` is the form of any priors."""
    d = model.dimension
    if model.num_observables > _max_width(d):
        raise ValueError(
            f"exact weighs each of the {d}^{model.num_observables} classes, and {LIMIT} holds "
            f"those of {_max_width(d)} observables at most. Drop some, or use auto."
        )
    if len(model.targets) > MAX_ENTRIES:
        raise ValueError(
            f"exact is limited to models whose generators have {MAX_ENTRIES:,} entries in all; "
            f"got {len(model.targets):,}. Use auto."
        )
    if (elements := count_elements(model)) > MAX_ELEMENTS:
        raise ValueError(
            f"exact is limited to models whose tables and erasures have {MAX_ELEMENTS:,} errors in "
            f"all; got {elements:.3g}. Use auto."
        )
    is_flip = (model.triggers >= model.num_detectors) & (by_value and d == 2)
    if model.has_heralds or (model.table_of[~is_flip] != ABSENT).any():
        states = None  # the beam knows only uniform faults
    if not _is_far_too_large(model) and (sweep := _table_sweep(model, states, by_value)):
        return TablePlan(sweep)
    if states is None:
        raise _too_wide(model)
    sweep = safest_sweep(model, beam.MAX_WIDTH, by_value)
    if sweep is None:
        raise ValueError(
            f"exact with states is limited to {beam.MAX_WIDTH} detectors open at once, and found "
            "no such sweep of this model. Use auto."
        )
    _check_beam(sweep, states)
    return beam.BeamPlan(sweep, states)


def planned_bytes(setting: Setting) -> int:
    """The table's memory; where none fits, that of a beam of some hundred thousand states."""
    if setting.code and setting.noise:
        needed = _table_bytes_at(setting.code, _at_any_p(setting.noise))
    else:
        needed = _table_bytes(setting.model)
    return 20 * setting.model_bytes + (needed or MAX_BYTES // 16)


def _max_width(d: int, states: int | None = None) -> int:
    most = min(MAX_BYTES // (TABLE_BYTES + INDEX_BYTES), states or MAX_BYTES)
    return next(width for width in count() if d ** (width + 1) > most)


def _table_sweep(
    model: ErrorModel, states: int | None = None, by_value: bool = False
) -> SweepOrder | None:
    max_width = _max_width(model.dimension, states)
    sweep = narrowest_sweep(model, max_width, by_value)
    return sweep if sweep and sweep.width <= max_width and table_bytes(sweep) <= MAX_BYTES else None


def _table_bytes(model: ErrorModel) -> int | None:
    is_small = len(model.targets) <= MAX_ENTRIES and count_elements(model) <= MAX_ELEMENTS
    sweep = _table_sweep(model) if is_small else None
    return table_bytes(sweep) if sweep else None


@lru_cache(maxsize=1024)
def _table_bytes_at(code: Code, noise: Noise) -> int | None:
    if code.size > 64 and code.has_sizes:  # wider than any table, and slow to build
        return None
    return _table_bytes(error_model(code, noise))


def _at_any_p(noise: Noise) -> Noise:
    """One noise for all the values of p that have the same sweep."""
    return replace(noise, p=noise.largest_p / 4) if 0 < noise.p < noise.largest_p / 2 else noise


def _largest_size(code: Code, noise: Noise) -> int:
    """The largest size up to the code's own whose table fits; 1 if there is none."""

    def is_too_large(size: int) -> bool:
        size = next((own for own in (size, size + 1) if code.has_size(own)), size)
        return _table_bytes_at(replace(code, size=size), _at_any_p(noise)) is None

    beyond = 2
    while beyond <= code.size and not is_too_large(beyond):
        beyond *= 2
    sizes = range(min(beyond, code.size + 1))
    return bisect_left(sizes, True, lo=beyond // 2 + 1, key=is_too_large) - 1


def _is_far_too_large(model: ErrorModel) -> bool:
    """Judges a large code by a smaller one, which is quicker to order."""
    if len(model.targets) <= QUICK_ENTRIES or not model.code or not model.noise:
        return False
    if not model.code.has_sizes:
        return False
    return _largest_size(model.code, model.noise) < model.code.size


def _too_wide(model: ErrorModel) -> LimitError:
    d = model.dimension
    fits = (
        f"At dimension {d}, a model fits if its sweep has at most about {_max_width(d)} detectors "
        "and observables open at once"
    )
    if model.code and model.noise and model.code.has_sizes:
        size = _largest_size(model.code, model.noise)
        fits = f"The largest size that fits is {size}" if size > 1 else "No size fits"
        fits += f" for {Setting.of(model).description} at dimension {d}"
    advice = (
        "Set the option states, such as states=300, to keep only the likeliest patterns"
        if d <= beam.MAX_DIMENSION
        else f"The option states, which bounds the memory, takes d up to {beam.MAX_DIMENSION} only"
    )
    if not model.is_uniform:
        advice = "Lower the size, since the option states takes neither tables nor heralds"
    return LimitError(
        f"exact would need more than {LIMIT} of memory for this model. {fits}.",
        f"{advice}; or use auto.",
    )


def _check_beam(sweep: SweepOrder, states: int) -> None:
    if sweep.dimension > beam.MAX_DIMENSION:
        raise ValueError(
            f"exact with states is limited to dimension {beam.MAX_DIMENSION}; got "
            f"{sweep.dimension}. Use auto."
        )
    if (span := beam.largest_span(sweep)) > beam.MAX_SPAN:
        raise ValueError(
            f"exact with states is limited to faults with {beam.MAX_SPAN:,} different effects; one "
            f"has {span:,}. Use auto."
        )
    fixed, each = beam.beam_bytes(sweep)
    if (most := (MAX_BYTES - fixed) // each) < states:
        advice = f"Set states to {most:,} or fewer" if most > 0 else "Use auto"
        raise ValueError(f"states={states:,} would need more than {LIMIT} of memory. {advice}.")
