"""Draws a circuit's shots, each with its *score* for every group of channels.

Let all the arguments of a group's instructions be scaled by s. A shot's score is the derivative
d ln(chance of the shot's faults)/d ln s at s = 1. It is a sum over the group's channels. One that
fires with chance p·s adds 1 if it fired, and −p/(1 − p) if it did not.
"""

import math
import warnings
from dataclasses import replace

import numpy as np
from scipy.sparse import csr_matrix

from qudec.models.circuits._steps import Action
from qudec.models.circuits.channels import Channel, channel_of, correlated_channel
from qudec.models.circuits.circuit import Circuit
from qudec.models.circuits.instructions import Instruction
from qudec.models.circuits.program import SECOND, Program, chain_at
from qudec.support.algebra.modular_matrix import Matrix
from qudec.support.algebra.ragged import Floats, Integers, owners, taken_rows

_LOG_STEP = 1e-6  # of a central difference in ln s, which leaves an error near 1e-10
_CERTAIN = 1 - 1e-5  # a chance that cannot be scaled up


class ScoredNoise:
    """A *site* is one channel at one time. Those that reach no detector or observable are left out.

    A shot's score is its group's `quiet_scores`, plus a *jump* for each site that fired.
    """

    def __init__(self, circuit: Circuit) -> None:
        program, effects, self._d = circuit.program, circuit.effects, circuit.dimension
        for leak in (each for each in program.instructions if each.name == "LEAKAGE"):
            raise ValueError(
                f"line {leak.line}: a budget cannot weigh LEAKAGE, whose errors come at later "
                "gates. Take the budget without it, and compare failure rates to see what it adds."
            )
        self._effects = effects
        sources = program.steps_of(Action.CHANNEL)[effects.sites, SECOND]
        used, source_of = np.unique(sources, return_inverse=True)
        instructions = [program.instructions[source] for source in used]
        names = [each.tag or each.name for each in instructions]
        numbers = {name: number for number, name in enumerate(dict.fromkeys(names))}
        self.groups = list(numbers)
        group_of = np.array([numbers[name] for name in names], int)[source_of]

        chances = np.array([channel.p for channel in program.channels])[effects.channels]
        has_effect = np.diff(effects.generators.indptr[effects.starts]) > 0
        self._sites = np.flatnonzero(has_effect & (chances > 0))
        self._group_of, chances = group_of[self._sites], chances[self._sites]
        _, first, self._kind_of = np.unique(
            effects.channels[self._sites], return_index=True, return_inverse=True
        )
        examples = self._sites[first]
        self._channels = [program.channels[number] for number in effects.channels[examples]]
        self._set_outcomes(program, sources[examples])

        for source in sources[self._sites[chances > _CERTAIN]][:1]:
            warnings.warn(
                f"line {program.instructions[source].line}: this channel always fires, so its "
                "rate cannot grow. The budget holds every such channel fixed.",
                stacklevel=4,
            )
        self._hazards = -np.log1p(-np.minimum(chances, 1 - 1e-15))
        self.hits_per_shot = float(self._hazards.sum())
        count = len(self.groups)
        self.faults_per_shot = np.bincount(self._group_of, chances, count)
        self.quiet_scores = np.bincount(self._group_of, self._quiet[self._kind_of], count)
        self.largest_jumps = np.zeros(count)
        np.maximum.at(self.largest_jumps, self._group_of, self._mean_jumps[self._kind_of])

    def _set_outcomes(self, program: Program, sources: Integers) -> None:
        """An *outcome* numbers a combination of a channel's generators, as digits in base d."""
        quiet, cumulative, jumps = [], [], []
        for kind, (channel, source) in enumerate(zip(self._channels, sources, strict=True)):
            shares, score, own = _scores(channel, chain_at(program.instructions, source), self._d)
            quiet.append(score)
            sums = np.cumsum(shares)
            cumulative.append(kind + sums / sums[-1])  # so that one search serves all channels
            jumps.append(own)
        self._quiet = np.array(quiet)
        # A score has the mean 0, so this is the mean jump of a channel that fires.
        self._mean_jumps = np.abs(self._quiet) / [each.p for each in self._channels]
        self._cumulative = np.concatenate([[], *cumulative])
        self._jumps = np.concatenate([[], *jumps])
        self._table_starts = np.cumsum([0, *map(len, jumps)])
        self._widths = np.array([len(each.generators) for each in self._channels], np.int64)
        self._is_heralded = np.array([each.is_heralded for each in self._channels], bool)

    def draw(self, shots: int, random: np.random.Generator) -> tuple[Integers, Matrix]:
        """The targets (shots, detectors + observables), and the jumps (shots, groups), sparse."""
        # A site fires in the shots that a Poisson process hits at least once.
        hit = np.repeat(np.arange(len(self._sites)), random.poisson(self._hazards * shots))
        fired, shot = np.divmod(np.unique(hit * shots + random.integers(0, shots, len(hit))), shots)
        kind, d = self._kind_of[fired], self._d
        start, last = self._table_starts[kind], self._table_starts[kind + 1] - 1
        entry = np.searchsorted(self._cumulative, kind + random.random(len(kind)), "right")
        entry, widths = np.minimum(entry, last), self._widths[kind]
        uniform = random.integers(~self._is_heralded[kind] * 1, d**widths)
        outcomes = np.where(start == last, uniform, entry - start)

        starts, rows = taken_rows(self._effects.starts, self._sites[fired])
        fault = owners(starts)
        place = widths[fault] - 1 - (np.arange(len(rows)) - starts[fault])  # −1 for a herald
        values = np.where(place < 0, 1, outcomes[fault] // d ** np.maximum(place, 0) % d)
        shape = shots, len(rows)
        combinations = csr_matrix((values, (shot[fault], np.arange(len(rows)))), shape)
        targets = combinations @ self._effects.generators[rows]
        targets.data %= d
        jumps = (self._jumps[entry], (shot, self._group_of[fired]))
        return targets.astype(np.int32).toarray(), csr_matrix(jumps, (shots, len(self.groups)))


def _scores(channel: Channel, chain: list[Instruction], d: int) -> tuple[Floats, float, Floats]:
    """The outcomes' shares, the score of not firing, and the outcomes' jumps.

    A channel whose outcomes all have one share and one jump gets a single entry.
    """
    shares = np.ones(1) if channel.table is None else channel.table.ravel()
    if channel.p > _CERTAIN:
        return shares, 0, np.zeros_like(shares)
    if len(chain) == 1 and chain[0].name != "DECOHERE":
        return shares, -channel.p / (1 - channel.p), np.full_like(shares, 1 / (1 - channel.p))
    # These chances are not linear in the arguments, and each outcome has a score of its own.
    below, chances, above = (_chances(chain, math.exp(_LOG_STEP * k), d) for k in (-1, 0, 1))
    slopes = (above - below) / (2 * _LOG_STEP)
    quiet = -slopes.sum() / (1 - channel.p)
    return chances, quiet, slopes / np.where(chances > 0, chances, 1) - quiet


def _chances(chain: list[Instruction], scale: float, d: int) -> Floats:
    """Of each outcome, with the arguments scaled. Outcome 0 is no error, and gets none."""
    scaled = [replace(each, arguments=tuple(scale * x for x in each.arguments)) for each in chain]
    is_chain = chain[0].name == "E"
    channel = correlated_channel(scaled, d)[0] if is_chain else channel_of(scaled[0], d)
    errors = d ** len(channel.generators) - 1
    shares = np.full(errors, 1 / errors) if channel.table is None else channel.table.ravel()[1:]
    return np.append(0, channel.p * shares)
