"""What every code offers: its checks and logical operators, as sparse matrices."""

from dataclasses import dataclass
from typing import TYPE_CHECKING, ClassVar, TypeAlias

import numpy as np
from numpy.typing import ArrayLike

from qudec.models.codes.schedule import NO_GATES, Layer, edge_colouring
from qudec.support.algebra.ragged import Integers
from qudec.support.checks import whole_number

if TYPE_CHECKING:
    from scipy.sparse import csr_matrix

Operators: TypeAlias = "csr_matrix[np.int64]"

MAX_SIZE = 8192
MAX_DIMENSION = 32767  # the kernels hold a qudit value in 16 signed bits
ABSENT = -1


@dataclass(frozen=True)
class Code:
    """A CSS code on qudits with `dimension` levels. `size` labels it within its family.

    Each matrix has a row for an operator, a column for a qudit, and that qudit's power as its
    entry. X errors e give the charges z_checks·e and shift the logical qudits by z_logicals·e.
    """

    size: int
    dimension: int

    name: ClassVar[str]
    num_logical: ClassVar[int] = 1
    has_sizes: ClassVar[bool] = True  # False for one code that its options give
    is_graphlike: ClassVar[bool] = False  # True if its memory is so under every built-in noise
    is_css: ClassVar[bool] = True  # False if it is so only before Fourier gates on some qudits

    def __post_init__(self) -> None:
        object.__setattr__(self, "size", whole_number("size", self.size, 2, MAX_SIZE))
        dimension = whole_number("dimension", self.dimension, 2, MAX_DIMENSION)
        object.__setattr__(self, "dimension", dimension)

    @classmethod
    def has_size(cls, size: int) -> bool:
        """Whether the family has a code of this `size`."""
        return 2 <= size <= MAX_SIZE

    @property
    def distance(self) -> int | None:
        """The distance, or None where it is not known."""
        return self.size

    @property
    def distance_bound(self) -> int:
        """The distance where it is known, and else an upper bound. Rounds default to it."""
        return self.size

    @property
    def schedule(self) -> list[Layer]:
        """The SUM gates of one round: all X checks, and then all Z checks."""
        x, z = edge_colouring(self.x_checks), edge_colouring(self.z_checks)
        return [*(Layer(own, NO_GATES) for own in x), *(Layer(NO_GATES, own) for own in z)]

    @property
    def detector_order(self) -> tuple[Integers, Integers]:
        """The place of each Z check in the first round, and of each Z and then X check later."""
        return np.arange(self.num_z_checks), np.arange(self.num_z_checks + self.num_x_checks)

    @property
    def check_places(self) -> Integers:
        """The coordinates of each Z and then X check, of shape (checks, axes)."""
        return np.arange(self.num_z_checks + self.num_x_checks)[:, np.newaxis]

    @property
    def num_qudits(self) -> int:
        """The number of data qudits."""
        raise NotImplementedError

    @property
    def num_z_checks(self) -> int:
        raise NotImplementedError

    @property
    def num_x_checks(self) -> int:
        return self.num_z_checks

    @property
    def z_checks(self) -> Operators:
        """A sparse matrix of shape (num_z_checks, num_qudits)."""
        raise NotImplementedError

    @property
    def x_checks(self) -> Operators:
        """A sparse matrix of shape (num_x_checks, num_qudits)."""
        raise NotImplementedError

    @property
    def z_logicals(self) -> Operators:
        """A sparse matrix of shape (num_logical, num_qudits)."""
        raise NotImplementedError

    @property
    def x_logicals(self) -> Operators:
        """A sparse matrix of shape (num_logical, num_qudits)."""
        raise NotImplementedError

    @property
    def fourier_qudits(self) -> Integers:
        """The data qudits that a Fourier gate turns, after the checks' matrices are applied."""
        return np.zeros(0, dtype=np.int64)

    def physical_errors(self, effects: Operators) -> Operators:
        """What each qudit's own X and Z do, which a Fourier gate turns into Z⁻¹ and X.

        Args:
            effects: Shape (2 · qudits, targets): every X and then every Z, before those gates.

        Returns:
            The same shape, with the X and the Z of each qudit in consecutive rows.
        """
        rows, turned = np.arange(effects.shape[0]).reshape(2, -1).T, self.fourier_qudits
        rows[turned] = rows[turned, ::-1]
        paired = effects[rows.ravel()]
        signs = np.ones(rows.shape, dtype=np.int64)
        signs[turned, 0] = -1
        paired.data *= np.repeat(signs.ravel(), np.diff(paired.indptr))
        return paired

    @property
    def x_detector_order(self) -> Integers:
        """The place of each X check in the first round of an X memory."""
        return np.arange(self.num_x_checks)

    def stability_patch(self, basis: str) -> "Code":
        """A patch whose X checks multiply to the identity; with `basis` "x", its Z checks."""
        raise ValueError(
            "the stability experiment needs checks that multiply to the identity, and has none for "
            f"the {self.name} code. Use the rotated, xzzx or toric code."
        )

    def _operators(self, qudits: ArrayLike, powers: ArrayLike = 1) -> Operators:
        """One operator for each run along the last axis of `qudits`, which may hold ABSENT."""
        from scipy.sparse import csr_matrix  # slow to import, and the torus samples without it

        columns = np.reshape(qudits, (-1, np.shape(qudits)[-1]))
        present = columns != ABSENT
        values = np.broadcast_to(np.asarray(powers, np.int64), columns.shape)[present]
        places = (np.nonzero(present)[0], columns[present])
        return csr_matrix((values, places), shape=(len(columns), self.num_qudits))
