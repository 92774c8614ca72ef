"""The .npy file of likelihoods that `decode` and `score` read in place of shots."""

import argparse
from collections.abc import Iterator
from typing import Any

import numpy as np
from numpy.lib.format import open_memmap
from numpy.typing import NDArray

from qudec.cli.streams import STANDARD_STREAM
from qudec.models.circuits.circuit import Circuit
from qudec.models.circuits.readout import Priors, SoftReadout, Values
from qudec.models.formats.shots import batch_shots
from qudec.models.model import ErrorModel
from qudec.models.model_file import ModelFile, read_decodable_file, read_model_file
from qudec.workflow.display.progress_bar import ProgressBar


def add_likelihoods_argument(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--likelihoods",
        metavar="FILE",
        help="in place of --in: a .npy of shape (shots, measurements, d), for soft readout",
    )


def read_decoded_file(args: argparse.Namespace) -> ModelFile:
    """Likelihoods need our own model of a circuit, since stim's merges the faults of readout."""
    if args.likelihoods and (args.source != STANDARD_STREAM or args.in_format):
        raise ValueError("--likelihoods takes the place of --in and --in-format. Give only one.")
    file = read_decodable_file(args.model)
    if args.likelihoods and file.stim_circuit is not None:
        return read_model_file(args.model, by_stim=False)
    return file


class LikelihoodFile:
    """Read a batch at a time, however large it is."""

    def __init__(self, path: str, circuit: Circuit, model: ErrorModel) -> None:
        own = circuit.error_model()
        if not (
            np.array_equal(own.fault_starts, model.fault_starts)
            and not (own.generator_matrix() - model.generator_matrix()).count_nonzero()
        ):
            raise ValueError(
                "likelihoods need a model with the circuit's own faults. Give the circuit as "
                "MODEL, or a .qdem that was calibrated from it as a .qstim."
            )
        self._path, self._readout = path, SoftReadout(circuit, model)

    def batches(self, bar: ProgressBar) -> Iterator[tuple[Values, Values, Priors]]:
        try:
            whole = self._mapped()
            self._readout.check_layout(whole)
            shots, rows = len(whole), batch_shots(whole.shape[1] * whole.shape[2])
            for start in range(0, shots, rows):
                # A new map each time, since the pages that one has read stay in memory with it.
                yield self._readout.read(self._mapped()[start : start + rows], start)
                done = min(start + rows, shots)
                bar.show(done / shots, f"{done:,} shots")
        except ValueError as error:
            raise ValueError(f"{self._path}: {error}") from error

    def _mapped(self) -> NDArray[Any]:
        """As np.load with mmap_mode, but for .npy alone: never an archive, and never a pickle."""
        try:
            return open_memmap(self._path, mode="r")
        except ValueError as error:
            raise ValueError(
                f"this is no whole .npy file of numbers ({error}). Write one with numpy.save."
            ) from error
