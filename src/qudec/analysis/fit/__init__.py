"""Thresholds from the counts of several lattice sizes. See docs/fitting.md."""

from qudec.analysis.counts import NoThreshold
from qudec.analysis.fit.threshold import ThresholdFit, fit_threshold

__all__ = ["NoThreshold", "ThresholdFit", "fit_threshold"]
