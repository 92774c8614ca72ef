"""Configs as people type them."""

import pytest
from workflow_runs import POINTS, ROOT, study

CLEAN = """\
studies:
  a:
    decoder: hdrg
    dimensions: [3]
    sizes: [2, 4]
    shots: 100000
    p: [0.001, 0.1]
"""
TYPED = """\
# d = 3, L × L
studies:
  a:
    p: [0.10, 1e-1, 1e-3, 0.1]
    shots: [1e5, 100_000, 1.0e5]
    sizes: [4, 2, 4]
    dimensions: 3
    decoder: hdrg
"""


def test_spelling_order_and_encoding_do_not_change_the_study(folder):
    config = folder.path / "config.yaml"
    config.write_text(CLEAN)
    folder.snakemake()
    assert len(folder.table()) == 4
    for encoding in ("utf-8-sig", "utf-16"):
        config.write_text(TYPED, encoding=encoding, newline="\r\n")
        assert "Nothing to be done" in folder.snakemake()
    assert "Nothing to be done" in folder.qudec("run", "--", POINTS)


@pytest.mark.parametrize(
    ("old", "new", "advice"),
    [
        ("sizes", "sizse", "Did you mean 'sizes'?"),
        ("studies", "studeis", "Did you mean 'studies'?"),
        ("hdrg", "hrdg", "Did you mean 'hdrg'?"),
        ("hdrg", "enhanced-hdrg\n    options: {dept: [1, 0]}", "Did you mean 'depth'?"),
        ("[0.001, 0.1]", "8.4", "not percent: for 8.4%, write 0.084"),
        ("100000", "100,000", "numbers without commas"),
        ("100000", "[1, 2, 3]", "3 numbers for 2 sizes"),
        ("  a:", "  ../a:", "study name"),
        ("  a:", "  a;touch b:", "study name"),
        ("    p:", "    shots: 5\n    p:", "line 7: 'shots' appears twice"),
        ("    p:", "\tp:", "not tabs"),
        ("studies:", "format: 2\nstudies:", "upgrade"),
        (CLEAN, "", "the key `studies`"),
    ],
)
def test_a_mistake_is_explained_before_any_work(folder, old, new, advice):
    (folder.path / "config.yaml").write_text(CLEAN.replace(old, new))
    message = folder.qudec("run", status=2)
    assert advice in message
    assert [path.name for path in folder.path.iterdir()] == ["config.yaml"]


@pytest.mark.parametrize(
    ("limits", "changes", "limit"),
    [
        ({}, {"sizes": 10**6}, "size"),
        ({}, {"dimensions": 10**6}, "dimension"),
        ({}, {"decoder": "sdrg", "dimensions": 7919}, "7919"),
        ({}, {"shots": 1e15}, "shards, past the limit of 1,000,000"),
        ({"memory_gb": 0.01}, {"sizes": 2048}, "memory limit of 0.01 GB"),
        ({"jobs": 2}, {"dimensions": [2, 3, 5]}, "3 jobs, past the limit of 2"),
    ],
)
def test_a_limit_is_named_before_any_work(folder, limits, changes, limit):
    message = folder.configure({"limits": limits}, a=study(**changes)).snakemake(status=None)
    assert limit in message
    assert "Traceback" not in message
    assert not (folder.path / "results").exists()


def test_a_given_file_replaces_the_default_and_the_command_line_overrides_it(folder):
    folder.configure(mine=study(), skipped=study(dimensions=2))
    (folder.path / "config.yaml").rename(folder.path / "mine.yaml")
    (folder.path / "config.yaml").write_bytes((ROOT / "config.yaml").read_bytes())
    folder.snakemake("--configfile", "mine.yaml")
    assert folder.column("study") == {"mine", "skipped"}
    overrides = ["only=mine", "shots=1e2", "studies={mine: {dimensions: [5]}}"]
    folder.snakemake("--configfile", "mine.yaml", "--config", *overrides)
    assert {(row["study"], row["d"], row["shots"]) for row in folder.table()} == {
        ("mine", "5", "100")
    }
    same = folder.qudec("run", "--config-file", "mine.yaml", "--config", *overrides, "--", POINTS)
    assert "Nothing to be done" in same


def test_ten_thousand_shards_are_planned_and_added_up(folder):
    rates = [index / 30_001 for index in range(10_000)]
    folder.configure(a=study(sizes=2, shots=1, p=rates))
    assert "shard-" not in folder.snakemake("--printshellcmds")
    assert len(folder.shards()) == len(folder.table()) == 10_000
