"""Usage: figures.py POINTS THRESHOLDS TIMINGS INDEX WORKERS"""

import gc
import sys
from pathlib import Path

from qudec.report.gallery import draw_figures

gc.freeze()  # spares the collector the libraries' objects, now and at the exit

if __name__ == "__main__":
    points, thresholds, timings, index, workers = sys.argv[1:]
    draw_figures(points, thresholds, timings, Path(index).parent, int(workers))
