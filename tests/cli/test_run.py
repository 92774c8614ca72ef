"""What `qudec run` hands to Snakemake, as Snakemake's own parser reads it."""

import argparse
import shlex
from pathlib import Path

import pytest
from snakemake.cli import parse_args, parse_config
from workflow_runs import Folder, study

from qudec.cli import run
from qudec.workflow.startup import choose_config


@pytest.fixture(autouse=True)
def here(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr("qudec.workflow.startup.require_fresh_kernels", lambda: None)
    Folder(tmp_path).configure(**{"a": study(), "v1.2": study(decoder="sdrg")})
    Folder(tmp_path / "other").configure(b=study())
    Folder(tmp_path / "mine").path.joinpath("config.yaml").write_text(
        "cores: 3\nconfig: [seed=9, shots=50]\n"
    )


def snakemakes_view(line):
    parser = argparse.ArgumentParser()
    run.add_arguments(parser)
    _, parsed = parse_args(run.snakemake_arguments(parser.parse_args(shlex.split(line))))
    return parsed, choose_config(parsed.configfile, parse_config(parsed.config))


@pytest.mark.parametrize(
    "line",
    [
        "--config only=a -- --config seed=7 --cores 1",
        "-c 1 --config only=a seed=3 -- -C seed=7",
        "-- -nc1 --config seed=7 only=a -- results/points.csv",
    ],
)
def test_flags_after_the_dashes_are_merged(line):
    parsed, config = snakemakes_view(line)
    assert (parsed.cores, config.seed, [each.name for each in config.studies]) == (1, 7, ["a"])


@pytest.mark.parametrize("line", ["--profile mine --config seed=7", "-- --profile mine -C seed=7"])
def test_a_profile_keeps_its_cores_and_its_other_overrides(line):
    parsed, config = snakemakes_view(line)
    assert (parsed.cores, config.seed, config.studies[0].shots[4]) == (3, 7, 50)


@pytest.mark.parametrize("line", ["-- -d other", "-- --configfile other/config.yaml"])
def test_a_folder_or_a_file_after_the_dashes_chooses_the_config(line):
    parsed, config = snakemakes_view(line)
    assert [each.name for each in config.studies] == ["b"]
    assert parsed.directory == Path("other" if "-d" in line else ".")


@pytest.mark.parametrize(
    "line", ["-c 2 -- --cores 1", "--profile mine -- --profile other", "-- --snakefile Other"]
)
def test_a_contradiction_is_refused(line):
    with pytest.raises(ValueError, match=r"Remove one|own Snakefile"):
        snakemakes_view(line)


def test_dotted_overrides_reach_into_a_study():
    _, config = snakemakes_view(
        "--config studies.a.sizes=[6,12] studies.a.shots=1e2 studies.v1.2.options.rounds=3"
    )
    assert config.studies[0].shots == {6: 100, 12: 100}
    assert config.studies[1].method.options == {"rounds": 3}


def test_the_environments_profile_keeps_its_cores_and_its_overrides(monkeypatch):
    monkeypatch.setenv("SNAKEMAKE_PROFILE", "mine")
    parsed, config = snakemakes_view("--config seed=7")
    assert (parsed.cores, config.seed, config.studies[0].shots[4]) == (3, 7, 50)


@pytest.mark.parametrize("place", ["slurm/profile.yaml", "settings/snakemake/slurm/config.yaml"])
def test_a_users_own_profile_named_slurm_comes_before_ours(place, tmp_path, monkeypatch):
    monkeypatch.setenv("XDG_CONFIG_HOME", str(tmp_path / "settings"))
    Path(place).parent.mkdir(parents=True)
    Path(place).write_text("cores: 5\n")
    assert snakemakes_view("--profile slurm")[0].cores == 5


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (None, "there is no profile 'broken'"),
        ("cores: [", "cannot use the profile broken"),
        ("scheduler: best", "invalid choice: 'best'"),
        ("executor: absent", "install its plug-in"),
    ],
)
def test_a_profile_that_cannot_be_used_is_named_with_the_cause(text, message):
    if text:
        Folder(Path("broken")).path.joinpath("config.yaml").write_text(text)
    with pytest.raises(ValueError, match=message):
        snakemakes_view("--profile broken")
