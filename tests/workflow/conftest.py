import pytest
from workflow_runs import Folder


@pytest.fixture
def folder(tmp_path):
    return Folder(tmp_path / "my study's folder")


@pytest.fixture
def here(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr("qudec.workflow.jobs.tasks.require_fresh_kernels", lambda: None)
    return tmp_path
