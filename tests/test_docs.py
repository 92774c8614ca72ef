"""Every Python example of the README and the docs runs as printed, and their tables are true."""

import ast
import re
from pathlib import Path

import pytest

from qudec.decoders.registry import BUILT_IN, decoder_class

ROOT = Path(__file__).parents[1]
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]


def examples(page):
    return re.findall(r"```python\n(.*?)```", page.read_text(encoding="utf-8"), re.S)


@pytest.mark.parametrize("page", [page for page in PAGES if examples(page)], ids=lambda p: p.name)
def test_a_pages_examples_run_in_order_and_their_decoders_beat_a_guess(page, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    names = {"__name__": "manual"}
    for example in examples(page):
        assert ast.parse(example).body, "an example holds no code"
        exec(example, names)
        if "failed" in names:
            assert names.pop("failed").mean() < 0.4


@pytest.mark.parametrize("page", PAGES, ids=lambda p: p.name)
def test_no_python_example_escapes_being_run(page):
    """A fence that is spelt in another way, or never closed, would be passed over in silence."""
    text = page.read_text(encoding="utf-8")
    assert len(re.findall(r"(?:```|~~~) *py", text, re.I)) == len(examples(page))


def test_the_readmes_example_prints_the_failure_rate_of_a_repetition_code(capsys):
    (example,) = examples(ROOT / "README.md")
    exec(example, {})
    assert 0.005 < float(capsys.readouterr().out) < 0.03


@pytest.mark.parametrize("name", BUILT_IN)
def test_the_table_of_decoders_says_what_each_declares(name):
    page = (ROOT / "docs/decoders.md").read_text(encoding="utf-8")
    assert f"| `{name}` | {decoder_class(name).takes.in_words} |" in page


def anchors(page):
    titles = re.findall(r"^#+ (.*)", page.read_text(encoding="utf-8"), re.M)
    return {re.sub(r"[^\w\- ]", "", title.lower()).replace(" ", "-") for title in titles}


@pytest.mark.parametrize("page", PAGES, ids=lambda p: p.name)
def test_every_link_leads_to_a_file_and_a_heading(page):
    prose = re.sub(r"```.*?```|`[^`\n]*`", "", page.read_text(encoding="utf-8"), flags=re.S)
    links = re.findall(r"\]\((?!https?:)([^)#]*)#?([^)]*)\)", prose)
    for path, anchor in links:
        target = page.parent / path if path else page
        assert target.exists(), path
        assert not anchor or anchor in anchors(target), f"{path}#{anchor}"
