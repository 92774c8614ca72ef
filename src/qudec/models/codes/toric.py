"""The qudit toric code: its lattice, syndromes and logical classes."""

import numpy as np
from numpy.typing import ArrayLike, NDArray

from qudec.models.codes import _torus
from qudec.models.codes.base import Code, Operators
from qudec.support.checks import qudit_values
from qudec.support.errors import UnexplainedShotError


class ToricCode(Code):
    """The toric code on an L × L torus of qudits with d levels, prime or not.

    Plaquette u = y·L + x. Edge u leads from u to (x+1, y), and edge L² + u to (x, y+1).

    Args:
        size: L, from 2 to 8192.
        dimension: d, the number of levels of a qudit, from 2 to 32767.

    >>> code = ToricCode(size=3, dimension=5)
    >>> error = np.zeros(code.num_edges, dtype=int)
    >>> error[2] = 1
    >>> code.syndrome(error).tolist()
    [4, 0, 1, 0, 0, 0, 0, 0, 0]
    >>> code.logical_class(error).tolist()
    [1, 0]
    """

    name = "toric"
    num_logical = 2

    @property
    def num_plaquettes(self) -> int:
        """L², the length of a syndrome."""
        return self.size**2

    @property
    def num_edges(self) -> int:
        """2 L², the length of an error or a correction."""
        return 2 * self.size**2

    @property
    def num_qudits(self) -> int:
        return self.num_edges

    @property
    def num_z_checks(self) -> int:
        return self.num_plaquettes

    @property
    def check_matrix(self) -> Operators:
        """The sparse (L², 2 L²) matrix H with entries ±1, such that syndrome = H·error mod d."""
        return self.z_checks

    @property
    def z_checks(self) -> Operators:
        along, down = self._edges()
        sides = [along, np.roll(along, 1, axis=1), down, np.roll(down, 1, axis=0)]
        return self._operators(np.stack(sides, axis=-1), [1, -1, 1, -1])

    @property
    def x_checks(self) -> Operators:
        along, down = self._edges()
        sides = [along, np.roll(along, -1, axis=0), np.roll(down, -1, axis=1), down]
        return self._operators(np.stack(sides, axis=-1), [1, -1, 1, -1])

    @property
    def z_logicals(self) -> Operators:
        along, down = self._edges()
        return self._operators([along[:, -1], down[-1]])

    @property
    def x_logicals(self) -> Operators:
        along, down = self._edges()
        return self._operators([along[0], down[:, 0]])

    def stability_patch(self, basis: str) -> Code:
        """The code itself, for either `basis`: each edge is in two checks, with opposite powers."""
        return self

    def syndrome(self, errors: ArrayLike) -> NDArray[np.int32]:
        """What leaves each plaquette minus what enters it, mod d.

        Args:
            errors: Values 0 … d−1, of shape (2 L²,) or (shots, 2 L²).

        Returns:
            Shape (L²,) or (shots, L²).
        """
        values = qudit_values("errors", errors, self.num_edges, self.dimension)
        syndromes = _torus.syndromes(np.atleast_2d(values), self.size, self.dimension)
        return syndromes.reshape(*values.shape[:-1], self.num_plaquettes).astype(np.int32)

    def logical_class(self, errors: ArrayLike) -> NDArray[np.int32]:
        """The charge carried from x = L−1 to 0 and from y = L−1 to 0, mod d.

        A correction succeeds when it has the syndrome and the class of the error.

        Args:
            errors: Values 0 … d−1, of shape (2 L²,) or (shots, 2 L²).

        Returns:
            Shape (2,) or (shots, 2).
        """
        values = qudit_values("errors", errors, self.num_edges, self.dimension)
        along_x = values[..., self.size - 1 : self.num_plaquettes : self.size].sum(axis=-1)
        along_y = values[..., -self.size :].sum(axis=-1)
        return np.asarray(np.stack([along_x, along_y], axis=-1) % self.dimension, dtype=np.int32)

    def checked_syndromes(self, syndromes: ArrayLike) -> NDArray[np.int16]:
        """Copy `syndromes` of shape (L²,) or (shots, L²), and refuse any that no error makes."""
        values = qudit_values("syndromes", syndromes, self.num_plaquettes, self.dimension)
        charges = _torus.total_charges(np.atleast_2d(values), self.dimension)
        if charges.any():
            shot = int(np.flatnonzero(charges)[0])
            raise UnexplainedShotError(
                shot,
                f"its syndrome has total charge {charges[shot]} mod {self.dimension}, but every "
                "error on the torus gives total charge 0. Check the dimension, and the signs "
                "against code.syndrome.",
            )
        return values

    def _edges(self) -> NDArray[np.int64]:
        """The edges' numbers, by direction, y and x."""
        return np.arange(self.num_edges).reshape(2, self.size, self.size)
