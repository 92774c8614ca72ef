"""Sets up the chains of splitting, and checks what they draw."""

import math
from collections import Counter

import numpy as np
from rare_models import Majority

from qudec.sampling.rare_failures.chains import Chains
from qudec.sampling.rare_failures.injection import FaultInjection
from qudec.sampling.rare_failures.paths import Paths
from qudec.sampling.rare_failures.tempering import Tempering


def chains_at(model, beta=1.0):
    chains = Chains(model, Majority(model))
    chains.moves.start((1, 2, 3, 4))
    chains.go_to(Tempering(chains.active).level(beta))
    return chains


def injection_of(model):
    chains = chains_at(model)
    paths = Paths.of(model, chains.active, chains.effects)
    return chains, FaultInjection(paths, chains.effects, 0.4)


def listed(model, active, population):
    """As the plain version holds shots."""
    shots = [[None] * model.num_faults for _ in range(len(population))]
    faults, counts = active.faults.tolist(), active.generators.tolist()
    owners = np.repeat(np.arange(len(population)), population.sizes).tolist()
    for shot, (fault, *values) in zip(owners, population.events.tolist(), strict=True):
        assert shots[shot][faults[fault]] is None
        shots[shot][faults[fault]] = tuple(values[: counts[fault]])
    return list(map(tuple, shots))


def assert_drawn_from(chances, shots, total=None):
    counts = Counter(shots)
    assert counts.keys() <= chances.keys()
    for shot, chance in chances.items():
        expected = chance * (total or len(shots))
        assert abs(counts[shot] - expected) < 4.5 * math.sqrt(expected) + 4


def assert_reversible(old, new):
    flows = Counter(zip(old, new, strict=True))
    for (one, other), count in flows.items():
        back = flows[other, one]
        assert abs(count - back) < 4.5 * math.sqrt(count + back)
