"""Snakemake's flags do what they say, and a table is never left stale or damaged."""

import errno
import fcntl
import os
import shutil
from types import SimpleNamespace

import pytest
import yaml
from workflow_runs import POINTS, ROOT, Folder, study

from qudec.workflow import startup
from qudec.workflow.jobs import cpu_time

SINTER = "results/sinter.csv"


@pytest.fixture(scope="module")
def finished(tmp_path_factory):
    folder = Folder(tmp_path_factory.mktemp("flags")).configure(a=study())
    folder.snakemake(target=SINTER)
    return folder


@pytest.fixture
def copy(finished, tmp_path):
    """As results are sent to someone: without .snakemake/."""
    shutil.copytree(finished.path, tmp_path / "copy", ignore=shutil.ignore_patterns(".snakemake"))
    return Folder(tmp_path / "copy")


def test_an_edit_reaches_a_later_table_in_a_copied_folder(copy):
    copy.configure({"seed": 7}, a=study(dimensions=5)).snakemake(target=SINTER)
    assert copy.column("d", "results/thresholds.csv") == {"5"}
    assert '""seed"":7' in copy.text(SINTER)


@pytest.mark.parametrize(("name", "target"), [(POINTS, POINTS), ("results/thresholds.tex", SINTER)])
def test_a_table_cut_short_is_rebuilt(finished, copy, name, target):
    table, shards = copy.path / name, copy.shards()
    times = table.stat()
    table.write_text("".join(table.read_text().splitlines(keepends=True)[:-1]))
    os.utime(table, ns=(times.st_atime_ns, times.st_mtime_ns))
    copy.snakemake(target=target)
    assert copy.text(name) == finished.text(name)
    assert not copy.new_shards(shards)


def test_forcing_keeps_the_shots_and_says_so_even_without_a_home_folder(copy):
    shards = copy.shards()
    copy.env = {"HOME": str(copy.path / "config.yaml/home"), "XDG_CACHE_HOME": ""}
    assert "rm -r results/shards" in copy.qudec("run", "--", POINTS, "--forcerun", "sample")
    assert not copy.new_shards(shards)


def test_touch_is_refused_and_records_nothing(copy):
    before = copy.configure(a=study(shots=300)).stamps("results/**/*")
    assert "--touch would" in copy.snakemake("--touch", status=None)
    assert copy.stamps("results/**/*") == before


def test_no_jobs_are_grouped_on_a_cluster(copy):
    """In a group, one failing decoder would stop the others' jobs."""
    question = "{rule.name: rule.group for rule in workflow.rules}"
    groups = copy.ask_snakemake(question, "--dry-run")
    assert "sample" in groups
    assert not any(groups.values())
    assert "groups" not in yaml.safe_load((ROOT / "profiles/slurm/config.yaml").read_text())


def test_the_conda_environment_names_no_other_file():
    dependencies = yaml.safe_load((ROOT / "envs/environment.yaml").read_text())["dependencies"]
    assert all(isinstance(name, str) and ".txt" not in name for name in dependencies)


@pytest.mark.parametrize(("missing", "warns"), [(["flock"], False), (["flock", "lockf"], True)])
def test_a_file_system_without_locks_does_not_stop_a_run(
    tmp_path, monkeypatch, capsys, missing, warns
):
    def unsupported(*_):
        raise OSError(errno.ENOSYS, "Function not implemented")

    monkeypatch.chdir(tmp_path)
    for name in missing:
        monkeypatch.setattr(fcntl, name, unsupported)
    startup.lock_directory()
    assert ("one run at a time" in capsys.readouterr().err) == warns


def test_cpu_time_that_the_system_withholds_is_left_empty_and_not_understated(monkeypatch):
    on_macos = SimpleNamespace(user=1.0, system=0.5, children_user=0.0, children_system=0.0)
    process = SimpleNamespace(cpu_times=lambda: on_macos)
    monkeypatch.setattr(cpu_time.psutil, "Process", lambda pid: process)
    assert cpu_time._cpu_seconds(os.getppid()) is None
