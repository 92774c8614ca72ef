"""What each channel of a circuit does to its detectors and observables."""

from dataclasses import dataclass

import numpy as np
from scipy.sparse import csr_matrix

from qudec.models.circuits._steps import Action
from qudec.models.circuits._walk import Walk
from qudec.models.circuits.program import ACTION, FIRST, SECOND, Program
from qudec.models.formats import limits
from qudec.models.noise.base import Channels
from qudec.support.algebra.modular_matrix import Matrix
from qudec.support.algebra.ragged import Integers, taken_rows

_ENTRIES_A_GENERATOR = 4  # that a long circuit may have, past the limit of a model


@dataclass(frozen=True, eq=False)
class Effects:
    """A *site* is one channel at one time. Sites with fewer generators come first."""

    sites: Integers  # each one's place among the program's CHANNEL steps
    channels: Integers  # by site: its number in the program
    starts: Integers  # by site: its first row of `generators`
    generators: Matrix  # a column for each detector and observable
    noiseless: Integers  # the value of each detector and observable
    gauges: list[Integers]  # the targets and values of what is random without noise


def generator_starts(program: Program) -> Integers:
    """Each site's first generator, in order of time. A herald counts as a generator."""
    counts = [len(channel.generators) + channel.is_heralded for channel in program.channels]
    return np.append(0, np.array(counts, int)[program.steps_of(Action.CHANNEL)[:, FIRST]].cumsum())


def effects_of(program: Program, allows_gauges: bool = False) -> Effects:
    detectors, count = program.counts[Action.DETECTOR], program.counts[Action.GENERATOR]
    most_entries = max(limits.MAX_ENTRIES, _ENTRIES_A_GENERATOR * count)
    walk = Walk(program, detectors, most_entries)
    try:
        row_starts, entries, noiseless = walk.run(program.steps, count, not allows_gauges)
    except OverflowError:
        raise ValueError(
            f"the errors of this circuit reach too many detectors: the limit is {most_entries:,} "
            "in all. Let each detector compare an outcome with the one before it."
        ) from None
    for step, gauge in [] if allows_gauges else walk.gauges:
        raise ValueError(_randomness(program, step, int(gauge[0, 0])))
    starts = generator_starts(program)
    sites = np.argsort(np.diff(starts), kind="stable")
    starts, rows = taken_rows(starts, sites)
    shape = count, detectors + program.num_observables
    matrix = csr_matrix((entries[:, 1], entries[:, 0], row_starts), shape, np.int64)
    channels = program.steps_of(Action.CHANNEL)[sites, FIRST]
    return Effects(sites, channels, starts, matrix[rows], noiseless, [g for _, g in walk.gauges])


def grouped_channels(program: Program, effects: Effects) -> list[Channels]:
    """The sites of a built-in circuit, where those with as many generators share their table."""
    counts, groups = np.diff(effects.starts), []
    chances = np.array([channel.p for channel in program.channels])
    for count in np.unique(counts).tolist():
        sites = np.flatnonzero(counts == count)
        rows = effects.generators[effects.starts[sites[0]] : effects.starts[sites[-1] + 1]]
        table = program.channels[effects.channels[sites[0]]].table
        groups.append(Channels(chances[effects.channels[sites]], rows, count, table))
    return groups


def _randomness(program: Program, step: int, target: int) -> str:
    detectors = program.steps_of(Action.DETECTOR)
    if target < len(detectors):
        line, what = program.instructions[detectors[target, SECOND]].line, f"detector {target}"
    else:
        index = target - len(detectors)
        own = ("OBSERVABLE_INCLUDE", (index,))
        line = next(
            each.line for each in program.instructions if (each.name, each.arguments) == own
        )
        what = f"observable {index}"
    source = program.steps[step, SECOND]
    kind = "measurement" if program.steps[step, ACTION] == Action.MEASURE else "reset"
    cause = (
        f"the {kind} in line {program.instructions[source].line}" if source >= 0 else "the start"
    )
    signs = ", and the signs of its terms and of the gates" * (program.dimension > 2)
    return (
        f"line {line}: {what} is random even without noise, because its operator does not commute "
        f"with {cause}. Check which records it reads{signs}."
    )
