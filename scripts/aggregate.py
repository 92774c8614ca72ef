"""Usage: aggregate.py CONFIG_JSON POINTS TIMINGS SUMMARY"""

import sys
from pathlib import Path

from qudec.workflow.aggregate import aggregate
from qudec.workflow.errors import plain_errors

with plain_errors():
    aggregate(sys.argv[1], *map(Path, sys.argv[2:]))
