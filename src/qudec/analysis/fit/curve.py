"""The one curve that a row records: the paper's formula where it will do, or the wider one."""

import math
from typing import NamedTuple

import numpy as np
from scipy.special import chdtrc, expit, logit

from qudec.analysis.fit import solver
from qudec.analysis.fit.posterior import Posterior
from qudec.analysis.fit.priors import FREE, PAPERS, adjusted, make_prior
from qudec.analysis.fit.solver import Problem
from qudec.analysis.fit.trial import Trial
from qudec.analysis.model import Floats, ScalingModel

_CLEARLY_BETTER = 8  # in χ², for three more terms


class Curve(NamedTuple):
    """A formula through the estimated threshold, and how well it fits."""

    model: ScalingModel
    chi2_dof: float
    p_value: float
    statistical_error: float


def fit_curve(trial: Trial, posterior: Posterior, threshold: float) -> Curve:
    """Fit all else with the threshold held at its estimate."""
    problem, sizes = trial.problem, trial.counts.sizes
    log_mu = posterior.mean(solver.LOG_MU)
    held = {
        solver.T: (math.log(threshold / problem.frame.origin) / problem.frame.width, 0.0),
        solver.LOG_MU: (log_mu, posterior.scatter(solver.LOG_MU, log_mu)),
    }
    drift = FREE if len(sizes) > 2 else 0
    priors = [adjusted(make_prior(sizes, top, drift), held) for top in (PAPERS, trial.saturation)]
    solved = problem.solve(priors, trial.start(sizes))
    dof = np.maximum(solved.dof - 1, 0.5)  # the threshold came from these points too
    p_values = chdtrc(dof, solved.chi2)
    papers = _model(problem, solved.theta[0], PAPERS)
    gain = solved.chi2[0] - solved.chi2[1]
    is_wider = gain > _CLEARLY_BETTER or p_values[0] < 0.02 < p_values[1] or not 0 < papers.A < 1
    index = int(is_wider)
    theta, prior = solved.theta[index], priors[index]
    model = _model(problem, theta, prior.saturation)

    known_drift = {solver.T: (theta[solver.T], 30.0)}
    known_drift |= {term: (theta[term], 0.0) for term in (solver.D, solver.LOG_MU)}
    covariance = problem.solve([adjusted(prior, known_drift)], theta).covariance[0]
    error = model.threshold * problem.frame.width * math.sqrt(covariance[solver.T, solver.T])
    return Curve(model, float(solved.chi2[index] / dof[index]), float(p_values[index]), error)


def _model(problem: Problem, theta: Floats, saturation: float) -> ScalingModel:
    """The solver's parameters in the paper's units."""
    frame, sizes = problem.frame, problem.counts.sizes
    t, log_nu, log_mu, power, a, b, c, d, e, f = theta[: solver.G].tolist()
    # The bounds only keep a hopeless fit from overflowing before it is refused.
    threshold = frame.origin * math.exp(np.clip(t * frame.width, -20, 20))
    nu, mu = np.exp(np.clip([log_nu, log_mu], -3, 5)).tolist()
    x_unit, decay = threshold * frame.width * sizes[-1] ** (1 / nu), sizes[0] ** (1 / mu)
    formula = {}
    if math.isnan(saturation):
        unit = frame.logit_unit
        rate = frame.rate + unit * a
    else:
        unit = (1 - frame.rate) / (1 - frame.rate / saturation)
        rate = saturation * float(expit(logit(frame.rate / saturation) + unit * a))
        formula = {"saturation": saturation, "power": power}
        formula |= {"E": unit * e / x_unit**3, "F": unit * f * decay / x_unit}
    ranges = {int(c.size[0]): (float(c.p[0]), float(c.p[-1])) for c in problem.counts.curves()}
    terms = unit * b / x_unit, unit * c / x_unit**2, unit * d * decay
    return ScalingModel(threshold, nu, mu, rate, *terms, ranges, **formula)
