"""One run of splitting."""

import math
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from qudec.models.model import ErrorModel
from qudec.sampling.splitting import tuning
from qudec.sampling.splitting.chains import Chains
from qudec.sampling.splitting.pilot import Schedule, find_schedule
from qudec.sampling.splitting.population import Population
from qudec.support.streams import stream_key


@dataclass(frozen=True)
class Run:
    """An unbiased estimate of the failure rate per shot."""

    rate: float
    fewest_faults: int | None  # None: no shot failed
    direct_shots: int  # drawn from the model itself. Where all runs are 0, they bound the rate


class Splitter:
    """Sequential Monte Carlo over the failing shots of one model and decoder, for one thread.

    Run k depends on the model, the decoder, the seed and k alone.
    """

    def __init__(self, model: ErrorModel, decoder: Any, seed: int) -> None:
        self._model, self._chains, self._seed = model, Chains(model, decoder), seed
        self._name = f"splitting {model!r} {math.fsum(model.probabilities):.9g}"

    @cached_property
    def schedule(self) -> Schedule:
        self._chains.moves.start(stream_key(self._seed, f"{self._name} pilot", 0))
        return find_schedule(self._model, self._chains)

    def run(self, number: int) -> Run:
        schedule, chains = self.schedule, self._chains
        chains.moves.start(stream_key(self._seed, self._name, number))
        stages = schedule.stages()
        chains.go_to(*next(stages))
        failing = chains.failures(schedule.start_shots)
        rate = len(failing) / schedule.start_shots
        if schedule.betas == [1]:
            return Run(rate, chains.fewest_faults(failing), schedule.start_shots)
        if not len(failing):
            return Run(0.0, None, 0)

        shots = chains.resampled(failing, np.ones(len(failing)), schedule.effort.chains)
        log_rate = math.log(rate)
        logs = np.zeros(len(shots))  # of the weights, whose mean is 1
        for stage, beta in zip(stages, schedule.betas[1:], strict=True):
            logs -= chains.log_chances(shots)
            chains.go_to(*stage)
            logs += chains.log_chances(shots)
            log_mean = np.logaddexp.reduce(logs) - math.log(len(shots))
            log_rate += log_mean
            logs -= log_mean
            if 1 / np.mean(np.exp(2 * logs)) < tuning.RESAMPLE_BELOW:
                shots, logs = chains.resampled(shots, np.exp(logs), len(shots)), 0 * logs
            if beta < 1:
                shots = self._mixed(shots)
        return Run(math.exp(log_rate), chains.fewest_faults(shots), 0)

    def _mixed(self, shots: Population) -> Population:
        chains, effort = self._chains, self.schedule.effort
        bounds = np.cumsum(effort.move_shares)[:-1]
        for _ in range(effort.moves):
            kinds = np.searchsorted(bounds, chains.moves.uniforms(len(shots)))
            shots, _ = chains.moved(shots, kinds, self.schedule.strengths)
            if self.schedule.tilt:
                shots = chains.replanted(shots, tuning.REPLANTED_SHARE)
        return shots
