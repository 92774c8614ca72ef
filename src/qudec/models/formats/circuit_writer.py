"""Write the built-in memory circuit as text to edit: stim's at d = 2, and sdim's .chp at any d."""

from collections.abc import Iterator, Mapping
from typing import NamedTuple

import numpy as np

from qudec.models.codes.base import ABSENT
from qudec.models.codes.rotated import X_OFFSETS, Z_OFFSETS, RotatedCode
from qudec.models.noise.circuit import CircuitNoise
from qudec.models.setting import Setting

_STIM_NAMES = {"H_INV": "H", "CNOT": "CX", "CNOT_INV": "CX", "RESET": "R"}
_SDIM_NOISE = {"X_ERROR": ' noise_channel="f"', "DEPOLARIZE1": ' noise_channel="d"'}


class _Gates(NamedTuple):
    """A gate under sdim's name, or a channel under stim's, on single qudits or on pairs."""

    name: str
    targets: list[tuple[int, ...]]


class _Sum(NamedTuple):
    """A detector at a place and a time, or the observable."""

    terms: Mapping[int, int]  # coefficients, by how far back in the record
    place: tuple[int, ...] = ()


def stim_lines(setting: Setting) -> Iterator[str]:
    code, noise = _memory(setting)
    if code.dimension != 2:
        raise ValueError(f"stim holds qubits, and d is {code.dimension}. Write sdim's chp.")
    for step in _steps(code, noise.num_rounds(code)):
        if isinstance(step, _Sum):
            name = f"DETECTOR{step.place}" if step.place else "OBSERVABLE_INCLUDE(0)"
            yield " ".join([name, *(f"rec[{back}]" for back in step.terms)]) + "\n"
        else:
            rate = f"({noise.p!r})" * (step.name in (*_SDIM_NOISE, "DEPOLARIZE2"))
            targets = (str(qudit) for target in step.targets for qudit in target)
            yield " ".join([_STIM_NAMES.get(step.name, step.name) + rate, *targets]) + "\n"


def sdim_lines(setting: Setting) -> Iterator[str]:
    code, noise = _memory(setting)
    rounds = noise.num_rounds(code)
    yield f"Z memory of the rotated code, L = {code.size}, {rounds} rounds\n#\n"
    yield f"d {code.dimension} qudits={noise.num_qudits(code)}\n"
    for step in _steps(code, rounds):
        if isinstance(step, _Sum):
            terms = " + ".join(f"({value}) * rec[{back}]" for back, value in step.terms.items())
            yield f'{"DETECTOR" if step.place else "LOGICAL_OBSERVABLE"} expr="{terms}"\n'
            continue
        name, options = step.name, ""
        if name in (*_SDIM_NOISE, "DEPOLARIZE2"):
            options = f"{_SDIM_NOISE.get(name, '')} prob={noise.p!r}"
            name = "N1" if name in _SDIM_NOISE else "N2"
        yield from (f"{name} {' '.join(map(str, target))}{options}\n" for target in step.targets)


def _memory(setting: Setting) -> tuple[RotatedCode, CircuitNoise]:
    code, noise = setting.code, setting.noise
    # An option that this module does not know must not be dropped in silence.
    if (
        type(code) is RotatedCode
        and type(noise) is CircuitNoise
        and noise == CircuitNoise(noise.p, rounds=noise.rounds)
    ):
        return code, noise
    raise ValueError(
        "a circuit can be written for `--code rotated --noise circuit`, with no option but the "
        "rounds. Write other models as qdem."
    )


def _steps(code: RotatedCode, rounds: int) -> Iterator[_Gates | _Sum]:
    """Data come first, then Z ancillas, then X ancillas. Detectors are in the built-in order."""
    places = [tuple(place) for place in np.concatenate([code.z_places, code.x_places]).tolist()]
    data, count, z_count = code.num_qudits, len(places), code.num_z_checks
    qudits = [(qudit,) for qudit in range(data + count)]
    ancillas, x_ancillas = qudits[data:], qudits[data + z_count :]
    by_columns = sorted(range(z_count), key=lambda check: places[check])
    by_rows = sorted(range(count), key=lambda check: places[check][::-1])
    yield _Gates("X_ERROR", [*qudits])
    for time in range(rounds):
        yield _Gates("DEPOLARIZE1", [*qudits[:data]])
        yield from (_Gates(name, [*x_ancillas]) for name in ("H", "DEPOLARIZE1"))
        for layer in range(len(X_OFFSETS)):
            yield from _sum_layer(code, layer)
        yield from (_Gates(name, [*x_ancillas]) for name in ("H_INV", "DEPOLARIZE1"))
        yield from (_Gates(name, [*ancillas]) for name in ("X_ERROR", "M", "RESET", "X_ERROR"))
        for check in by_rows if time else by_columns:
            earlier = {check - 2 * count: -1} if time else {}
            yield _Sum({check - count: 1} | earlier, (*places[check], time))
    yield from (_Gates(name, [*qudits[:data]]) for name in ("X_ERROR", "M"))
    for check in by_columns:
        row = code.z_checks[[check]]
        terms = dict(zip((row.indices - data).tolist(), row.data.tolist(), strict=True))
        yield _Sum(terms | {check - count - data: -1}, (*places[check], rounds))
    yield _Sum(dict.fromkeys((code.z_logicals.indices - data).tolist(), 1))


def _sum_layer(code: RotatedCode, layer: int) -> Iterator[_Gates]:
    x_offset, z_offset = X_OFFSETS[layer], Z_OFFSETS[layer]
    first_z, first_x = code.num_qudits, code.num_qudits + code.num_z_checks
    from_x = enumerate(code.qudits_at(code.x_places + x_offset).tolist(), first_x)
    to_z = enumerate(code.qudits_at(code.z_places + z_offset).tolist(), first_z)
    x_pairs: list[tuple[int, ...]] = [(check, qudit) for check, qudit in from_x if qudit != ABSENT]
    z_pairs: list[tuple[int, ...]] = [(qudit, check) for check, qudit in to_z if qudit != ABSENT]
    for power, pairs in ((x_offset[0], x_pairs), (z_offset[1], z_pairs)):
        yield _Gates("CNOT" if power == 1 else "CNOT_INV", pairs)
    yield _Gates("DEPOLARIZE2", x_pairs + z_pairs)
