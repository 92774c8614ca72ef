"""Usage: aggregate.py POINTS TIMINGS SUMMARY < CONFIG_JSON"""

import sys
from pathlib import Path

from qudec.workflow.aggregate import aggregate
from qudec.workflow.errors import plain_errors

with plain_errors():
    aggregate(sys.stdin.read(), *map(Path, sys.argv[1:]))
