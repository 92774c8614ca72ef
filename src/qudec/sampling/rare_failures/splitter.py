"""One run of splitting."""

import math
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

from qudec.models.model import ErrorModel
from qudec.sampling.rare_failures.annealing import Annealing
from qudec.sampling.rare_failures.chains import Chains
from qudec.sampling.rare_failures.excursions import Excursions
from qudec.sampling.rare_failures.fatal_sets import FatalSets
from qudec.sampling.rare_failures.pilot import find_plan
from qudec.sampling.rare_failures.stopping import ScreenedStoppingRule
from qudec.sampling.rare_failures.tuning import VISITS_KEPT
from qudec.support.streams import stream_key


@dataclass(frozen=True)
class Run:
    """An unbiased estimate of the failure rate per shot."""

    rate: float
    fewest_faults: int | None  # None: no shot failed
    direct_shots: int  # drawn from the model itself. Where all runs are 0, they bound the rate
    lineages: float | None = (
        None  # as `WeightedFailures` counts them; the first stored format has none
    )
    is_screened: bool = False  # whether its starts were chosen by their rivals


class Splitter:
    """Makes the runs of one model and decoder, for one thread.

    Run k depends on the model, the decoder, the seed and k alone.
    """

    def __init__(self, model: ErrorModel, decoder: Any, seed: int) -> None:
        self._model, self._chains, self._seed = model, Chains(model, decoder), seed
        self._name = f"splitting {model!r} {math.fsum(model.probabilities):.9g}"

    @cached_property
    def plan(self) -> Annealing | Excursions:
        self._chains.moves.start(stream_key(self._seed, f"{self._name} pilot", 0))
        return find_plan(self._model, self._chains)

    @cached_property
    def fatal_sets(self) -> FatalSets | None:
        self._chains.moves.start(stream_key(self._seed, f"{self._name} fatal sets", 0))
        return FatalSets.of(self._chains)

    def run(self, number: int) -> Run:
        plan = self.plan
        direct_shots = plan.direct_shots if isinstance(plan, Annealing) else 0
        fatal_sets = None if direct_shots else self.fatal_sets
        if fatal_sets and isinstance(plan, Excursions):
            plan = replace(plan, visits_kept=VISITS_KEPT)
        self._chains.moves.start(stream_key(self._seed, self._name, number))
        found = plan.estimate()
        if fatal_sets:
            found = fatal_sets.added_to(found)
        is_screened = isinstance(plan, Excursions) and isinstance(
            plan.stopping, ScreenedStoppingRule
        )
        fewest = self._chains.fewest_faults(found.lightest)
        return Run(found.rate, fewest, direct_shots, found.lineages, is_screened)
