"""The error model: the one form between every code, noise or file and every decoder."""

import warnings
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from qudec.models._shots import ShotSampler
from qudec.models.codes.base import Code
from qudec.models.faults import MAX_DETECTORS, Faults
from qudec.models.lit_shares import lit_shares
from qudec.models.noise.base import Noise
from qudec.support.files import StrPath

__all__ = ["MAX_DETECTORS", "ErrorModel", "as_error_model"]


class ErrorModel(Faults):
    """Independent faults, as `Faults` describes them, and the ways to read and to write them."""

    code: Code | None = None  # set, with the noise, by error_model
    noise: Noise | None = None

    # The formats are imported when called: most jobs need none, and SciPy is slow to import.

    @staticmethod
    def from_text(text: str) -> "ErrorModel":
        r"""Read sdim's .qdem or stim's .dem. A mistake raises ValueError with its line.

        >>> ErrorModel.from_text("error(0.1) D0 D1\nerror(0.1) D1 L0")
        <ErrorModel: dimension 2, 2 detectors, 1 observables, 2 faults>
        """
        from qudec.models.formats.text import from_text

        return as_model(from_text(text))

    @staticmethod
    def from_file(path: StrPath) -> "ErrorModel":
        """Read a .qdem or .dem file. Its content tells which, not its name."""
        from qudec.models.formats.text import from_file

        return as_model(from_file(path))

    @staticmethod
    def from_stim(model_or_circuit: Any, *, allow_gauge_detectors: bool = False) -> "ErrorModel":
        """Convert a stim.DetectorErrorModel, or a stim.Circuit by way of its decomposed model.

        `allow_gauge_detectors` admits a circuit whose detectors are random even without noise.
        """
        from qudec.models.formats.objects import from_stim

        return as_model(from_stim(model_or_circuit, allow_gauge_detectors))

    @staticmethod
    def from_sdim(model: Any) -> "ErrorModel":
        """Convert an sdim.dem.DetectorErrorModel, or an sdim.Circuit by way of its model."""
        from qudec.models.formats.objects import from_sdim

        return as_model(from_sdim(model))

    @staticmethod
    def from_check_matrix(
        checks: Any, observables: Any, p: ArrayLike, dimension: int
    ) -> "ErrorModel":
        """Make a fault of each column of `checks` (detectors, n) and `observables` (k, n).

        Both may be dense or sparse, and are taken mod `dimension`. With probability `p`, one number
        or one a column, a column adds a uniformly random non-zero multiple of itself.

        >>> ErrorModel.from_check_matrix([[1, -1, 0], [0, 1, -1]], [[1, 0, 0]], p=0.1, dimension=3)
        <ErrorModel: dimension 3, 2 detectors, 1 observables, 3 faults>
        """
        from qudec.models.formats.check_matrix import from_check_matrix

        return as_model(from_check_matrix(checks, observables, p, dimension))

    def to_text(self) -> str:
        """The model as .qdem, which `from_text` and sdim read."""
        from qudec.models.formats.qdem import qdem_lines

        return "".join(qdem_lines(self))

    def lit_shares(self) -> NDArray[np.float64]:
        """The exact probability that each detector is not 0."""
        return lit_shares(self)

    def as_stim_sees_it(self, user: str) -> "ErrorModel":
        """For a `user` that takes no heralds, stim's own model of a circuit that has them.

        Any other model comes back as it is, for the user to take or to refuse.
        """
        if self.stims_model is None or self.is_uniform:
            return self
        from qudec.models.formats.dem import read_dem
        from qudec.models.formats.stim_channels import ExclusiveErrorsWarning

        warnings.warn(
            f"{user} takes no heralds, so it gets stim's model of this circuit, in which a herald "
            "is an ordinary detector and the errors of an erasure are independent.",
            ExclusiveErrorsWarning,
            stacklevel=3,
        )
        return as_model(read_dem(self.stims_model, trust_splits=False))

    def calibrated(self, detectors: ArrayLike, *, trust_shots: bool = False) -> "ErrorModel":
        """A new model with these faults, and rates learnt from shots of shape (shots, detectors).

        The overall level is learnt first, and rates that the shots say little about only follow it.
        A fault keeps its table and its herald. Shots that cannot be the model's are refused,
        unless `trust_shots` is set.
        """
        from qudec.models.belonging.detectors import foreign_detectors
        from qudec.models.calibration.fit import fitted_probabilities
        from qudec.models.calibration.parities import Parities

        shots = self.checked_detectors(detectors)
        if not trust_shots and (cause := foreign_detectors(self, shots)):
            raise ValueError(
                f"These shots do not belong to the model. {cause} To use them as they are, pass "
                "trust_shots=True."
            )
        parities = Parities(self)
        parities.add(shots)
        return self.with_probabilities(fitted_probabilities(self, parities))

    def with_probabilities(self, probabilities: ArrayLike) -> "ErrorModel":
        """A new model with these faults, each at another q. It has no code and no noise."""
        return ErrorModel.reweighted(self, probabilities, self.tables, self.table_of)

    def sampler(self, seed: int, shard: int) -> ShotSampler:
        if self.code and self.noise and (own := self.noise.own_sampler(self.code, seed, shard)):
            return own
        return super().sampler(seed, shard)


def as_error_model(source: object) -> ErrorModel:
    """An ErrorModel as it is, or one made from a model or circuit of stim or sdim."""
    if isinstance(source, ErrorModel):
        return source
    from qudec.models.formats.objects import from_object

    return as_model(from_object(source))


def as_model(faults: Faults) -> ErrorModel:
    """The same lists, unchecked and uncopied."""
    model = ErrorModel.__new__(ErrorModel)
    vars(model).update(vars(faults))
    return model
