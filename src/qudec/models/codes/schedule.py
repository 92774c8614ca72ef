"""The order in which a circuit's SUM gates measure a code's checks."""

from itertools import count
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from qudec.support.algebra.ragged import Integers

if TYPE_CHECKING:
    from scipy.sparse import csr_matrix


class Gates(NamedTuple):
    """Pairs of a check and one of its data qudits. A gate's power is that qudit's in the check."""

    checks: Integers
    qudits: Integers


class Layer(NamedTuple):
    """Gates that act at once. X ancillas control, and Z ancillas are targets."""

    x: Gates
    z: Gates


NO_GATES = Gates(np.zeros(0, dtype=np.int64), np.zeros(0, dtype=np.int64))


def edge_colouring(checks: "csr_matrix[np.int64]") -> list[Gates]:
    """As many layers as the busiest check or qudit has gates, by König's alternating paths."""
    pairs, rows = checks.tocoo(), checks.shape[0]
    # For each check, and then each qudit: the partner that it meets in each layer.
    partners: list[dict[int, int]] = [{} for _ in range(sum(checks.shape))]

    def first_free(node: int) -> int:
        return next(layer for layer in count() if layer not in partners[node])

    for check, qudit in zip(pairs.row.tolist(), (rows + pairs.col).tolist(), strict=True):
        layer, other = first_free(check), first_free(qudit)
        node, step = qudit, layer
        while node is not None:  # swap the two layers along the path from the qudit
            own = partners[node]
            ahead, behind = own.pop(step, None), own.pop(layer + other - step, None)
            own |= {layer + other - step: ahead} if ahead is not None else {}
            own |= {step: behind} if behind is not None else {}
            node, step = ahead, layer + other - step  # type: ignore[assignment]
        partners[check][layer], partners[qudit][layer] = qudit, check
    table = [
        (at, check, qudit - rows) for check in range(rows) for at, qudit in partners[check].items()
    ]
    layers, *ends = np.array(table, dtype=np.int64).reshape(-1, 3).T
    return [Gates(*(end[layers == at] for end in ends)) for at in np.unique(layers)]
