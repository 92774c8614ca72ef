"""The error model: the one form between every code, noise or file and every decoder."""

import warnings
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from qudec.models._shots import ShotSampler
from qudec.models.codes.base import Code
from qudec.models.faults import MAX_DETECTORS, Faults
from qudec.models.lit_shares import lit_shares
from qudec.models.noise.base import Noise
from qudec.support.files.access import StrPath

__all__ = ["MAX_DETECTORS", "ErrorModel", "as_error_model"]


class ErrorModel(Faults):
    """Independent faults that add to detectors and observables, mod `dimension`.

    Most models come from `qudec.error_model` or from one of the `from_` methods.

    A fault fires with probability q, and then adds a uniformly random element of the span of its
    generators, zero included. So q may pass 1, up to 1/(1 − d^−k) for k generators, where the
    fault is never trivial. With a table or a herald, q is at most 1.

    Args:
        dimension: d, from 2 to 32767.
        num_detectors, num_observables: Target i is detector i, and the observables follow.
        probabilities: Each fault's q, of shape (faults,).
        fault_starts: Shape (faults + 1,). Fault f has the generators from fault_starts[f] up to
            fault_starts[f + 1].
        generator_starts: Shape (generators + 1,). It marks each generator's entries likewise.
        targets, coefficients: Shape (entries,). A generator's entries on one target add up.
        parts: Shape (entries,): the edge of its generator that each belongs to, as stim's `^` says.
        places: Shape (faults,): the line or column that each came from, for messages.
        place_word: What a place is, such as "line".
        tables: Arrays of shape (d,) * k: the chance of each combination of k generators.
        table_of: Shape (faults,): the table that replaces the uniform choice, or −1.
        heralds: Shape (faults,): the detector that reads 1 when the fault fires, or −1. Faults
            may share one, which then reads 1 if any of them fires. No generator may touch it.
        misses: Shape (num_detectors,): the chance that a herald reads 0 when it should read 1.
    """

    code: Code | None = None  # set, with the noise, by error_model
    noise: Noise | None = None

    @cached_property
    def coordinates(self) -> NDArray[np.float64] | None:  # type: ignore[override]
        """A row for each detector, filled up with NaN, or None. Time is a row's last number."""
        places = self.noise.coordinates(self.code) if self.code and self.noise else None
        if places is None:
            return None
        return np.vstack(
            [places, np.full((self.num_detectors - len(places), places.shape[1]), np.nan)]
        )

    # The formats are imported when called: most jobs need none, and SciPy is slow to import.

    @staticmethod
    def from_text(text: str) -> "ErrorModel":
        r"""Read a model from `text` in sdim's .qdem or stim's .dem. An error names its line.

        >>> ErrorModel.from_text("error(0.1) D0 D1\nerror(0.1) D1 L0")
        <ErrorModel: dimension 2, 2 detectors, 1 observables, 2 faults>
        """
        from qudec.models.formats.text import from_text

        return as_model(from_text(text))

    @staticmethod
    def from_file(path: StrPath) -> "ErrorModel":
        """Read a model from the .qdem or .dem file at `path`. Its content tells which it is."""
        from qudec.models.formats.text import from_file

        return as_model(from_file(path))

    @staticmethod
    def from_stim(model_or_circuit: Any, *, allow_gauge_detectors: bool = False) -> "ErrorModel":
        """Convert a model of stim, and return the ErrorModel.

        Args:
            model_or_circuit: A stim.DetectorErrorModel, or a stim.Circuit, which is decomposed.
            allow_gauge_detectors: Admit a circuit whose detectors are random even without noise.
        """
        from qudec.models.formats.objects import from_stim

        return as_model(from_stim(model_or_circuit, allow_gauge_detectors))

    @staticmethod
    def from_sdim(model: Any) -> "ErrorModel":
        """Return the ErrorModel of `model`: an sdim.dem.DetectorErrorModel or an sdim.Circuit."""
        from qudec.models.formats.objects import from_sdim

        return as_model(from_sdim(model))

    @staticmethod
    def from_check_matrix(
        checks: Any, observables: Any, p: ArrayLike, dimension: int
    ) -> "ErrorModel":
        """Return a model with a fault for each of the n columns of a check matrix.

        Args:
            checks: Shape (detectors, n), dense or sparse. Its entries are taken mod d.
            observables: Shape (observables, n), likewise.
            p: One number, or shape (n,): the probability that a column adds a uniformly random
                non-zero multiple of itself.
            dimension: d.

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
        """The exact probability that each detector is not 0: shape (num_detectors,)."""
        return lit_shares(self)

    def as_stim_sees_it(self, user: str) -> "ErrorModel":
        """For a `user` that lacks tables or heralds, stim's own model of a circuit with them.

        Any other model comes back as it is, for the user to take or to refuse.
        """
        if self.stims_model is None or self.is_uniform:
            return self
        from qudec.models.formats.dem import read_dem
        from qudec.models.formats.stim_channels import ExclusiveErrorsWarning

        warnings.warn(
            f"{user} takes no {'heralds' if self.has_heralds else 'tables'}, so it gets stim's "
            "model of this circuit, in which all errors are independent and nothing is a herald.",
            ExclusiveErrorsWarning,
            stacklevel=3,
        )
        return as_model(read_dem(self.stims_model, trust_splits=False))

    def calibrated(self, detectors: ArrayLike, *, trust_shots: bool = False) -> "ErrorModel":
        """Return a new model with these faults, and with rates learnt from measured shots.

        The overall level is learnt first, and rates that the shots say little about only follow it.
        A fault keeps its table, which is scaled as a whole, and its herald. A heralded fault gets
        the rate at which its herald fires, allowing for misses, and faults that share a herald keep
        their ratios. A fault that fires no detector, or whose q is 0 or at least 1, keeps its rate.

        Args:
            detectors: Values 0 … d−1, of shape (shots, num_detectors).
            trust_shots: Use even shots that cannot be this model's, which are otherwise refused.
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
        """A new model with these `probabilities`, of shape (num_faults,), and no code or noise."""
        return ErrorModel.reweighted(self, probabilities, self.tables, self.table_of)

    def sampler(self, seed: int, shard: int) -> ShotSampler:
        if self.code and self.noise and (own := self.noise.own_sampler(self.code, seed, shard)):
            return own
        return super().sampler(seed, shard)


def as_error_model(source: object) -> ErrorModel:
    """An ErrorModel as it is, or one made from a Circuit, or an object of stim or sdim."""
    if isinstance(source, ErrorModel):
        return source
    from qudec.models.formats.objects import from_object

    return as_model(from_object(source))


def as_model(faults: Faults) -> ErrorModel:
    """The same lists, unchecked and uncopied."""
    model = ErrorModel.__new__(ErrorModel)
    vars(model).update(vars(faults))
    return model
