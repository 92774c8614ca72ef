"""qudec's decoders behind sinter's interface. Importing this needs the `sinter` extra."""

from pathlib import Path
from typing import Any

import numpy as np
import sinter
from numpy.typing import NDArray

from qudec.decoders.adapter import Adapter
from qudec.decoders.base import Decoder
from qudec.decoders.registry import decoder_class, make_decoder
from qudec.models.formats.dem_heralds import with_heralds
from qudec.models.formats.shots import batch_shots, pack_bits, read_shots, unpack_bits, write_shots
from qudec.models.model import ErrorModel, as_model


class SinterDecoder(sinter.Decoder):  # type: ignore[misc]
    """Any decoder of models, for sinter, which pickles it for its workers.

    Args:
        name: The decoder, as `make_decoder` takes it.
        **options: That decoder's options.
    """

    def __init__(self, name: str, **options: Any) -> None:
        self.name = name
        self.options = options

    def compile_decoder_for_dem(self, *, dem: Any) -> "_ReadyDecoder":
        return _ReadyDecoder(*self._set_up(ErrorModel.from_stim(dem)))

    def decode_via_files(
        self, *, dem_path: Path, dets_b8_in_path: Path, obs_predictions_b8_out_path: Path, **_: Any
    ) -> None:
        """sinter 1.14 requires this of every decoder."""
        decoder, model = self._set_up(ErrorModel.from_file(dem_path))
        with (
            open(dets_b8_in_path, "rb") as source,
            open(obs_predictions_b8_out_path, "wb") as target,
        ):
            for batch in read_shots(source, "b8", model.num_detectors, model.dimension):
                write_shots(target, "b8", _predictions(decoder, model, batch))

    def _set_up(self, model: ErrorModel) -> tuple[Decoder, ErrorModel]:
        """sinter samples the circuit, whose heralds are exact, but hands over only its model."""
        if Adapter(self.name, decoder_class(self.name)).takes.heralds:
            model = as_model(with_heralds(model))
        return make_decoder(self.name, model, **self.options), model


def _predictions(decoder: Decoder, model: ErrorModel, batch: NDArray[Any]) -> NDArray[np.int16]:
    return Adapter(type(decoder).__name__, type(decoder)).predictions(decoder, model, batch)


class _ReadyDecoder(sinter.CompiledDecoder):  # type: ignore[misc]
    def __init__(self, decoder: Decoder, model: ErrorModel) -> None:
        self._decoder = decoder
        self._model = model

    def decode_shots_bit_packed(
        self, *, bit_packed_detection_event_data: NDArray[np.uint8]
    ) -> NDArray[np.uint8]:
        packed, width = bit_packed_detection_event_data, self._model.num_detectors
        if packed.shape[1:] != (-(-width // 8),):
            raise ValueError(
                f"{width} packed detectors have shape (shots, {-(-width // 8)}); got "
                f"{packed.shape}. Check that they come from this model."
            )
        predictions = np.empty((len(packed), self._model.num_observables), dtype=np.uint8)
        step = batch_shots(width)  # unpacked, a shot takes many times the memory
        for start in range(0, len(packed), step):
            detectors = unpack_bits(packed[start : start + step], width)
            predictions[start : start + step] = _predictions(self._decoder, self._model, detectors)
        return pack_bits(predictions)
