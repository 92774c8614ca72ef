"""Usage: aggregate.py SETTINGS POINTS TIMINGS ENTROPY SUMMARY COMPARISONS ESTIMATES"""

import sys
from pathlib import Path

from qudec.workflow.aggregate import aggregate
from qudec.workflow.errors import plain_errors

with plain_errors():
    aggregate(*map(Path, sys.argv[1:]))
