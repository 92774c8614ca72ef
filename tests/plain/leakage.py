"""The exact law of the records of a small circuit with leakage, whose qudits stay classical.

It knows R, M, MR, CX, CX_DAG, CZ, SWAP, X_ERROR and the instructions of leakage. A uniform Pauli
error then only makes a level uniform.
"""

from collections import Counter

from qudec.models.circuits.instructions import Repeat


def record_chances(circuit):
    """The chance of each raw record."""
    states = {((0,) * circuit.num_qudits, frozenset(), ()): 1.0}
    for name, p, qudits in steps(circuit.instructions):
        following = Counter()
        for state, chance in states.items():
            for share, *after in branches(circuit.dimension, name, p, qudits, *state):
                following[tuple(after)] += chance * share
        states = +following
    chances = Counter()
    for (_, _, record), chance in states.items():
        chances[record] += chance
    return chances


def steps(block):
    for each in block:
        if isinstance(each, Repeat):
            yield from list(steps(each.body)) * each.count
        elif each.name not in ("DETECTOR", "OBSERVABLE_INCLUDE"):
            width = 2 if each.name in ("CX", "CX_DAG", "CZ", "SWAP") else 1
            for first in range(0, len(each.targets), width):
                yield each.name, sum(each.arguments), each.targets[first : first + width]


def branches(d, name, p, qudits, levels, leaked, record):
    def put(levels, qudit, level):
        return (*levels[:qudit], level % d, *levels[qudit + 1 :])

    a, b = qudits[0], qudits[-1]
    if name == "LEAKAGE":
        yield 1 - p, levels, leaked, record
        yield from ((p / d, put(levels, a, j), leaked | {a}, record) for j in range(d))
    elif name == "X_ERROR":
        for j in range(d):
            yield p / (d - 1) if j else 1 - p, put(levels, a, levels[a] + j), leaked, record
    elif name == "RELAX":
        yield from [(p, levels, leaked - {a}, record), (1 - p, levels, leaked, record)]
    elif name == "HERALD_LEAKAGE_EVENT":
        yield from [
            (p, levels, leaked, (*record, 0)),
            (1 - p, levels, leaked, (*record, a in leaked)),
        ]
    elif name == "SWAP":
        yield 1, put(put(levels, a, levels[b]), b, levels[a]), leaked, record
    elif name in ("CX", "CX_DAG", "CZ"):
        options = [put(levels, b, levels[b] + {"CX": 1, "CX_DAG": -1, "CZ": 0}[name] * levels[a])]
        for own, partner in (a, b), (b, a):
            if own in leaked:
                options = [put(each, partner, j) for each in options for j in range(d)]
        yield from ((1 / len(options), each, leaked, record) for each in options)
    else:
        assert name in ("R", "M", "MR", "RL")
        record += (levels[a],) * ("M" in name)
        levels = put(levels, a, 0) if name.endswith("R") else levels
        yield 1, levels, leaked - {a} if "R" in name else leaked, record
