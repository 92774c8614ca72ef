"""belief-cluster off the paper's torus: each kernel against its plain version, and the whole."""

import numpy as np
import pytest
from plain import graphlike as plain
from uneven_models import single_faults

import qudec
from qudec.decoders.belief_cluster import graphlike, tuning
from qudec.decoders.belief_cluster.clustering.graphs import star_graph, watched_pieces
from qudec.models.registry import make_code, make_noise
from qudec.models.setting import Setting
from qudec.sampling.counting import make_counter
from qudec.support.native.vectors import INSTRUCTION_SETS

SMALL = [
    ("rotated", "circuit", 3, 0.01),
    ("rotated", "depolarizing", 4, 0.15),
    ("planar", "phenomenological", 3, 0.05),
    ("toric", "phenomenological", 3, 0.05),
]


def make_model(code, noise, size, p, d):
    return qudec.error_model(make_code(code, size, d), make_noise(noise, p))


def uneven(model):
    """The same faults with unequal probabilities, so that no two values tie."""
    scaled = model.probabilities * np.random.default_rng(1).uniform(0.5, 1.5, model.num_faults)
    arrays = (model.fault_starts, model.generator_starts, model.targets, model.coefficients)
    sizes = (model.dimension, model.num_detectors, model.num_observables)
    return qudec.ErrorModel(*sizes, scaled, *arrays)


def run_kernel(model, shot, sweeps=3, shortcut=False):
    tables = graphlike.GraphlikeDecoder(model, sweeps, shortcut, effort=0)
    kernel, gaps = tables.new_kernel(), np.zeros(1)
    prediction = np.zeros((1, model.num_observables), dtype=np.int32)
    assert kernel.predict_into(shot[None], prediction, gaps)
    return tables, kernel.stages, prediction[0], gaps[0]


def failures(model, shots, seed=1, **options):
    detectors, observables = model.sample(shots, seed)
    decoder = qudec.make_decoder("belief-cluster", model, **options)
    return int((decoder.predict_batch(detectors) != observables).any(axis=1).sum())


def plain_stage(stage, pieces, shot, sweeps):
    """Check a stage's beliefs and growth. Return its graph, least weights, edges and values."""
    d = pieces.dimension
    graph, piece, _ = star_graph(pieces, watched_pieces(pieces))
    by_end = plain.beliefs(pieces, shot, sweeps)
    beliefs = np.array([by_end[end] for end in zip(piece, graph.tails, strict=True)])
    likeliest = beliefs.argmax(axis=1)
    by_gain = np.take_along_axis(beliefs, (likeliest[:, None] + np.arange(d)) % d, axis=1)
    found = np.array(stage.last_log_odds())
    expected = np.log2(by_gain[:, :1] / by_gain[:, 1:])
    # The kernel reads a logarithm off a float's bits, and has a floor under its messages.
    assert np.minimum(found, 25) == pytest.approx(np.minimum(expected, 25), abs=0.15)

    weights = np.rint(256 * found).astype(int)
    merged, values = plain.grow(graph, weights, shot, likeliest)
    assert (stage.last_merged(), stage.last_correction()) == (merged, values.tolist())
    return graph, weights.min(axis=1), merged, values


@pytest.mark.parametrize("d", [2, 3, 4, 7])
@pytest.mark.parametrize("case", SMALL)
def test_beliefs_growth_and_gap_equal_the_plain_ones(case, d):
    model = uneven(make_model(*case, d))
    shot = max(model.sample(6, seed=d)[0], key=np.count_nonzero)
    _, stages, _, gap = run_kernel(model, shot)
    pieces = graphlike.pieces_to_decode(model)
    graph, weights, merged, _ = plain_stage(stages["full beliefs"], pieces, shot, sweeps=3)
    if case[1] != "circuit" or d < 7:
        lengths = weights >> graph.is_spoke
        in_nats = plain.gap(graph, lengths, merged) * np.log(2) / 256
        assert gap == pytest.approx(tuning.BELIEF_GAP_SHARE * in_nats)


@pytest.mark.parametrize("d", [2, 3, 5])
def test_short_beliefs_equal_the_plain_ones(d, monkeypatch):
    monkeypatch.setattr(tuning, "MOST_LIT_FOR_PRIORS", 0)
    model = uneven(make_model("rotated", "phenomenological", 5, 0.002, d))
    shot = max(model.sample(30, seed=d)[0], key=np.count_nonzero)
    tables, stages, _, _ = run_kernel(model, shot, shortcut=True)
    plain_stage(stages["short beliefs"], tables.predecoder.edges, shot, sweeps=2)


def test_a_qubit_triangle_becomes_its_three_sides_with_the_same_noise():
    model = qudec.ErrorModel.from_text(
        "DIMENSION 2\nDETECTORS 3\nOBSERVABLES 1\nERROR(0.36) D0=1 D2=1 L0=1 | D1=1 D2=1"
    )
    pieces = graphlike.pieces_to_decode(model)
    assert pieces.detectors.tolist() == [[0, 1, -1], [0, 2, -1], [1, 2, -1]]
    assert pieces.effects[pieces.labels[:, 0]].toarray().ravel().tolist() == [1, 1, 0]
    flip = pieces.probabilities / 2  # a side is seen if it flips alone, or if the other two do
    assert flip * (1 - flip) ** 2 + flip**2 * (1 - flip) == pytest.approx([0.36 / 4] * 3)


def test_qubit_errors_with_the_same_effect_become_the_one_with_the_fewest_edges():
    text = "error(0.1) D0\nerror(0.1) D1\nerror(0.2) D0 ^ D1\nerror(0.01) D0 D1"
    pieces = graphlike.pieces_to_decode(qudec.ErrorModel.from_text(text))
    assert np.diff(pieces.fault_starts).tolist() == [1, 1, 1]
    assert sorted(pieces.probabilities / 2) == pytest.approx([0.1, 0.1, 0.2 * 0.99 + 0.8 * 0.01])


@pytest.mark.parametrize("case", SMALL)
def test_short_messages_are_near_the_full_ones(case, monkeypatch):
    model = uneven(make_model(*case, 7))
    shot = max(model.sample(6, seed=2)[0], key=np.count_nonzero)
    full = np.minimum(run_kernel(model, shot)[1]["full beliefs"].last_log_odds(), 8)
    monkeypatch.setattr(tuning, "MAX_DENSE_DIMENSION", 2)
    short = np.minimum(run_kernel(model, shot)[1]["full beliefs"].last_log_odds(), 8)
    assert np.abs(short - full).mean() < 0.25


@pytest.mark.parametrize("shortcut", [True, False])
@pytest.mark.parametrize("d", [2, 3, 5])
def test_every_single_fault_of_the_circuit_is_corrected(d, shortcut):
    for p in (1e-5, 1e-4, 1e-3, 5e-3):
        model = make_model("rotated", "circuit", 3, p, d)
        detectors, observables = single_faults(model)
        decoder = qudec.make_decoder("belief-cluster", model, shortcut=shortcut)
        assert (decoder.predict_batch(detectors) == observables).all()


@pytest.mark.parametrize("d", [3, 7919])
@pytest.mark.parametrize("case", [("rotated", "circuit", 5, 0.004), *SMALL[1:]])
def test_a_prediction_depends_on_nothing_but_its_shot(case, d, monkeypatch):
    model = make_model(*case, d)
    detectors, observables = model.sample(150, seed=3)
    decoder = qudec.make_decoder("belief-cluster", model)
    whole = decoder.predict_batch(detectors)
    assert (decoder.predict_batch(detectors[::-1], threads=3)[::-1] == whole).all()
    assert (decoder.predict_with_gaps(np.asfortranarray(detectors, ">u8"))[0] == whole).all()
    assert all((decoder.predict_batch(detectors[[i]]) == whole[i]).all() for i in range(20))
    count = make_counter(decoder, Setting.of(model))
    assert count(3, 0, 0, 70) + count(3, 0, 70, 150) == (whole != observables).any(axis=1).sum()
    for instructions in INSTRUCTION_SETS[: 2 * (d == 3)]:
        monkeypatch.setenv("QUDEC_VECTORS", instructions)
        assert (qudec.make_decoder("belief-cluster", model).predict_batch(detectors) == whole).all()


def test_discarding_small_gaps_removes_most_failures():
    model = make_model("rotated", "circuit", 5, 0.003, 3)
    detectors, observables = model.sample(20_000, seed=1)
    predictions, gaps = qudec.make_decoder("belief-cluster", model).predict_with_gaps(detectors)
    failed = (predictions != observables).any(axis=1)[np.argsort(gaps)]
    assert failed[200:].sum() < failed.sum() / 2


def test_a_large_dimension_is_below_threshold_at_11_percent():
    small, large = (make_model("toric", "phenomenological", size, 0.11, 7919) for size in (3, 6))
    assert failures(large, 100) < failures(small, 100) / 3


@pytest.mark.parametrize("p", [0, 1e-300, 0.5, 1])
@pytest.mark.parametrize("d", [2, 3, 32767])
@pytest.mark.parametrize("case", SMALL)
def test_any_strength_of_noise_is_decoded(case, d, p):
    model = make_model(*case[:3], p, d)
    detectors, observables = model.sample(4, seed=1)
    predictions = qudec.make_decoder("belief-cluster", model).predict_batch(detectors)
    assert predictions.shape == observables.shape
    assert ((predictions >= 0) & (predictions < d)).all()
    # At p = 1 every qubit and every outcome of these flips for certain.
    if p < 0.1 or (p, d, case[1]) == (1, 2, "phenomenological"):
        assert (predictions == observables).all()


@pytest.mark.parametrize(
    ("detectors", "message"),
    [
        (np.zeros(8, dtype=int), r"\(shots, 8\)"),
        (np.zeros((1, 7), dtype=int), r"\(shots, 8\)"),
        (np.zeros((1, 8)), "integers"),
        *((np.full((3, 8), -1, kind), "from 0 to 256") for kind in ("i1", "i2", "i4", "i8")),
        (np.full((3, 8), 257), "from 0 to 256"),
        (np.full((3, 8), 2**32), "from 0 to 256"),
    ],
)
def test_bad_detectors_get_a_clear_error(detectors, message):
    decoder = qudec.make_decoder(
        "belief-cluster", make_model("rotated", "depolarizing", 3, 0.1, 257)
    )
    with pytest.raises((TypeError, ValueError), match=message):
        decoder.predict_batch(detectors, threads=2)


def test_scaled_detectors_change_no_prediction():
    code, units = qudec.PlanarCode(5, 7), np.random.default_rng(1).integers(1, 7, 20)
    checks, logicals = code.z_checks.toarray(), code.z_logicals.toarray()
    rates = np.random.default_rng(2).uniform(0.1, 0.2, code.num_qudits)
    plain_model, scaled = (
        qudec.ErrorModel.from_check_matrix(matrix % 7, logicals, p=rates, dimension=7)
        for matrix in (checks, units[:, None] * checks)
    )
    detectors, _ = plain_model.sample(300, seed=1)
    expected = qudec.make_decoder("belief-cluster", plain_model).predict_batch(detectors)
    found = qudec.make_decoder("belief-cluster", scaled).predict_batch(detectors * units % 7)
    assert (found != expected).mean() < 0.02  # sums round differently
