"""Usage: report.py FIGURE_INDEX PAGE"""

import sys
from pathlib import Path

from qudec.report import write_report

index, page = map(Path, sys.argv[1:])
write_report(page.parent, index.parent, page)
