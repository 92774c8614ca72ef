"""Usage: fit.py POINTS THRESHOLDS
or: fit.py POINTS ENTROPY THRESHOLDS SUPPRESSION [BREAK_EVEN [OVERHEAD RATES SETTINGS]]

estimates.csv is read too, if it lies beside the points. SETTINGS holds the config's `target`.
"""

import gc
import json
import sys
from pathlib import Path

from qudec.analysis.break_even import break_even
from qudec.analysis.overhead import fit_overhead
from qudec.analysis.rates import failure_rates
from qudec.analysis.suppression import TARGET_RATE, fit_suppression
from qudec.analysis.thresholds import fit_thresholds, write_thresholds
from qudec.tables.columns import ESTIMATE_COLUMNS
from qudec.tables.stored import read_beside, read_entropy, read_estimates, read_points, write_table

gc.freeze()  # spares the collector the libraries' objects, now and at the exit

points = read_points(sys.argv[1])
if len(sys.argv) == 3:
    write_thresholds(fit_thresholds(points), sys.argv[2])
    sys.exit()

entropy_csv, thresholds_csv, suppression_csv, *others = sys.argv[2:]
estimates = read_beside(sys.argv[1], "estimates.csv", read_estimates, ESTIMATE_COLUMNS)
config = json.loads(Path(others[3]).read_bytes())["config"] if others[1:] else {}
target = config.get("target", TARGET_RATE)
thresholds = fit_thresholds(points, read_entropy(entropy_csv))
write_thresholds(thresholds, thresholds_csv)
write_table(fit_suppression(points, thresholds, estimates, target), suppression_csv)
if others:
    write_table(break_even(points), others[0])
if others[1:]:
    write_table(fit_overhead(points, thresholds, estimates, target), others[1])
    write_table(failure_rates(points, estimates), others[2])
