"""A results folder that qudec 0.1.0 made goes on where it stopped."""

import json
import shutil

import pytest
from workflow_runs import ROOT, study

from qudec.decoders.hdrg import HDRG
from qudec.sampling.store import revisions
from qudec.workflow.config.loading import load_config
from qudec.workflow.planning.plan import Plan
from qudec.workflow.planning.schedule import Schedule

RELEASED = ROOT / "tests/stored/format-1/run"


@pytest.fixture
def released(folder):
    shutil.copytree(RELEASED, folder.path, dirs_exist_ok=True)
    return folder


def test_it_is_topped_up_in_place_and_no_shot_is_simulated_again(released):
    old, shards = released.table(), released.shards()
    windows = released.stamps("results/windows/*/*")
    said = released.snakemake()
    assert not released.new_shards(shards)
    assert not {"window", "sample"} & released.rules_since({})
    assert "revision" not in said
    for before, after in zip(old, released.table(), strict=True):
        assert (before | {"format": "4"}).items() <= after.items()

    config = released.path / "config.yaml"
    config.write_text(config.read_text().replace("shots: 3000", "shots: 3100"))
    assert "sample" in released.rules_run()
    assert [path.name for path in released.new_shards(shards)] == [
        "shard-0_shots-3000-3100.csv"
    ] * 22
    assert windows.items() <= released.stamps("results/windows/*/*").items()


def test_a_new_revision_is_reported_for_the_decoder_and_those_that_call_it(released, monkeypatch):
    monkeypatch.chdir(released.path)
    monkeypatch.syspath_prepend(released.path)
    monkeypatch.setenv("QUDEC_PLUGIN_PATH", "")
    monkeypatch.setattr(HDRG, "revision", HDRG.revision + 1)
    caches = revisions.revision, revisions.method_label
    try:
        for cache in caches:
            cache.cache_clear()
        schedule = Schedule(Plan(load_config([released.path / "config.yaml"])))
        assert sorted(schedule.revised_methods()) == ["hdrg", "own:Own"]
    finally:
        for cache in caches:
            cache.cache_clear()


def test_sinter_is_told_of_a_revision_that_changed_only_some_points(folder):
    small = study(decoder="belief-cluster", sizes=4, shots=20, p=0.1)
    folder.configure(kept=small, changed=small | {"dimensions": 131})
    folder.snakemake(target="results/sinter.csv")
    metadata = map(json.loads, folder.column("json_metadata", "results/sinter.csv"))
    revision = {each["study"]: each["revision"] for each in metadata}
    assert revision == {"kept": "5e09d897b728", "changed": "5e09d897b728-r2"}
