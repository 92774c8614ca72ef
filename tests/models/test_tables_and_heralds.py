"""Faults with a table of chances or a herald: sampled, stored, decomposed or refused."""

import pickle

import numpy as np
import pytest
from error_models import distribution, physical_models
from hypothesis import given
from scipy.stats import binom

import qudec
from qudec import ErrorModel
from qudec.models.formats.dem_writer import dem_lines
from qudec.models.graphlike import decompose
from qudec.models.qubit_tables import as_independent_flips

HEADER = "FORMAT 2\nDIMENSION 3\nDETECTORS 3\nOBSERVABLES 1\n"
TEXT = HEADER + (
    "TABLE T0 0,1=0.75 2,1=0.25\n"
    "ERROR(0.1) D0=1 L0=1 | D1=2 TABLE T0\n"
    "ERROR(0.2) D0=1 D1=2 HERALD D2\n"
)


@given(physical_models())
def test_samples_and_lit_shares_follow_the_exact_distribution(model):
    chances, shots = np.clip(distribution(model), 0, 1), 4000
    counts = np.zeros(chances.shape)
    np.add.at(counts, tuple(np.hstack(model.sample(shots, seed=1)).T), 1)
    assert binom.cdf(counts, shots, chances).min() > 1e-8
    assert binom.sf(counts - 1, shots, chances).min() > 1e-8
    dark = [chances.take(0, axis).sum() for axis in range(model.num_detectors)]
    assert 1 - model.lit_shares() == pytest.approx(dark, abs=1e-12)


@given(physical_models())
def test_a_model_survives_its_text_and_pickle(model):
    for copy in ErrorModel.from_text(model.to_text()), pickle.loads(pickle.dumps(model)):
        assert copy == model
        assert (copy.sample(5, seed=1)[0] == model.sample(5, seed=1)[0]).all()
    assert model.with_probabilities(model.probabilities) == model
    assert model.to_text().startswith("DIMENSION" if model.is_uniform else "FORMAT 2")


@pytest.mark.parametrize(
    "noise", [qudec.DecoherenceNoise(0.01, basis="x"), qudec.CircuitNoise(0.01, erasure=0.4)]
)
def test_a_built_in_model_survives_its_text(noise):
    model = qudec.error_model(qudec.XZZXCode(3, 3), noise)
    assert ErrorModel.from_text(model.to_text()) == model


def test_the_text_is_as_documented_and_each_difference_counts():
    model = ErrorModel.from_text(TEXT)
    assert model.to_text() == TEXT
    for old, new in ("0,1=", "1,1="), (" TABLE T0\n", "\n"), (" HERALD D2", ""):
        other = ErrorModel.from_text(TEXT.replace(old, new))
        assert other != model
        assert other.content != model.content


def test_a_model_pickled_without_tables_opens():
    model = ErrorModel.from_text("error(0.1) D0 L0")
    old = {k: v for k, v in vars(model).items() if k not in ("tables", "table_of", "heralds")}
    copy = ErrorModel.__new__(ErrorModel)
    copy.__setstate__(old)
    assert copy == model


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (TEXT.replace("FORMAT 2\n", ""), "line 4: .* start with the line FORMAT 2"),
        (TEXT.replace("FORMAT 2", "FORMAT 4"), "Upgrade qudec"),
        ("FORMAT 2", "DIMENSION 3"),
        (TEXT.replace("=0.25", "=-0.25"), "line 5: the probability"),
        (TEXT.replace("=0.25", "=0.5"), "line 5: .* add up to 1.25"),
        (TEXT.replace("2,1=", "3,1="), "line 5: .* values from 0 to 2"),
        (TEXT.replace("2,1=", "2="), "line 5: .* has 2 values"),
        (TEXT.replace("2,1=", "0,1="), "line 5: .* twice"),
        (HEADER + "TABLE T0", "line 5: a table needs"),
        (HEADER + "TABLE T0 1=0", "line 5: this table is empty"),
        (HEADER + "TABLE T0 " + ",".join("1" * 40) + "=1", "line 5: .* 1,048,576 entries"),
        (TEXT.replace("TABLE T0\n", "TABLE T1\n"), "line 6: no earlier line defines"),
        (TEXT.replace(" | D1=2", ""), "line 6: this fault has 1 generators"),
        (TEXT.replace("HERALD D2", "HERALD D1"), "line 7: .* a detector of its own"),
        (TEXT.replace("HERALD D2", "HERALD D3"), "line 7: D3 is out of range"),
        (TEXT.replace("HERALD D2", "HERALD L0"), "line 7: cannot read"),
        (TEXT.replace("ERROR(0.2)", "STRONG_ERROR(1.2)"), "line 7: .* at most 1"),
        (TEXT.replace("DIMENSION 3", "DIMENSION 33"), "limited to dimension 32"),
    ],
)
def test_a_mistake_in_the_text_is_named(text, message):
    with pytest.raises(ValueError, match=message):
        ErrorModel.from_text(text)


@given(physical_models((2,)))
def test_independent_flips_that_are_called_exact_are_the_same_noise(model):
    flips, is_exact = as_independent_flips(model)
    assert (flips.heralds[flips.table_of >= 0] >= 0).all()
    is_same = np.allclose(distribution(flips), distribution(model), rtol=0, atol=1e-9)
    assert is_same or not is_exact
    if is_exact and not model.has_heralds:
        written = ErrorModel.from_text("".join(dem_lines(model)))
        assert distribution(written) == pytest.approx(distribution(model), abs=1e-9)
    else:
        with pytest.raises(ValueError, match=r"Write it as a \.qdem"):
            list(dem_lines(model))


@pytest.mark.parametrize("d", [3, 4, 5])
def test_the_edges_tables_are_the_models_noise(d):
    """The generators are no edges and the detectors need scaling, so any wrong basis shows."""
    rng = np.random.default_rng(d)
    tables = [table / table.sum() for table in rng.random((2, d, d)) ** 4]
    rows = [
        [1, 1, d - 1, 1],
        [0, 0, d - 1, 0],
        [d - 1, d - 1, 0, d - 1],
        [0, 0, 1, 0],
        [1, 0, 0, 0],
    ]
    model = ErrorModel(
        *(d, 3, 1, [0.3, 0.2, 0.1], [0, 2, 4, 5], 4 * np.arange(6), np.tile(range(4), 5)),
        np.ravel(rows),
        tables=tables,
        table_of=[0, 1, -1],
    )
    edges = decompose(model)
    effects = np.column_stack(
        [np.zeros((len(edges.labels), 3), int), edges.effects.toarray()[edges.labels[:, 0]]]
    )
    for effect, (tail, head, _) in zip(effects, edges.detectors, strict=True):
        for end, sign in (tail, 1), (head, -1):
            if end >= 0:
                effect[end] = sign * pow(int(edges.scales[end]), -1, d) % d
    rows = effects[[*range(len(effects)), *edges.tables.pairs.ravel()]]
    tables = [*edges.tables.own, *edges.tables.tables[edges.tables.table_of]]
    same = ErrorModel(
        *(d, 3, 1, np.ones(len(tables)), np.cumsum([0, *map(np.ndim, tables)])),
        *(4 * np.arange(len(rows) + 1), np.tile(range(4), len(rows)), rows.ravel()),
        tables=tables,
        table_of=range(len(tables)),
    )
    assert len(edges.tables.pairs) == 1
    assert distribution(same) == pytest.approx(distribution(model), abs=1e-12)


def test_what_assumes_uniform_faults_refuses_the_others():
    with pytest.raises(ValueError, match="tables rule some out"):
        qudec.lightest_logical_error(
            qudec.error_model(qudec.RotatedCode(3, 5), qudec.ShiftNoise(0.1))
        )
    for noise in qudec.BiasedNoise(0.1), qudec.IndependentNoise(0.1, erasure=1):
        assert (
            int(qudec.lightest_logical_error(qudec.error_model(qudec.XZZXCode(3, 3), noise))) == 3
        )
