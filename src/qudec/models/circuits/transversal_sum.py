"""The circuit of a transversal SUM gate between two patches of one code."""

import numpy as np

from qudec.models.circuits.memory import Patch, Strike
from qudec.models.codes.base import Code


def transversal_sum_text(pair: Code, rounds: int, basis: str, strike: Strike) -> str:
    """`rounds` before the gate, and as many after it. The first patch of the `pair` controls."""
    patch = Patch(pair, basis, strike)
    patch.prepare()
    patch.repeat_rounds(rounds - 1)

    controls, targets = np.split(patch.data, 2)
    patch.apply_sums(controls, targets, np.ones_like(controls))

    # The gate adds each Z check of the control to the target's, and takes each X check of the
    # target from the control's.
    z_checks, x_checks = np.split(np.arange(len(patch.ancillas)), [pair.num_z_checks])
    added = {target: (control, 1) for control, target in z_checks.reshape(2, -1).T.tolist()}
    added |= {control: (target, -1) for control, target in x_checks.reshape(2, -1).T.tolist()}
    patch.compare_round(added)

    patch.repeat_rounds(rounds - 1)
    patch.observe_logicals(patch.read_out())
    return patch.writer.text()
