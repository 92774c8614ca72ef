"""A `sinter.Decoder`, such as ldpc's, behind qudec's interface. It needs stim, and d = 2."""

import tempfile
from contextlib import suppress
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from qudec.models.formats.dem_writer import dem_lines
from qudec.models.formats.shots import pack_bits, unpack_bits
from qudec.models.model import ErrorModel
from qudec.models.qubit_tables import as_independent_flips


class FromSinter:
    """As sinter does, it compiles the decoder if it can, and else goes by way of files."""

    def __init__(self, model: ErrorModel, decoder: Any) -> None:
        try:
            import stim
        except ImportError:
            raise ValueError("a decoder for sinter needs stim: pip install stim") from None
        self.model, self._decoder, self._compiled = model, decoder, None
        self._text = "".join(dem_lines(as_independent_flips(model)[0], split_all=True))
        if hasattr(decoder, "compile_decoder_for_dem"):
            with suppress(NotImplementedError):
                dem = stim.DetectorErrorModel(self._text)
                self._compiled = decoder.compile_decoder_for_dem(dem=dem)

    def predict_batch(self, detectors: ArrayLike) -> NDArray[np.int32]:
        predictions, is_discarded = self.predict_with_discards(detectors)
        if is_discarded.any():
            raise ValueError(
                f"{type(self._decoder).__name__} discards some shots, which cannot be shown "
                "here. Use `qudec score`, a study that samples this decoder alone, or "
                "predict_with_discards in Python."
            )
        return predictions

    def predict_with_discards(
        self, detectors: ArrayLike
    ) -> tuple[NDArray[np.int32], NDArray[np.bool_]]:
        """Also which shots it discards, as sinter lets it by one more byte that is not 0."""
        packed = pack_bits(self.model.checked_detectors(detectors))
        shots, width = len(packed), -(-self.model.num_observables // 8)
        if self._compiled is None:
            answers = self._through_files(packed)
            if answers.size in (shots * width, shots * (width + 1)):
                answers = answers.reshape(shots, -1 if shots else width)
        else:
            found = self._compiled.decode_shots_bit_packed(bit_packed_detection_event_data=packed)
            answers = np.asarray(found)
        if answers.shape not in ((shots, width), (shots, width + 1)) or answers.dtype != np.uint8:
            raise ValueError(
                f"{type(self._decoder).__name__} must return packed bytes of shape "
                f"{shots, width}; got {answers.dtype} of shape {answers.shape}."
            )
        predictions = unpack_bits(answers[:, :width], self.model.num_observables)
        return predictions.astype(np.int32), np.asarray(answers[:, width:].any(axis=1))

    def _through_files(self, packed: NDArray[np.uint8]) -> NDArray[np.uint8]:
        with tempfile.TemporaryDirectory() as folder:
            model, shots, answers, own = (
                Path(folder, name) for name in ("dem", "in", "out", "tmp")
            )
            model.write_text(self._text, encoding="utf-8")
            shots.write_bytes(packed.tobytes())
            own.mkdir()
            self._decoder.decode_via_files(
                num_shots=len(packed),
                num_dets=self.model.num_detectors,
                num_obs=self.model.num_observables,
                dem_path=model,
                dets_b8_in_path=shots,
                obs_predictions_b8_out_path=answers,
                tmp_dir=own,
            )
            return np.fromfile(answers, np.uint8)
