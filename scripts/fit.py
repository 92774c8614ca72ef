"""Usage: fit.py POINTS ENTROPY THRESHOLDS SUPPRESSION [BREAK_EVEN], or fit.py POINTS THRESHOLDS"""

import sys

from qudec.analysis.break_even import break_even
from qudec.analysis.suppression import fit_suppression
from qudec.analysis.thresholds import fit_thresholds, write_thresholds
from qudec.tables.stored import read_entropy, read_points, write_table

points = read_points(sys.argv[1])
if len(sys.argv) == 3:
    write_thresholds(fit_thresholds(points), sys.argv[2])
else:
    entropy_csv, thresholds_csv, suppression_csv, *others = sys.argv[2:]
    thresholds = fit_thresholds(points, read_entropy(entropy_csv))
    write_thresholds(thresholds, thresholds_csv)
    write_table(fit_suppression(points, thresholds), suppression_csv)
    for break_even_csv in others:
        write_table(break_even(points), break_even_csv)
