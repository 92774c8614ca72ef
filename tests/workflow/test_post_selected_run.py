"""A whole run with post-selection, in which one gap discards every shot."""


def test_a_sweep_of_gaps_reaches_the_export_the_figure_and_the_report(folder):
    keys = {"decoder": "auto", "code": "rotated", "dimensions": 3, "sizes": 3, "p": 0.1}
    folder.configure(kept=keys | {"min_gap": [0, 2, 999], "shots": 1000})
    said = folder.qudec("run", "--cores", "1")
    every, some, none = folder.table()
    assert int(every["discards"]) == 0 < int(some["discards"]) < int(none["discards"]) == 1000
    assert folder.column("shots", "results/sinter.csv") == {"1000"}
    assert f"{int(some['failures']) / int(some['shots']):.2e}" in said
    page = folder.text("results/report.html")
    for words in ("post-selection/kept-d3.pdf", "none kept", "Every shot was discarded"):
        assert words in page
    assert f">{int(some['discards']) / 10:.3g}<" in page
