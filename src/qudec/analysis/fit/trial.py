"""A first fit of a chosen set of points, by which the choice is judged."""

import math
from dataclasses import dataclass
from typing import Self

import numpy as np
from scipy.special import chdtrc

from qudec.analysis.counts import Counts
from qudec.analysis.fit import solver
from qudec.analysis.fit.priors import FREE, PAPERS, adjusted, make_prior
from qudec.analysis.fit.solver import Frame, Problem, Solved
from qudec.analysis.model import Floats

_USUAL_SATURATIONS = (0.5, 0.75, 1.0)


@dataclass(frozen=True, eq=False)
class Trial:
    """The better formula, with any drift. `solved` has it smooth, then with an offset a size."""

    problem: Problem
    saturation: float
    solved: Solved

    @classmethod
    def fit(cls, counts: Counts, frame: Frame, plateau: float) -> Self:
        tops = [top for top in sorted({*_USUAL_SATURATIONS, plateau}) if top > 1.05 * frame.rate]
        tops = [*(tops or [1.0]), PAPERS]
        seen = counts.smoothed_rate
        problem = Problem(counts, frame, _binomial_error(seen, counts))
        first = problem.solve([make_prior(counts.sizes, top, 1.0, 0.01) for top in tops])
        best = int(np.argmax(first.log_evidence))
        # Weights from observed rates would favour the points that fluctuated towards 0 or 1.
        likely = np.clip(first.rates[best], seen / 2, (1 + seen) / 2)
        problem = problem.with_error(_binomial_error(likely, counts))
        # Free offsets leave the threshold and the drift undetermined, so those are held.
        held = {
            term: (first.theta[best, term], 0.0) for term in (solver.T, solver.D, solver.LOG_MU)
        }
        free = adjusted(make_prior(counts.sizes, tops[best], 0, FREE), held)
        solved = problem.solve([make_prior(counts.sizes, tops[best], 1.0), free], first.theta[best])
        return cls(problem, tops[int(np.argmax(first.log_evidence[:-1]))], solved)

    def narrowed(self, sizes: list[float]) -> Problem:
        """The points of some sizes, with errors that allow for any excess noise."""
        kept = np.isin(self.counts.size, sizes)
        error = self.problem.error[kept] * self.excess_noise
        return Problem(self.counts.where(kept), self.problem.frame, error)

    def start(self, sizes: list[float]) -> Floats:
        return np.append(self.solved.theta[0, : len(solver.SHARED)], np.zeros(len(sizes)))

    @property
    def counts(self) -> Counts:
        return self.problem.counts

    @property
    def p_value(self) -> float:
        """The lower of χ²'s, and that of the part of χ² which lies between the sizes."""
        chi2, dof = self.solved.chi2, self.solved.dof
        between = chdtrc(max(dof[0] - dof[1], 1), max(chi2[0] - chi2[1], 0))
        return float(min(chdtrc(dof[0], chi2[0]), between))

    @property
    def chi2_dof(self) -> float:
        return float(self.solved.chi2[0] / self.solved.dof[0])

    @property
    def excess_noise(self) -> float:
        """The factor by which the points scatter about their own curves, if clearly above 1."""
        chi2, dof = self.solved.chi2[1], self.solved.dof[1]
        return math.sqrt(chi2 / dof) if chdtrc(dof, chi2) < 0.05 else 1.0


def _binomial_error(rate: Floats, counts: Counts) -> Floats:
    return np.sqrt(rate * (1 - rate) / counts.shots)
