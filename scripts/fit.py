"""Usage: fit.py POINTS THRESHOLDS"""

import sys

from qudec.analysis.tables import read_points
from qudec.analysis.thresholds import fit_thresholds, write_thresholds

write_thresholds(fit_thresholds(read_points(sys.argv[1])), sys.argv[2])
