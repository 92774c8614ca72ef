"""The command that draws the committed runs, and which of its figures git holds."""

import re
import shutil
import subprocess
import sys
from pathlib import Path

from synthetic_run import CIRCUIT, SyntheticRun

from qudec.report.headlines import PAPER_FIGURES

ROOT = Path(__file__).parents[2]


def untracked(folder):
    """The files in the folder that `git add` would take under the project's .gitignore."""
    shutil.copy(ROOT / ".gitignore", folder)
    subprocess.run(["git", "init", "--quiet"], cwd=folder, check=True)
    listing = ["git", "ls-files", "--others", "--exclude-standard", "figures"]
    return set(subprocess.check_output(listing, cwd=folder, text=True).split())


def test_the_documented_command_draws_each_run_and_git_takes_only_the_kept_figures(tmp_path):
    for folder in ("docs", "results/paper", "results/reference", "results/beyond"):
        (tmp_path / folder).mkdir(parents=True)
    for run in ("paper", "reference"):
        SyntheticRun(tmp_path / "results" / run).add_fit("sdrg", 5, 0.15).write()
    SyntheticRun(tmp_path / "results/beyond").add_fit("worm", 3, 0.01, **CIRCUIT).write()
    manual = (ROOT / "docs/figures.md").read_text(encoding="utf-8")
    (script,) = re.findall(r"^\.venv/bin/python (\S+)$", manual, re.M)
    subprocess.run([sys.executable, shutil.copy(ROOT / script, tmp_path / script)], check=True)
    assert (tmp_path / "figures/reference/crossings/sdrg-d5.pdf").is_file()
    assert (tmp_path / "figures/beyond/thresholds/rotated-circuit.png").is_file()
    assert (tmp_path / "docs/images/hashing-share.png").is_file()
    assert untracked(tmp_path) == {"figures/paper/sdrg-thresholds.png"}


def test_git_takes_the_papers_figures_and_those_that_the_docs_show(tmp_path):
    pages = "".join(page.read_text(encoding="utf-8") for page in (ROOT / "docs").glob("*.md"))
    shown = set(re.findall(r"\]\(\.\./(figures/[^)]+)\)", pages))
    shutil.copytree(ROOT / "figures", tmp_path / "figures")
    assert untracked(tmp_path) == shown | {f"figures/paper/{n}.png" for n in PAPER_FIGURES}
