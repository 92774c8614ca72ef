"""Usage: aggregate.py SETTINGS POINTS TIMINGS ENTROPY SUMMARY COMPARISONS ESTIMATES"""

import sys
from pathlib import Path

from qudec.workflow.errors import plain_errors
from qudec.workflow.jobs.aggregate import aggregate

with plain_errors():
    aggregate(*map(Path, sys.argv[1:]))
