"""Usage: sample.py SWEEP_JSON PORTIONS_JSON RECEIPT"""

import sys
from pathlib import Path

from qudec.workflow.errors import plain_errors
from qudec.workflow.tasks import run_portions

with plain_errors():
    run_portions(sys.argv[1], sys.argv[2], Path(sys.argv[3]))
