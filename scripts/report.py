"""Usage: report.py FIGURE_INDEX PAGE"""

import gc
import sys
from pathlib import Path

from qudec.report import write_report

gc.freeze()  # spares the collector the libraries' objects, now and at the exit

index, page = map(Path, sys.argv[1:])
write_report(page.parent, index.parent, page)
