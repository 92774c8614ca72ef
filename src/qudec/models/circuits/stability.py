"""The circuit of a stability experiment (Gidney, 2022), which a string of wrong outcomes fails."""

import numpy as np

from qudec.models.circuits.memory import Patch, Strike
from qudec.models.codes.base import Code


def stability_text(code: Code, rounds: int, basis: str, strike: Strike) -> str:
    """The checks that the data's `basis` leaves random must multiply to the identity.

    Their outcomes in one round then add up to 0, and that sum is the observable.
    """
    patch = Patch(code, basis, strike)
    patch.prepare()
    z_outcomes, x_outcomes = np.split(patch.outcomes, [code.num_z_checks])
    patch.writer.add_parity("OBSERVABLE_INCLUDE", x_outcomes if basis == "z" else z_outcomes, 1, 0)
    patch.repeat_rounds(rounds - 1)
    patch.read_out()
    return patch.writer.text()
