import pytest

from qudec.workflow import paths


def test_an_edit_at_any_depth_of_a_folder_changes_its_digest(tmp_path, monkeypatch):
    monkeypatch.setattr(paths, "PACKAGE", tmp_path)
    source = tmp_path / "analysis/fit/deep/model.py"
    source.parent.mkdir(parents=True)
    source.write_text("A = 1\n")
    before = paths.source_digest("analysis")
    source.with_suffix(".pyc").write_text("no source")
    assert paths.source_digest("analysis") == before
    source.write_text("A = 2\n")
    assert paths.source_digest("analysis") != before


def test_a_source_that_has_moved_is_not_overlooked():
    with pytest.raises(FileNotFoundError, match="moved"):
        paths.source_digest("report/moved.py")
