"""All that the rules read from Snakemake's `workflow` object, which is no stable interface."""

import atexit
import logging
import sys
from functools import partial
from pathlib import Path
from typing import Any

from qudec.workflow import startup
from qudec.workflow.display.answers import answers
from qudec.workflow.display.run_display import ExpectedJob, RunDisplay
from qudec.workflow.gallery_files import listed_figures
from qudec.workflow.jobs import cpu_time
from qudec.workflow.paths import GALLERY, SHARDS, SUMMARY, WINDOWS
from qudec.workflow.planning.checksums import Checksums, Step, marker
from qudec.workflow.planning.schedule import Schedule
from qudec.workflow.planning.series import models_digest
from qudec.workflow.records import read_notes

_KEPT = (
    f"Stored shots are kept and never simulated twice. To discard them: rm -r {SHARDS} {WINDOWS}"
)
# Rough seconds for each series, of the rules that take long beside the simulation.
_SERIES_SECONDS = {"review": 0.3, "fit": 0.5, "figures": 1.0}
_STEP_SECONDS = 1.0  # to start any job


def _say(text: str) -> None:
    print(f"qudec: {text}", file=sys.stderr)


def _step(rule: Any) -> Step:
    inputs = [name for name in rule.input if not callable(name) and name != marker(rule.name)]
    parameters = [value for value in rule.params if isinstance(value, str)]
    return Step([*map(Path, inputs)], [*map(Path, rule.output)], parameters)


def before_reading(workflow: Any) -> None:
    if not workflow.output_settings.dryrun:
        startup.require_idle(Path())


def before_planning(workflow: Any, schedule: Schedule) -> Checksums:
    """Once the rules are read, whatever the command: find what is out of date."""
    checked = (rule for rule in workflow.rules if marker(rule.name) in rule.input)
    checksums = Checksums({rule.name: _step(rule) for rule in checked})
    has_other_models = read_notes(SUMMARY).get("models") != models_digest(schedule.at_start.stores)
    is_stale = schedule.at_start.unfinished or has_other_models
    checksums.mark_outdated(also=["aggregate"] if is_stale else [])
    if revised := schedule.revised_methods():
        _say(
            f"stored shards of {'; '.join(revised)} are of another revision, model or data file. "
            f"They stay in {SHARDS}, and their points are simulated anew."
        )
    for study, doubt in schedule.doubts_about_rounds().items():
        _say(
            f"{study} gets no rates per round, since the rounds of its circuits are unknown: "
            f"{doubt}. If they are memory experiments, give `rounds` in the study."
        )
    if any(len(flag) > 9 and "--delete-all-output".startswith(flag) for flag in sys.argv):
        _say(_KEPT)
        atexit.register(_delete_unlisted, GALLERY.resolve(), [*map(Path.resolve, listed_figures())])
    return checksums


def _delete_unlisted(index: Path, figures: list[Path]) -> None:
    """The figures go with their index, which is the only one of them that Snakemake knows."""
    if not index.exists():
        for figure in figures:
            figure.unlink(missing_ok=True)


def attach_display(workflow: Any, schedule: Schedule) -> RunDisplay:
    """A flag about Snakemake's output, such as --verbose or --quiet, leaves that output to it."""
    output = workflow.output_settings
    quiet = {each.name for each in output.quiet or ()}
    asks = output.verbose, output.printshellcmds, output.debug_dag, output.log_handler_settings
    keeps_log = any(asks) or not quiet <= {"REASON"}  # which the default profile sets

    def print_answers() -> None:
        if "ALL" not in quiet:
            current = {Path(name) for job in workflow.dag.jobs for name in job.output}
            text = answers(schedule.plan.config, current)
            sys.stdout.buffer.write(text.encode(sys.stdout.encoding, errors="replace"))
            sys.stdout.flush()

    display = RunDisplay(partial(_expected_jobs, workflow, schedule), print_answers, keeps_log)
    if not output.dryrun:
        logger = workflow.logger_manager.logger
        for handler in logger.handlers:
            if not keeps_log and not isinstance(handler, logging.FileHandler):
                handler.addFilter(display.lets_through)
        logger.addHandler(display)
    return display


def _expected_jobs(workflow: Any, schedule: Schedule) -> dict[int, ExpectedJob]:
    def seconds(job: Any) -> float:
        if job.name == "sample":
            return schedule.posting(job.wildcards.job).seconds
        if job.name == "window":
            return schedule.posting(f"{job.wildcards.sweep}/pilot").seconds
        return _SERIES_SECONDS.get(job.name, 0) * len(schedule.plan.series)

    jobs = workflow.dag.needrun_jobs()
    return {job.jobid: ExpectedJob(job.name, _STEP_SECONDS + seconds(job)) for job in jobs}


def on_start(workflow: Any, schedule: Schedule, display: RunDisplay) -> None:
    """Just before the first job."""
    if workflow.touch:
        raise ValueError(
            "--touch would mark tables as current that do not hold what the config asks for. "
            "Run without it: no stored shot is simulated again."
        )
    startup.lock_directory()
    schedule.replay_stored_shots()
    schedule.record_data_files()
    schedule.plan.costs.save()
    asked = workflow.dag_settings
    if asked.forceall or {"sample", "window"} & set(map(str, asked.forcerun)):
        _say(_KEPT)
    _drop_default_rate_limit(workflow.scheduler)
    if workflow.local_exec:
        cpu_time.start_run()
    else:
        schedule.post_jobs()
    display.start(workflow.local_exec)


def on_end(checksums: Checksums, display: RunDisplay, has_succeeded: bool) -> None:
    checksums.renew()
    cpu_time.record_run()
    display.end(has_succeeded)


def _drop_default_rate_limit(scheduler: Any) -> None:
    """Stop Snakemake from spending up to a core on waking itself. A user's own limit stays.

    Under a limit, each finished job adds one scheduling pass a second, until the run ends.
    """
    limiter = getattr(scheduler, "job_rate_limiter", None)
    if (getattr(limiter, "max_jobs", None), getattr(limiter, "timespan", None)) == (100, 1):
        scheduler.job_rate_limiter = None
