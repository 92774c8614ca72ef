"""Usage: sample.py RECEIPT, with a sweep and its portions as two lines of JSON on stdin"""

import sys
from pathlib import Path

from qudec.workflow.errors import plain_errors
from qudec.workflow.jobs.tasks import run_portions

with plain_errors():
    run_portions(input(), input(), Path(sys.argv[1]))
