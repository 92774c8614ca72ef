import base64
import json
import shutil
from html.parser import HTMLParser
from pathlib import Path

import browser
import known_overheads
import pytest
from synthetic_run import CIRCUIT, SyntheticRun

from qudec.paper.claims import CLAIMS, write_claims
from qudec.report import gallery, page, write_report
from qudec.report.gallery import draw_figures
from qudec.report.headlines import PAPER_FIGURES
from qudec.report.studies import grouped
from qudec.tables.stored.frames import write_table

ROOT = Path(__file__).parents[2]
MARKUP = '<i id="mine">{{ 7 * 7 }}</i>'


class Page(HTMLParser):
    def __init__(self, folder):
        super().__init__()
        self.attributes, self.text = [], ""
        write_report(folder, folder / "figures", folder / "report.html")
        self.feed((folder / "report.html").read_text(encoding="utf-8"))

    def handle_starttag(self, tag, attrs):
        self.attributes += attrs

    def handle_data(self, data):
        self.text += data

    def values(self, name):
        return [value for key, value in self.attributes if key == name]


@pytest.fixture(scope="module")
def built(tmp_path_factory):
    folder = tmp_path_factory.mktemp("run")
    run = SyntheticRun(folder).add_fit("hdrg", 2, 0.0842, study=MARKUP, cells={"note": MARKUP})
    run.add_suppression(
        f"far {MARKUP}", 3, {0.001: None, 0.003: 5}, code=f"a:{MARKUP}", noise="custom"
    )
    tables = run.add_rates("spot", "mine:Own", 3, {(8, 0.1): 0}, options={"k": MARKUP}).write()
    draw_figures(*tables, folder / "figures")
    write_claims(*tables, folder / "claims.csv")
    record = {"commit": "abc123", "core_hours": 0.25, "config": {"name": MARKUP}, "seed": 2013}
    (folder / "provenance.json").write_text(json.dumps(record))
    return folder


@pytest.fixture
def folder(built, tmp_path):
    return shutil.copytree(built, tmp_path / "run")


def test_the_page_holds_claims_captions_thresholds_and_provenance(folder):
    text = Page(folder).text
    captions = [
        entry["caption"] for entry in json.loads((folder / "figures/index.json").read_text())
    ]
    expected = [CLAIMS[0].claim, *captions, "8.32 to 8.52", "4.50 to 5.50", "abc123", "0.25"]
    assert [words for words in expected if words not in text] == []
    assert "nan" not in text.split()


def test_a_study_of_ones_own_leads_with_its_answer_and_its_figure(folder):
    report = Page(folder)
    assert report.text.index("HDRG: 8.42% (8.32 to 8.52) at d = 2") < report.text.index("Λ = 5 (")
    assert [name.partition("/")[0] for name in report.values("alt")[:2]] == [
        "crossings",
        "below-threshold",
    ]
    assert report.values("id") == [
        *("thresholds", "suppression", "attention", "figures", "claims", "crossings", "provenance")
    ]


def test_the_papers_run_leads_with_its_four_figures_and_the_verdicts(tmp_path, monkeypatch):
    results = shutil.copytree(ROOT / "results/reference", tmp_path / "run")
    monkeypatch.setattr(gallery, "_study_jobs", lambda _: [])  # dozens of crossings take long
    tables = (results / f"{name}.csv" for name in ("points", "thresholds", "timings"))
    draw_figures(*tables, results / "figures")
    report = Page(results)
    assert report.values("alt")[:4] == list(PAPER_FIGURES)
    assert report.values("id")[:3] == ["paper", "claims", "thresholds"]
    assert "Studies: enhanced-1-0, enhanced-1-1, enhanced-2-0, enhanced-2-1" in report.text


def test_studies_that_differ_only_in_options_or_d_share_a_table(tmp_path):
    run = SyntheticRun(tmp_path).add_fit("hdrg", 2, 0.084)
    for d in (2, 3):
        run.add_fit("worm", d, 0.01, study=f"z{d}", **CIRCUIT)
        x = CIRCUIT | {"noise_options": {"basis": "x", "rounds": "L"}}
        run.add_fit("worm", d, 0.01, study=f"x{d}", **x)
    _, worm = grouped(run.results().thresholds)
    assert (worm.variants, worm.dimensions) == (["Z memory", "X memory"], [2, 3])
    assert [row["study"] for row in worm.at(3, "X memory")] == ["x3"]


def test_a_comparison_of_dimensions_leads_with_its_answer(folder):
    studies = [known_overheads.rows(d, [0.001, 0.003, 0.006]) for d in (2, 3)]
    tables = SyntheticRun(folder).write()
    write_table(known_overheads.overhead(*studies), folder / "overhead.csv")
    draw_figures(*tables, folder / "figures")
    report = Page(folder)
    assert report.values("alt") == ["overhead/rotated-circuit"]
    assert report.text.count("d = 3 needs the fewest qudits") == 1
    assert "Z only" in report.text


def test_an_estimate_that_is_not_ok_needs_attention(folder):
    (row,) = known_overheads.rows(3, [0.001], sizes=[9], study="deep")
    write_table(
        known_overheads.estimates([row | {"status": "uneven runs"}]), folder / "estimates.csv"
    )
    report = Page(folder)
    assert "estimates" in report.values("id")
    assert "deep, d = 3, L = 9 at p = 0.1%. Splitting: uneven runs." in report.text


def test_a_claim_shows_only_if_a_study_bears_on_it(folder):
    text = Page(folder).text
    shown = [claim.id for claim in CLAIMS if claim.claim in text]
    assert shown == ["hdrg-qubit", "hdrg-nu", "hdrg-mu", "hdrg-time-size", "hashing-qubit"]
    own = SyntheticRun(folder).add_fit("belief-cluster", 3, 0.0116, **CIRCUIT)
    write_claims(*own.write(), folder / "claims.csv")
    report = Page(folder)
    assert "claims" not in report.values("id")
    assert "not run" not in report.text


@pytest.mark.parametrize("version", [1, 2])
def test_a_claim_that_the_data_leave_open_is_undecided_in_any_stored_format(folder, version):
    shutil.copy(ROOT / f"tests/report/stored_claims/format-{version}.csv", folder / "claims.csv")
    report = Page(folder)
    verdicts = [name for name in report.values("class") if name.startswith("verdict")]
    assert verdicts == ["verdict reproduced", "verdict undecided"]
    text = " ".join(report.text.split())
    assert "Undecided means" in text
    assert "not run" not in text.lower()


@pytest.mark.skipif(not browser.CHROMIUM, reason="no Chromium on PATH")
def test_in_a_browser_nothing_spills_and_every_picture_shows(folder):
    pictures = len(Page(folder).values("src"))
    for view in browser.measure(folder / "report.html", widths=(360, 1280)):
        assert view["page_width"] <= view["width"]
        assert view["scrolling_results"] == 0
        assert view["pictures"] == pictures
        assert 0 < view["first_picture"] < 600


def test_the_page_needs_no_other_file(folder):
    report = Page(folder)
    embedded = {base64.b64decode(src.split("base64,")[1]) for src in report.values("src")}
    assert embedded == {path.read_bytes() for path in folder.rglob("*.png")}
    assert {f"#{name}" for name in report.values("id")} >= set(report.values("href"))


def test_text_from_the_config_stays_text(folder):
    report = Page(folder)
    assert "mine" not in report.values("id")
    assert f"k={MARKUP}" in report.text


def test_crossings_past_the_budget_are_named_and_not_embedded(folder, monkeypatch):
    everything = len(Page(folder).values("src"))
    monkeypatch.setattr(page, "CROSSING_BUDGET", 0)
    report = Page(folder)
    assert len(report.values("src")) == everything - 1  # the two that lead the page stay
    assert "not embedded" in report.text


@pytest.mark.parametrize(
    ("name", "content", "message"),
    [
        ("claims.csv", None, "needs .*claims.csv"),
        ("claims.csv", "claim,format\nx,1\n", "claims.csv is damaged"),
        ("claims.csv", "claim,format\nx,3\n", "upgrade qudec"),
        ("provenance.json", "{", "provenance.json is damaged"),
        ("figures/hashing-bound.png", None, "hashing-bound.png is missing"),
    ],
)
def test_a_bad_input_is_named_and_the_old_report_is_kept(folder, name, content, message):
    (folder / "report.html").write_text("old")
    (folder / name).unlink()
    if content:
        (folder / name).write_text(content)
    with pytest.raises(ValueError, match=message):
        Page(folder)
    assert (folder / "report.html").read_text() == "old"


def test_studies_of_one_size_are_named_under_the_table(folder):
    table = folder / "thresholds.csv"
    table.write_text(table.read_text().replace("no crossing", "one size"))
    assert f"which have no threshold: far {MARKUP}, spot." in Page(folder).text
