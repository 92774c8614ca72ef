import pytest
from workflow_runs import Folder


@pytest.fixture
def folder(tmp_path):
    return Folder(tmp_path / "my study's folder")
