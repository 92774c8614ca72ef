"""Show a run's progress and its answers, from the events in Snakemake's log.

Snakemake still writes its whole log to .snakemake/log/. The screen gets its warnings and errors.
"""

import logging
import sys
import threading
import time
from collections.abc import Callable
from pathlib import Path
from typing import Any, NamedTuple

from qudec.workflow.display.progress_bar import ProgressBar

_TICK_SECONDS = 0.5
_PLAIN_LINES = 10  # at most, where there is no terminal
_SECONDS_BETWEEN_LINES = 20.0
_MOST_CREDIT = 0.95  # the share of its expected time that a job counts for until it ends
_NOTHING_TO_DO = "Nothing to be done"


class ExpectedJob(NamedTuple):
    rule: str
    seconds: float


class RunDisplay(logging.Handler):
    """A handler for Snakemake's logger, and in `lets_through` a filter for the screen's.

    `expected_jobs` gives all known jobs of the run by their id, and `answers` prints its results.
    With `keeps_log`, the screen is left to Snakemake until the end.
    """

    def __init__(
        self,
        expected_jobs: Callable[[], dict[int, ExpectedJob]],
        answers: Callable[[], None],
        keeps_log: bool,
    ) -> None:
        super().__init__()
        self._expected_jobs, self._answers, self._keeps_log = expected_jobs, answers, keeps_log
        self._is_run = False  # and not a command that only looks, such as --dag
        self._bar = ProgressBar("", is_wanted=False)
        self._has_ended = threading.Event()
        self._jobs: dict[int, ExpectedJob] = {}
        self._may_have_new_jobs = True
        self._running: dict[int, tuple[float, Any]] = {}  # when each began, and its log record
        self._finished: set[int] = set()

    def lets_through(self, record: logging.LogRecord) -> bool:
        self._is_run |= getattr(record, "event", None) == "workflow_started"
        is_news = record.levelno >= logging.WARNING or _says_nothing_to_do(record)
        if is_news:
            self._bar.clear()
        return is_news or not self._is_run

    def start(self, is_local: bool) -> None:
        """Just before the first job. A cluster's jobs may wait, so only finished ones count."""
        if not self._keeps_log:
            print("qudec: started. Snakemake's own log is in .snakemake/log/.", file=sys.stderr)
            self._bar = ProgressBar("Starting")
            threading.Thread(target=self._tick, args=[is_local], daemon=True).start()

    def end(self, has_succeeded: bool) -> None:
        self.close()
        if has_succeeded:
            self._answers()

    def close(self) -> None:
        self.acquire()
        self._has_ended.set()
        self._bar.close()
        self.release()

    def emit(self, record: Any) -> None:
        event = getattr(record, "event", None)
        if event == "job_info":
            if self._may_have_new_jobs:
                self._jobs |= self._expected_jobs()
                self._may_have_new_jobs = False
            self._running[record.jobid] = time.monotonic(), record
        elif event == "job_error":
            self._running.pop(record.jobid, None)
        elif event == "job_finished" and record.job_id in self._running:
            self._finished.add(record.job_id)
            _, job = self._running.pop(record.job_id)
            if job.rule_name == "review":
                self._may_have_new_jobs = True
                self._bar.clear()
                sys.stderr.write(Path(job.log[0]).read_text(errors="replace"))
        elif _says_nothing_to_do(record):
            self._answers()

    def _tick(self, is_local: bool) -> None:
        began = last_line = time.monotonic()
        lines = 0
        while not self._has_ended.wait(_TICK_SECONDS):
            self.acquire()
            if self._running and not self._has_ended.is_set():
                now = time.monotonic()
                share, (label, note) = self._share(now, is_local), self._words()
                self._bar.show(share, note, label)
                is_due = share * _PLAIN_LINES >= lines and now - last_line > _SECONDS_BETWEEN_LINES
                if is_due and not self._bar.is_shown:
                    lines, last_line = int(share * _PLAIN_LINES) + 1, now
                    print(_plain_line(label, share, now - began, note), file=sys.stderr)
            self.release()

    def _share(self, now: float, is_local: bool) -> float:
        """Of the expected seconds of all known jobs."""
        done = 0.0
        for number, job in self._jobs.items():
            if number in self._finished:
                done += job.seconds
            elif number in self._running and is_local:
                done += min(now - self._running[number][0], _MOST_CREDIT * job.seconds)
        return done / sum(job.seconds for job in self._jobs.values())

    def _words(self) -> tuple[str, str]:
        """What the newest job does, and whether the known jobs may not be all."""
        _, newest = next(reversed(self._running.values()))
        waiting = (job.rule for number, job in self._jobs.items() if number not in self._finished)
        note = "more may follow" if "review" in waiting else ""
        return newest.rule_msg.partition(":")[0], note


def _says_nothing_to_do(record: logging.LogRecord) -> bool:
    return str(record.msg).startswith(_NOTHING_TO_DO)


def _plain_line(label: str, share: float, elapsed: float, note: str) -> str:
    from tqdm import tqdm  # slow to import

    form = "qudec: {desc}: {percentage:.0f}% done, {elapsed} so far, {remaining} left{postfix}"
    return tqdm.format_meter(share, 1, elapsed, prefix=label, bar_format=form, postfix=note)
