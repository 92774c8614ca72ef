"""Usage: export.py POINTS THRESHOLDS TIMINGS LATEX SINTER SUMMARY SUPPRESSION_TEX OVERHEAD_TEX

SUMMARY is JSON with the run's `seed`, and in `revisions` that of each study's decoder.
"""

import gc
import json
import sys
from pathlib import Path

from qudec.tables.export.latex import write_latex, write_overhead_latex, write_suppression_latex
from qudec.tables.export.sinter_csv import write_sinter
from qudec.tables.stored.frames import read_table, read_table_beside

gc.freeze()  # spares the collector the libraries' objects, now and at the exit

points, thresholds, timings, latex, sinter, summary_json, *tex = map(Path, sys.argv[1:])
suppression_tex, overhead_tex = tex
summary = json.loads(summary_json.read_bytes())
write_latex(read_table(thresholds, "thresholds"), latex)
write_sinter(
    read_table(points, "points"),
    read_table(timings, "timings"),
    sinter,
    summary["seed"],
    summary["revisions"],
)
write_suppression_latex(read_table_beside(thresholds, "suppression"), suppression_tex)
write_overhead_latex(read_table_beside(thresholds, "overhead"), overhead_tex)
