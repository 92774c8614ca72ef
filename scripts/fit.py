"""Usage: fit.py POINTS ENTROPY THRESHOLDS SUPPRESSION BREAK_EVEN OVERHEAD RATES SETTINGS

estimates.csv is read too, from beside the points. SETTINGS holds the config's `target`.
"""

import gc
import json
import sys
from pathlib import Path

from qudec.analysis.fit.table import fit_thresholds, write_thresholds
from qudec.analysis.overhead.break_even import break_even
from qudec.analysis.overhead.table import fit_overhead
from qudec.analysis.rates import failure_rates
from qudec.analysis.suppression.table import TARGET_RATE, fit_suppression
from qudec.tables.stored.frames import read_table, read_table_beside, write_table

gc.freeze()  # spares the collector the libraries' objects, now and at the exit

points_csv, entropy_csv, thresholds_csv, *tables, settings_json = map(Path, sys.argv[1:])
suppression_csv, break_even_csv, overhead_csv, rates_csv = tables
points, estimates = read_table(points_csv, "points"), read_table_beside(points_csv, "estimates")
target = json.loads(settings_json.read_bytes())["config"].get("target", TARGET_RATE)
thresholds = fit_thresholds(points, read_table(entropy_csv, "entropy"))
write_thresholds(thresholds, thresholds_csv)
write_table(fit_suppression(points, thresholds, estimates, target), suppression_csv)
write_table(break_even(points), break_even_csv)
write_table(fit_overhead(points, thresholds, estimates, target), overhead_csv)
write_table(failure_rates(points, estimates), rates_csv)
