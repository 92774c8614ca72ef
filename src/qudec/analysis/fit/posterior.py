"""The Bayesian mixture: the fit under every hypothesis on the drift, weighted by its evidence."""

import math
from dataclasses import dataclass
from itertools import compress
from typing import Self

import numpy as np
from scipy.optimize import brentq
from scipy.special import ndtr, softmax

from qudec.analysis.fit import priors, solver
from qudec.analysis.fit.priors import Hypothesis
from qudec.analysis.fit.solver import Frame, Solved
from qudec.analysis.fit.trial import Trial
from qudec.analysis.model import Floats


@dataclass(frozen=True, eq=False)
class Posterior:
    """The parameters have a normal distribution under each hypothesis.

    The *move* is how far the crossing of the largest sizes has yet to go, in ln p. Those span a
    factor of two, if there is room. The *earlier* move is that of the sizes before them.
    """

    frame: Frame
    sizes: list[float]
    hypotheses: list[Hypothesis]
    solved: Solved
    weights: Floats
    grid_error: float  # in ln p: what the curves may hide between two values of p

    @classmethod
    def of(
        cls, trial: Trial, drift_scale: float, least_size: float = 0, grid_error: float = 0
    ) -> Self:
        sizes = [size for size in trial.counts.sizes if size >= least_size]
        problem = trial.narrowed(sizes)
        every = list(priors.hypotheses(sizes, trial.saturation, drift_scale))
        solved = problem.solve([each.prior for each in every], trial.start(sizes))
        weights = softmax(solved.log_evidence + np.log([each.weight for each in every]))
        return cls(problem.frame, sizes, every, solved, weights, grid_error)

    def threshold(self, share: float = 0.5) -> float:
        """The quantile with this share of the probability below it."""
        width = self.frame.width
        variances = width**2 * self._variance(solver.T) + self.grid_error**2
        variances += (priors.EXTRAPOLATION_ERROR * self._moves(False)[0]) ** 2
        means, spreads = width * self.solved.theta[:, solver.T], np.sqrt(variances)

        def excess(value: float) -> float:
            return float(self.weights @ ndtr((value - means) / spreads)) - share

        found = brentq(excess, (means - 4 * spreads).min(), (means + 4 * spreads).max())
        return math.exp(np.clip(math.log(self.frame.origin) + found, -50, 0))

    def chance_of_move(self, least: float, is_earlier: bool = False) -> float:
        """That the move is greater than this; or, for a negative `least`, less."""
        means, spreads = self._moves(is_earlier)
        return float(self.weights @ ndtr(math.copysign(1, least) * (means - least) / spreads))

    @property
    def mean_move(self) -> float:
        return float(self.weights @ self._moves(False)[0])

    @property
    def chance_of_scatter(self) -> float:
        """That no smooth drift leads through the largest three sizes of one family."""
        return float(self.weights @ [each.scatters for each in self.hypotheses])

    @property
    def other_family(self) -> list[float]:
        """The sizes that more likely than not lie on other curves than the largest."""
        is_other = [np.isin(self.sizes, each.others) for each in self.hypotheses]
        return list(compress(self.sizes, self.weights @ is_other > 0.5))

    def mean(self, parameter: int) -> float:
        return float(self.weights @ self.solved.theta[:, parameter])

    def scatter(self, parameter: int, estimate: float) -> float:
        """The root-mean-square distance from an estimate, which counts its bias too."""
        squares = (self.solved.theta[:, parameter] - estimate) ** 2 + self._variance(parameter)
        return math.sqrt(self.weights @ squares)

    def _moves(self, is_earlier: bool) -> tuple[Floats, Floats]:
        """The mean and the spread under each hypothesis, if the two curves are straight."""
        theta, first, last = self.solved.theta, self.sizes[0], self.sizes[-1]
        least = max(last / 4, first)
        middle = math.sqrt(least * last)
        pair = np.array([[least, middle] if is_earlier else [middle, last]]).T
        drifts = (pair / first) ** -np.exp(-theta[:, solver.LOG_MU]) / theta[:, solver.B]
        slopes = (pair / last) ** np.exp(-theta[:, solver.LOG_NU])
        per_term = {solver.D: drifts[1] - drifts[0], solver.G: np.log(pair[1] / pair[0])}
        unit = self.frame.width / (slopes[1] - slopes[0])
        means = sum(theta[:, term] * factor for term, factor in per_term.items())
        variances = sum(self._variance(term) * factor**2 for term, factor in per_term.items())
        return unit * means, abs(unit) * np.sqrt(variances) + 1e-12

    def _variance(self, parameter: int) -> Floats:
        return self.solved.covariance[:, parameter, parameter]
