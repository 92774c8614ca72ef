"""Usage: aggregate.py SETTINGS POINTS TIMINGS ENTROPY SUMMARY [COMPARISONS [ESTIMATES]]"""

import sys
from pathlib import Path

from qudec.workflow.aggregate import aggregate
from qudec.workflow.errors import plain_errors
from qudec.workflow.splitting_points import write_estimates

with plain_errors():
    paths = [*map(Path, sys.argv[1:])]
    aggregate(*paths[:6])
    if paths[6:]:
        write_estimates(settings_json=paths[0], summary_json=paths[4], estimates_csv=paths[6])
