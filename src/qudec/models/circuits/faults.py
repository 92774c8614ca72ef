"""A circuit's error model: one fault for each channel that has an effect."""

from typing import NamedTuple

import numpy as np
from scipy.sparse import identity

from qudec.models.circuits._steps import Action
from qudec.models.circuits.channels import Channel
from qudec.models.circuits.effects import Effects, generator_starts
from qudec.models.circuits.leak_faults import leak_faults
from qudec.models.circuits.program import FIRST, SECOND, Program
from qudec.models.circuits.timelines import timelines_of
from qudec.models.codes.base import ABSENT
from qudec.models.fault_tables import Table, is_flat, marginal, require_table_size
from qudec.models.faults import ExactNoise, Faults
from qudec.models.formats.fault_list import joined
from qudec.models.leaks import Leaks
from qudec.support.algebra.ragged import Integers, equal_rows, ones, owners, starts_of


class _Choice(NamedTuple):
    """How a fault chooses its error, once the generators without effect are left out."""

    q: float
    table: Table | None = None
    herald: int = ABSENT  # the generator that turns out to be a herald


def circuit_faults(program: Program, effects: Effects) -> tuple[Faults, Integers]:
    """The faults, and the site of each among the program's CHANNEL steps."""
    d, matrix, detectors = program.dimension, effects.generators, program.counts[Action.DETECTOR]
    site_of, sites = owners(effects.starts), len(effects.sites)
    axes, lengths = np.arange(len(site_of)) - effects.starts[site_of], np.diff(matrix.indptr)
    # A generator can be a herald if it adds 1 to a detector that nothing else touches.
    gauged = [gauge[:, 0] for gauge in effects.gauges]
    uses = np.bincount(np.concatenate([matrix.indices, *gauged]))
    private = np.flatnonzero(lengths == 1)
    targets, values = matrix.indices[matrix.indptr[private]], matrix.data[matrix.indptr[private]]
    private = private[(uses[targets] == 1) & (targets < detectors) & (values == 1)]
    is_of_leak = np.array([each.is_of_leak for each in program.channels], bool)
    lengths[is_of_leak[effects.channels][site_of]] = 0  # their faults are added last
    masks = [
        np.bincount(site_of[rows], 1 << axes[rows], sites).astype(int)
        for rows in (np.flatnonzero(lengths), private)
    ]
    kind_of, examples = equal_rows(np.arange(sites + 1), effects.channels, *masks)
    sources = program.steps_of(Action.CHANNEL)[:, SECOND]
    lines_in_time = np.array([each.line for each in program.instructions], int)[sources]
    lines = lines_in_time[effects.sites]
    choices = []
    for site in examples.tolist():
        channel = program.channels[effects.channels[site]]
        try:
            choices.append(_choice(channel, d, *(ones(int(mask[site])) for mask in masks)))
        except ValueError as error:
            raise ValueError(f"line {lines[site]}: {error}") from None

    is_herald = axes == np.array([each.herald for each in choices], int)[kind_of][site_of]
    heralds = np.full(sites, ABSENT)
    heralds[site_of[is_herald]] = matrix.indices[matrix.indptr[:-1][is_herald]]
    rows, kept = np.flatnonzero((lengths > 0) & ~is_herald), np.flatnonzero(masks[0])
    numbers = np.array([n if each.table is not None else ABSENT for n, each in enumerate(choices)])
    generators, gauges = matrix[rows], len(gauged)
    starts = starts_of(site_of[rows], sites)[np.append(kept, sites)]

    def and_gauges(own: Integers, value: int) -> Integers:
        """What is random without noise is a fault that always fires."""
        return np.append(own, np.full(gauges, value)).astype(own.dtype)

    faults = Faults(
        d,
        detectors,
        program.num_observables,
        and_gauges(np.array([each.q for each in choices])[kind_of[kept]], 1),
        np.append(starts, starts[-1] + 1 + np.arange(gauges)),
        np.append(generators.indptr, generators.nnz + np.cumsum([*map(len, gauged)], dtype=int)),
        np.concatenate([generators.indices, *gauged]),
        np.concatenate([generators.data, *(gauge[:, 1] for gauge in effects.gauges)]),
        places=and_gauges(lines[kept], 0),
        place_word="line",
        tables=[() if each.table is None else each.table for each in choices],
        table_of=and_gauges(numbers[kind_of[kept]], ABSENT),
        heralds=and_gauges(heralds[kept], ABSENT),
    )
    faults.coordinates = program.coordinates
    if not program.has_leakage:
        return faults, effects.sites[kept]
    of_leaks, own = leak_faults(timelines_of(program), effects, private, faults, lines_in_time)
    whole = joined(faults, of_leaks)
    whole.leaks = of_leaks.leaks
    return whole, np.append(effects.sites[kept], own)


def _choice(channel: Channel, d: int, effective: list[int], private: list[int]) -> _Choice:
    count, table = len(channel.generators), channel.table
    if channel.is_heralded and count in effective and count not in private:
        # Its record tells a decoder less than a herald would, and is one more generator.
        require_table_size(d, count + 1)
        with_record = np.zeros((d,) * (count + 1))
        with_record[..., 1] = d**-count if table is None else table
        return _Choice(channel.p, marginal(with_record, effective))
    axes = [axis for axis in effective if axis < count]
    if table is None or not axes:
        herald = count if count in private else ABSENT
        return _Choice(_firing_probability(channel, d), None, herald)
    table = marginal(table, axes)
    if channel.is_heralded:
        return _Choice(channel.p, table, count if count in private else ABSENT)
    errors = np.argwhere(table)
    for axis in private if len(axes) > 1 else ():
        if (errors[errors.any(axis=1), axes.index(axis)] == 1).all():  # as an ancilla's flag does
            flagged = np.take(table, 1, axes.index(axis))
            own = None if is_flat(flagged) else flagged / flagged.sum()
            return _Choice(min(channel.p * flagged.sum(), 1), own, axis)
    return _Choice(channel.p, table)


def _firing_probability(channel: Channel, d: int) -> float:
    """A uniform fault may fire and add nothing, which only a heralded channel does too."""
    errors = d ** len(channel.generators)
    is_plain = channel.table is None and not channel.is_heralded
    return channel.p * errors / (errors - 1) if is_plain else channel.p


def generator_values(program: Program) -> ExactNoise:
    """Noise whose detectors are the values that a shot gives to the channels' generators."""
    channels, starts = program.channels, generator_starts(program)
    numbers = program.steps_of(Action.CHANNEL)[:, FIRST]
    is_heralded = np.array([each.is_heralded for each in channels], bool)[numbers]
    heralds = np.where(is_heralded, starts[1:] - 1, ABSENT)
    targets = np.delete(np.arange(starts[-1]), heralds[is_heralded])
    tabled = [ABSENT if each.table is None else number for number, each in enumerate(channels)]
    faults = Faults(
        program.dimension,
        int(starts[-1]),
        0,
        np.array([_firing_probability(each, program.dimension) for each in channels])[numbers],
        starts - np.append(0, is_heralded.cumsum()),
        np.arange(len(targets) + 1),
        targets,
        np.ones_like(targets),
        tables=[() if each.table is None else each.table for each in channels],
        table_of=np.array(tabled, int)[numbers],
        heralds=heralds,
    )
    if not program.has_leakage:
        return faults
    own, each_alone = timelines_of(program), identity(starts[-1], np.int64, "csr")
    return Leaks(own.moments, own.chances, starts[own.sites], each_alone, faults)
