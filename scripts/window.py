"""Usage: window.py SWEEP_JSON RECEIPT"""

import sys
from pathlib import Path

from qudec.workflow.errors import plain_errors
from qudec.workflow.jobs.tasks import run_pilot

with plain_errors():
    run_pilot(sys.argv[1], Path(sys.argv[2]))
