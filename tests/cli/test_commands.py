"""`qudec sample`, `init` and `plan`."""

import csv
import re

import pytest
from workflow_runs import ROOT, Folder, study

import qudec

POINT = ["--dimension", "3", "--size", "8", "--shots", "500", "--seed", "1"]


@pytest.fixture
def here(tmp_path):
    return Folder(tmp_path)


def test_sample_counts_what_the_library_does(here):
    printed = here.qudec("sample", "--decoder", "hdrg", "--p", "0.11", *POINT)
    (row,) = csv.DictReader(printed.splitlines())
    code, noise = qudec.ToricCode(8, 3), qudec.IndependentNoise(0.11)
    errors = noise.sample(code, shots=500, seed=1)
    corrections = qudec.make_decoder("hdrg", code, noise).decode_batch(code.syndrome(errors))
    failed = (code.logical_class(errors) != code.logical_class(corrections)).any(axis=1)
    assert (row["d"], row["L"], row["p"], row["shots"]) == ("3", "8", "0.11", "500")
    assert int(row["failures"]) == failed.sum() > 0


@pytest.mark.parametrize(
    ("flags", "advice"),
    [
        ("--decoder hdrg --p 11", "write 0.11"),
        ("--decoder hdrg --p auto", "--p needs numbers"),
        ("--decoder enhanced-hdrg --p 0.1 --option depth", "NAME=VALUE"),
    ],
)
def test_sample_explains_a_mistake(here, flags, advice):
    assert advice in here.qudec("sample", *flags.split(), *POINT, status=2)


def test_init_writes_the_default_config_and_never_overwrites(here):
    here.qudec("init", "new")
    assert here.text("new/config.yaml") == (ROOT / "config.yaml").read_text()
    (here.path / "new/config.yaml").write_text("mine")
    assert "left alone" in here.qudec("init", "new", status=2)
    assert here.text("new/config.yaml") == "mine"


def test_plan_prints_jobs_hours_and_memory_and_writes_nothing(here):
    here.configure(small=study(), large=study(sizes=[512, 1024], shots=1e4))
    rows = re.findall(r"^(small|large) +(\d+) +(\S+) +\S+ +(\d+)$", here.qudec("plan"), re.M)
    large, small = (list(map(float, row[1:])) for row in rows)
    assert all(more > less > 0 for more, less in zip(large, small, strict=True))
    assert [path.name for path in here.path.iterdir()] == ["config.yaml"]


def test_the_default_config_can_be_planned(here):
    assert "belief-cluster" in here.qudec("plan", "--config-file", ROOT / "config.yaml")
