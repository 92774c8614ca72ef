"""Minimum-weight perfect matching by PyMatching."""

from collections.abc import Mapping
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any, ClassVar

import numpy as np
from numpy.typing import ArrayLike, NDArray

from qudec.decoders.base import Decoder
from qudec.decoders.takes import Takes
from qudec.models.codes.base import Code
from qudec.models.codes.toric import ToricCode
from qudec.models.model import ErrorModel
from qudec.models.noise.base import Noise
from qudec.models.setting import Setting
from qudec.support.errors import UnexplainedShotError

EVENTS_PER_CALL = 50_000


class Matching(Decoder):
    """The standard qubit decoder, as an outside check: d = 2 only. Needs the `matching` extra.

    On the torus with independent noise, all edges weigh the same whatever p is.

    Args:
        code: An ErrorModel, or else a code.
        noise: The noise, if a code was given.
        correlated: Turn on PyMatching's second pass, for faults that flip several edges.
    """

    revision, torus_revision = 2, 1
    takes: ClassVar[Takes] = Takes(
        graphlike=True, qubits_only=True, corrects_torus=True, tables=True
    )

    def __init__(
        self, code: Code | ErrorModel, noise: Noise | None = None, *, correlated: bool = False
    ) -> None:
        super().__init__(code, noise)
        self.takes.require("matching", self._setting)
        self._setting = self.takes.view("matching", self._setting)
        self.correlated = _checked_correlated(correlated)
        self._build_graph()

    def __getstate__(self) -> dict[str, Any]:
        return {name: value for name, value in vars(self).items() if name != "_graph"}

    def __setstate__(self, state: dict[str, Any]) -> None:
        vars(self).update(state)
        self._build_graph()  # PyMatching's own objects do not pickle

    @classmethod
    def memory_bytes(cls, code: ToricCode) -> int:
        return 2048 * code.num_plaquettes

    @classmethod
    def model_memory_bytes(cls, setting: Setting) -> int:
        return 4 * setting.model_bytes

    @classmethod
    def settled_options(cls, options: Mapping[str, Any], on_torus: bool) -> Mapping[str, Any]:
        _checked_correlated(options.get("correlated", False))
        return {key: value for key, value in options.items() if key != "correlated" or not on_torus}

    @classmethod
    def point_revision(cls, setting: Setting) -> str:
        return "r2" * (setting.is_toric_code_capacity and _is_the_rule(setting.noise))

    def decode_batch(self, syndromes: ArrayLike) -> NDArray[np.int32]:
        batch = self._checked_batch(syndromes).astype(np.uint8)
        return np.asarray(self._matched(batch) ^ _is_the_rule(self.noise), dtype=np.int32)

    def predict_batch(self, detectors: ArrayLike) -> NDArray[np.int32]:
        """Map `detectors` (shots, num_detectors) to the observables (shots, num_observables)."""
        if self._setting.is_toric_code_capacity:
            return super().predict_batch(detectors)
        usual_detectors, usual_observables = np.split(self._offset, [self.model.num_detectors])
        batch = self.model.checked_detectors(detectors).astype(np.uint8) ^ usual_detectors
        try:
            flips = self._matched(batch, self.correlated)
        except ValueError:
            self._name_unmatched_shot(batch)
            raise
        return np.asarray(flips ^ usual_observables, dtype=np.int32)

    def _matched(self, batch: NDArray[np.uint8], correlated: bool = False) -> NDArray[np.uint8]:
        """PyMatching does not hear Ctrl-C, so each call gets a limited number of events."""
        calls = np.cumsum(np.count_nonzero(batch, axis=1) + 1) // EVENTS_PER_CALL
        slices = np.split(batch, np.flatnonzero(np.diff(calls)) + 1)
        return np.vstack(
            [self._graph.decode_batch(each, enable_correlations=correlated) for each in slices]
        )

    def _name_unmatched_shot(self, batch: NDArray[np.uint8]) -> None:
        for shot, detectors in enumerate(batch):
            try:
                self._graph.decode(detectors, enable_correlations=self.correlated)
            except ValueError as error:
                cause = (
                    "its detection events cannot be paired. Check that they are from this model."
                )
                raise UnexplainedShotError(shot, cause) from error

    def _build_graph(self) -> None:
        try:
            import pymatching
        except ImportError as error:
            raise ValueError(
                "matching needs PyMatching. Install it with: pip install pymatching"
            ) from error
        if self._setting.is_toric_code_capacity:
            self._graph = pymatching.Matching.from_check_matrix(abs(self._torus.check_matrix))
            return
        from qudec.decoders.matching.graph import dem_lines  # these two import SciPy, which is slow
        from qudec.models.graphlike import decompose

        pieces = decompose(self.model)
        self._offset = pieces.offset.astype(np.uint8)
        # Only a .dem can tell PyMatching of correlations, and only from a file without stim.
        with TemporaryDirectory() as folder:
            path = Path(folder, "model.dem")
            with path.open("w", encoding="ascii") as stream:
                stream.writelines(dem_lines(pieces, self.correlated))
            self._graph = pymatching.Matching.from_detector_error_model_file(
                str(path), enable_correlations=self.correlated
            )


def _is_the_rule(noise: Noise | None) -> bool:
    """Past p = 1/2 the edges without an error are matched. All together have no syndrome."""
    return noise is not None and noise.p > 0.5


def _checked_correlated(value: object) -> bool:
    if not isinstance(value, bool | np.bool_):
        raise TypeError(f"correlated must be true or false; got {value!r}.")
    return bool(value)
