import runpy
from pathlib import Path

import numpy as np
import pytest

from qudec import IndependentNoise, make_decoder

DOCS = Path(__file__).parents[2] / "docs"


@pytest.fixture(scope="module")
def script():
    return runpy.run_path(str(DOCS / "draw_images.py"))


def test_the_script_draws_exactly_the_pictures_of_the_manual(script, tmp_path):
    script["draw_images"](tmp_path)
    names = {path.name for path in tmp_path.iterdir()}
    # These are drawn from simulations.
    measured = {"exact-tradeoff.png", "hashing-share.png", "overhead.png"}
    assert names == {path.name for path in (DOCS / "images").iterdir()} - measured
    manual = (DOCS / "algorithms.md").read_text(encoding="utf-8")
    assert all(f"(images/{name})" in manual for name in names)


def test_the_pictured_clusters_are_the_decoders(script):
    code, syndrome = script["example"]()
    kernel = make_decoder("hdrg", code, IndependentNoise(0.08)).new_kernel()
    labels = kernel.clusters(syndrome.astype(np.int16))
    removed = []
    for level in script["cluster_levels"](code, syndrome):
        first, second = labels[level.places[level.links]].T
        assert (first == second).all()
        removed += set(labels[level.places[level.neutral]])
    assert sorted(removed) == sorted(set(labels[syndrome != 0]))
