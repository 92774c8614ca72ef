"""The measured shots that `decode`, `score` and `calibrate` read, and the flags that name them."""

import argparse
import os
from collections.abc import Iterator
from itertools import zip_longest
from typing import Any, BinaryIO, NamedTuple

import numpy as np

from qudec.cli.foreign_shots import RAW_ADVICE, doubt, of_raw_records, refuse
from qudec.cli.likelihoods import LikelihoodFile
from qudec.cli.streams import STANDARD_STREAM, opened_source, shot_format
from qudec.models.belonging.twin import shots_to_check
from qudec.models.circuits.circuit import Circuit
from qudec.models.circuits.readout import Priors
from qudec.models.formats.circuit_facts import CircuitFacts
from qudec.models.formats.shots import FORMATS, Shots, batch_shots, read_shots, rebatched
from qudec.models.formats.stim_shots import WIDTH_ADVICE, Columns
from qudec.models.model_file import ModelFile, read_model_file
from qudec.workflow.display.progress_bar import ProgressBar


class Batch(NamedTuple):
    detectors: Shots
    observables: Shots | None
    priors: Priors | None = None


def add_shot_arguments(parser: argparse.ArgumentParser) -> None:
    parser.set_defaults(likelihoods=None)  # a flag of only some commands
    parser.add_argument(
        "model", metavar="MODEL", help="a .qdem or .dem, or a circuit: .qstim, .stim or .chp"
    )
    parser.add_argument(
        "--in",
        dest="source",
        metavar="FILE",
        default=STANDARD_STREAM,
        help="the detectors, a row for each shot (default: stdin)",
    )
    add_format_argument(parser, "in")
    kind = parser.add_mutually_exclusive_group()
    kind.add_argument(
        "--appended-observables",
        "--in_includes_appended_observables",  # as PyMatching spells it
        action="store_true",
        help="each shot ends in its observables",
    )
    kind.add_argument(
        "--measurements", action="store_true", help="the shots are a circuit's raw records"
    )
    parser.add_argument(
        "--circuit", metavar="FILE", help="that circuit, if MODEL is not; implies --measurements"
    )
    parser.add_argument("--sweep", metavar="FILE", help="the sweep bits of raw measurements")
    parser.add_argument(
        "--trust-shots", action="store_true", help="use shots that seem not to be the model's"
    )


def add_format_argument(parser: argparse.ArgumentParser, name: str) -> None:
    parser.add_argument(
        f"--{name}-format",
        f"--{name}_format",  # as stim and PyMatching spell it
        choices=FORMATS,
        help="default: the end of the file's name, or else csv",
    )


class ShotInput:
    """Batches of detectors, with their observables where the input holds them."""

    def __init__(self, args: argparse.Namespace, file: ModelFile, bar: ProgressBar) -> None:
        self._bar = bar
        self.name = args.likelihoods or _display_name(args.source)
        if args.source.lower().endswith(".npy"):
            raise ValueError(
                f"--in reads no .npy file. If {args.source} holds likelihoods, give it to `decode` "
                "or `score` with --likelihoods. Otherwise save the shots as CSV."
            )
        self._args, self._file, self._model = args, file, file.model
        self.format = shot_format(args.in_format, args.source, file.model.dimension)
        self._circuit_file = file
        if args.circuit:
            self._circuit_file = read_model_file(args.circuit, by_stim=not args.likelihoods)
        self._circuit = self._measured_circuit()
        self.has_observables = args.appended_observables or self._circuit is not None

    @property
    def files(self) -> list[str | None]:
        args = self._args
        return [args.model, args.source, args.circuit, args.sweep, args.likelihoods]

    @property
    def facts(self) -> CircuitFacts:
        """Of the circuit that was run, which a calibrated model no longer holds."""
        return self._circuit_file.facts

    def batches(self) -> Iterator[Batch]:
        """Refuses foreign shots. It checks the first batch, and later the first many together."""
        held: list[Batch] = []
        room = 0 if self._args.trust_shots else shots_to_check(self._model)
        for batch in self._detected() if self._circuit is None else self._converted():
            if room > 0:
                held.append(batch._replace(priors=None))
                room -= len(batch.detectors)
                if len(held) == 1 or room <= 0:
                    self._check(held)
            yield batch
        if room > 0 and len(held) > 1:
            self._check(held)

    def _check(self, batches: list[Batch]) -> None:
        detectors = np.concatenate([batch.detectors for batch in batches])
        flips = [batch.observables for batch in batches if batch.observables is not None]
        is_packed = self.format == "b8" and self._circuit is None
        cause = doubt(self._file, detectors, np.concatenate(flips) if flips else None, is_packed)
        if cause and self._circuit is not None:
            cause = of_raw_records(cause)
        elif cause and "--measurements" not in cause and self._is_as_wide_as_a_record:
            cause = f"{cause} {RAW_ADVICE}"
        refuse(cause, self.name, self._args.model)

    @property
    def _is_as_wide_as_a_record(self) -> bool:
        width = self._model.num_detectors + self._model.num_observables * self.has_observables
        return (circuit := self._file.any_circuit) is not None and circuit.num_measurements == width

    def require_measured_observables(self) -> None:
        """stim lets an observable include Pauli operators, which no record holds."""
        if (circuit := self._circuit) is not None:
            own = circuit if isinstance(circuit, Circuit) else Circuit.from_stim(circuit)
            own.require_measured_observables()

    def batches_with(self, path: str, chosen_format: str | None) -> Iterator[Batch]:
        """The same, with the observables from a file of their own."""
        name = shot_format(chosen_format, path, self._model.dimension)
        flips = self._read(path, name, {"L": self._model.num_observables})
        for batch, observables in self._paired(self.batches(), flips, path):
            yield Batch(batch.detectors, observables)

    def _detected(self) -> Iterator[Batch]:
        count = self._model.num_detectors
        columns = {"D": count}
        if self.has_observables or self.format == "dets":  # whose terms say what they are
            columns["L"] = self._model.num_observables
        for shots in self._read(self._args.source, self.format, columns):
            yield Batch(shots[:, :count], shots[:, count:] if self.has_observables else None)

    def _converted(self) -> Iterator[Batch]:
        circuit, path = self._circuit, self._args.sweep
        if self._args.likelihoods:
            file = LikelihoodFile(self._args.likelihoods, circuit, self._model)
            yield from map(Batch._make, file.batches(self._bar))
            return
        columns = {"M": circuit.num_measurements}
        records = self._read(self._args.source, self.format, columns, isinstance(circuit, Circuit))
        if isinstance(circuit, Circuit):
            yield from (Batch(*circuit.detectors(record)) for record in records)
            return
        converter = circuit.compile_m2d_converter()
        pairs: Iterator[tuple[Shots, Shots | None]] = ((record, None) for record in records)
        if path:
            name = shot_format(None, path, 2, default=self.format)
            sweeps = self._read(path, name, {"M": circuit.num_sweep_bits})
            batches = (Batch(record, None) for record in records)
            pairs = ((batch[0], bits) for batch, bits in self._paired(batches, sweeps, path))
        for record, bits in pairs:
            detectors, observables = converter.convert(
                measurements=record != 0,
                sweep_bits=None if bits is None else bits != 0,
                separate_observables=True,
            )
            yield Batch(detectors.astype(np.int16), observables.astype(np.int16))

    def _read(
        self, path: str, name: str, columns: Columns, may_leak: bool = False
    ) -> Iterator[Shots]:
        """Every file in batches of one length, so that they can be read side by side."""
        rows = batch_shots(self._model.num_detectors)
        with opened_source(path) as stream:
            try:
                shots = read_shots(stream, name, columns, self._model.dimension, may_leak)
                batches = rebatched(shots, rows)
                is_watched = self._bar.is_shown and path == self._args.source
                yield from self._watched(batches, stream) if is_watched else batches
            except ValueError as error:
                text = str(error).replace(WIDTH_ADVICE, self._width_advice(path))
                raise ValueError(f"{_display_name(path)}: {text}") from error

    def _width_advice(self, path: str) -> str:
        """The readers' own advice knows neither the circuit nor which flags were given."""
        circuit = self._circuit_file.any_circuit
        if path != self._args.source:
            return WIDTH_ADVICE
        if self._circuit is not None:
            return (
                f"Check that the records are those of {self._args.circuit or self._args.model}, "
                "with a value for each measurement, herald and MPAD. If they are detectors, "
                f"remove {'--circuit' if self._args.circuit else '--measurements'}."
            )
        if circuit is None:
            return f"{WIDTH_ADVICE} They also need their circuit, with --circuit."
        return f"{WIDTH_ADVICE} A raw record of this circuit has {circuit.num_measurements} values."

    def _watched(self, batches: Iterator[Shots], stream: BinaryIO) -> Iterator[Shots]:
        """Move the bar as each batch is done with. A pipe does not tell how much is left."""
        size = os.fstat(stream.fileno()).st_size if stream.seekable() else 0
        shots = 0
        for batch in batches:
            yield batch
            shots += len(batch)
            self._bar.show(stream.tell() / size if size else None, f"{shots:,} shots")

    def _paired(
        self, batches: Iterator[Batch], others: Iterator[Shots], path: str
    ) -> Iterator[tuple[Batch, Shots]]:
        own = other = 0
        for batch, rows in zip_longest(batches, others):
            own += 0 if batch is None else len(batch.detectors)
            other += 0 if rows is None else len(rows)
            if own == other:
                yield batch, rows
        if own != other:
            raise ValueError(
                f"{self.name} has {own:,} shots, and {_display_name(path)} has {other:,}. Check "
                "that they are of one run and of this model, and their formats."
            )

    def _measured_circuit(self) -> Any:
        args, model = self._args, self._model
        if not (args.measurements or args.circuit or args.likelihoods):
            if args.sweep:
                raise ValueError("--sweep is for raw measurements. Add --measurements.")
            return None
        if args.appended_observables:
            raise ValueError("raw measurements have no observables appended. Remove that flag.")
        circuit = self._circuit_file.any_circuit
        if circuit is None:
            raise ValueError(
                f"{'likelihoods' if args.likelihoods else 'raw measurements'} need their circuit: "
                "give it as MODEL, or with --circuit."
            )
        theirs = getattr(circuit, "dimension", 2), circuit.num_detectors, circuit.num_observables
        if theirs != (model.dimension, model.num_detectors, model.num_observables):
            raise ValueError(
                f"{args.circuit} has {theirs[1]} detectors and {theirs[2]} observables at "
                f"d = {theirs[0]}, and {args.model} has {model.num_detectors} and "
                f"{model.num_observables} at d = {model.dimension}. "
                "Give the circuit that the model was made from."
            )
        if bool(sweep_bits := getattr(circuit, "num_sweep_bits", 0)) != bool(args.sweep):
            advice = "Remove --sweep." if args.sweep else "Give their file with --sweep."
            raise ValueError(f"the circuit has {sweep_bits} sweep bits. {advice}")
        return circuit


def _display_name(path: str) -> str:
    return "stdin" if path == STANDARD_STREAM else path
