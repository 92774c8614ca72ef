"""Biased, shift, Pauli and decoherence noise, erasure, the X memory and the XZZX code."""

from collections import Counter
from itertools import product

import numpy as np
import pytest
import stim
from error_models import assert_same_model, dense_faults, distribution
from plain import memory_circuit as plain
from scipy.linalg import expm

import qudec
from qudec.models.formats.dem_writer import dem_lines
from qudec.models.registry import hashing_bound
from qudec.models.setting import Setting
from qudec.sampling.model_sources import BuiltIn

# From an independent implementation: d, basis, L, p and the share of detectors that are not 0.
LIT_SHARES = [
    (2, "x", 7, 0.003, 0.069305),
    (2, "z", 7, 0.005, 0.106405),
    (3, "x", 7, 0.0022, 0.107402),
    (3, "z", 5, 0.004, 0.162607),
    (4, "x", 5, 0.0015, 0.113534),
    (5, "x", 5, 0.001, 0.111436),
    (5, "z", 5, 0.003, 0.258081),
    (7, "z", 5, 0.0025, 0.334162),
]


@pytest.mark.parametrize(("d", "basis", "size", "p", "share"), LIT_SHARES)
def test_decoherence_lights_as_many_detectors_as_elsewhere(d, basis, size, p, share):
    model = qudec.error_model(qudec.RotatedCode(size, d), qudec.DecoherenceNoise(p, basis=basis))
    assert model.lit_shares().mean() == pytest.approx(share, abs=1e-6)


def twirled(channel, d):
    """The chance of each X^a Z^b, from a matrix that acts on flattened density matrices."""
    shift, clock = np.roll(np.eye(d), 1, axis=0), np.diag(np.exp(2j * np.pi * np.arange(d) / d))
    chances = np.zeros((d, d))
    for a, b in product(range(d), repeat=2):
        pauli = np.linalg.matrix_power(shift, a) @ np.linalg.matrix_power(clock, b)
        chances[a, b] = np.trace(np.kron(pauli, pauli.conj()).conj().T @ channel).real / d**2
    return chances


@pytest.mark.parametrize(("d", "ratio"), [(2, 1), (3, 0.5), (4, 0), (5, 2), (7, 1)])
@pytest.mark.parametrize("p", [1e-4, 0.3])
def test_a_step_is_the_master_equation_twirled_all_the_time(d, ratio, p):
    lower, one = np.diag(np.sqrt(np.arange(1, d)), 1), np.eye(d)
    lindblad = 0
    for jump in np.sqrt(p) * lower, np.sqrt(2 * p * ratio) * lower.T @ lower:
        loss = jump.T @ jump
        lindblad += np.kron(jump, jump) - (np.kron(loss, one) + np.kron(one, loss)) / 2
    moment = twirled(expm(lindblad / 2**22), d)
    whole = np.fft.ifft2(np.fft.fft2(moment / moment.sum()) ** 2**22).real
    chances = qudec.DecoherenceNoise(p, dephasing_ratio=ratio).step_chances(d)
    assert chances == pytest.approx(whole, rel=1e-4, abs=1e-9)
    if p < 0.01:  # twirling once in a step is the same to first order
        assert chances == pytest.approx(twirled(expm(lindblad), d), rel=0.01, abs=(p * d) ** 2 * 4)


@pytest.mark.parametrize("basis", "zx")
@pytest.mark.parametrize("code", [qudec.PlanarCode(2, 5), qudec.ColourCode(3, 3)])
def test_decoherence_strikes_where_a_plain_circuit_says(code, basis):
    noise = qudec.DecoherenceNoise(0.01, rounds=2, basis=basis)
    model, d = qudec.error_model(code, noise), code.dimension
    expected = [np.array(rows) % d for rows in plain.step_generators(code, 2, basis)]
    expected = [rows for rows in expected if rows.any()]
    step = noise.step_chances(d)
    for (q, rows), own, both in zip(dense_faults(model), model.table_of, expected, strict=True):
        assert rows.tolist() == both[both.any(axis=1)].tolist()
        seen = step.sum(axis=tuple(np.flatnonzero(~both.any(axis=1))))
        assert (q * model.tables[own]).ravel()[1:] == pytest.approx(seen.ravel()[1:])


@pytest.mark.parametrize("basis", "zx")
def test_the_circuits_basis_and_ratios_are_stims(basis):
    circuit = stim.Circuit.generated(
        f"surface_code:rotated_memory_{basis}",
        distance=3,
        rounds=3,
        after_clifford_depolarization=0.01,
        before_measure_flip_probability=0.05,
        after_reset_flip_probability=0.02,
        before_round_data_depolarization=0.03,
    )
    circuit = stim.Circuit(str(circuit).replace("DEPOLARIZE1(0.01)", "DEPOLARIZE1(0.001)"))
    ratios = {"measurement_ratio": 5, "reset_ratio": 2, "single_ratio": 0.1, "data_ratio": 3}
    model = qudec.error_model(
        qudec.RotatedCode(3, 2), qudec.CircuitNoise(0.01, basis=basis, **ratios)
    )
    written = qudec.ErrorModel.from_text("".join(dem_lines(model)))
    assert_same_model(written, qudec.ErrorModel.from_stim(circuit))


def qudit_chances(noise, d):
    """Of each error on the middle qudit."""
    model = qudec.error_model(qudec.RotatedCode(3, d), noise)
    table = noise.error_table(d)
    assert (model.tables[model.table_of[4]] == table).all()
    return model.probabilities[4] * table


def test_the_channels_with_tables_are_as_defined():
    biased = qudit_chances(qudec.BiasedNoise(0.1, bias=9), 3)
    assert biased.ravel() == pytest.approx([0, 0.045, 0.045, *[0.01 / 6] * 6])
    assert qudit_chances(qudec.BiasedNoise(0.1, bias=np.inf), 3)[0] == pytest.approx(
        [0, 0.05, 0.05]
    )
    assert qudit_chances(qudec.ShiftNoise(0.1), 5) == pytest.approx([0, 0.05, 0, 0, 0.05])
    assert qudit_chances(qudec.ShiftNoise(0.1), 2) == pytest.approx([0, 0.1])
    for noise in (
        qudec.PauliNoise([[7, 1], [3, 0]], p=0.4),
        qudec.PauliNoise([[0.6, 0.1], [0.3, 0]]),
    ):
        assert qudit_chances(noise, 2).ravel() == pytest.approx([0, 0.1, 0.3, 0])


def test_a_bias_of_one_over_d_is_depolarizing_noise_on_either_code():
    uniform = qudec.error_model(qudec.RotatedCode(2, 3), qudec.DepolarizingNoise(0.2))
    for code in qudec.RotatedCode(2, 3), qudec.XZZXCode(2, 3):
        biased = qudec.error_model(code, qudec.BiasedNoise(0.2, bias=1 / 3))
        assert distribution(biased) == pytest.approx(distribution(uniform))


def test_z_errors_on_the_xzzx_code_form_strings_along_one_diagonal():
    code = qudec.XZZXCode(5, 3)
    model = qudec.error_model(code, qudec.PauliNoise([[0, 1, 0], [0, 0, 0], [0, 0, 0]], p=0.3))
    places = np.concatenate([code.z_places, code.x_places])
    lit = [np.flatnonzero(rows[1, :-2]) for _, rows in dense_faults(model)]
    steps = {np.prod(np.subtract(*places[ends])) for ends in lit if len(ends) == 2}
    assert steps in ({4}, {-4})
    only_x = qudec.error_model(code, qudec.IndependentNoise(0.1))
    assert [rows[0].tolist() for _, rows in dense_faults(only_x)] == [
        rows[0].tolist() for _, rows in dense_faults(model)
    ]


@pytest.mark.parametrize(
    ("table", "message"),
    [
        ([[0, -0.1], [0.1, 0]], r"not negative; the entry \[0, 1\]"),
        ([[0, np.nan], [0.1, 0]], "finite"),
        ([], "empty"),
        ([[0, 0], [0, 0]], "empty"),
        ([[1, 0], [0, 0]], "empty"),
        (3, "d rows of d chances"),
        ([0.9, 0.1], "d rows of d chances"),
        ([[0.8, 0.1, 0], [0.1, 0, 0]], "d rows of d chances"),
        ([[0.9, 0.1], [0]], "same length"),
        ([["a", "b"], ["c", "d"]], "real numbers"),
        ([[0.5, 0.1], [0.1, 0.1]], "add up to 0.8"),
        (np.full((33, 33), 33**-2), "limited to dimension 32"),
        (np.full((3, 3), 1 / 9), "is 3 × 3, but the dimension is 2"),
    ],
)
def test_a_bad_table_gets_a_clear_error(table, message):
    with pytest.raises((ValueError, TypeError), match=message):
        qudec.error_model(qudec.RotatedCode(3, 2), qudec.PauliNoise(table))


@pytest.mark.parametrize(
    ("noise", "message"),
    [
        (lambda: qudec.BiasedNoise(0.1, bias=-1), "bias must be finite and at least 0"),
        (lambda: qudec.CircuitNoise(0.1, basis="y"), "basis must be z or x"),
        (lambda: qudec.CircuitNoise(0.1, reset_ratio=11), "p·reset_ratio is a probability"),
        (lambda: qudec.IndependentNoise(0.1, erasure=98), "erasure must be from 0 to 1"),
        (lambda: qudec.DecoherenceNoise(0.1, erasure=0.5), "erases nothing"),
        (lambda: qudec.DecoherenceNoise(0.1), "limited to dimension 32"),
        (lambda: qudec.ShiftNoise(0.1), "limited to dimension 32"),
    ],
)
def test_a_bad_option_gets_a_clear_error(noise, message):
    with pytest.raises(ValueError, match=message):
        Setting(qudec.RotatedCode(3, 37), noise())


@pytest.mark.parametrize(
    "code", [qudec.ToricCode(3, 3), qudec.XZZXCode(3, 3), qudec.ColourCode(3, 3)]
)
@pytest.mark.parametrize("kind", ["Independent", "Depolarizing", "Phenomenological", "Circuit"])
def test_erasure_adds_a_herald_for_each_channel_after_the_other_detectors(code, kind):
    make = getattr(qudec, f"{kind}Noise")
    setting = Setting(code, make(0.04, erasure=0.75))
    model, rest = setting.model, qudec.error_model(code, make(0.01))
    heralds = np.arange(rest.num_detectors, setting.num_detectors)
    assert model.heralds[model.heralds >= 0].tolist() == heralds.tolist()
    assert model.lit_shares()[heralds] == pytest.approx(0.03)

    def faults(own, heralded, without=()):
        return Counter(
            (round(q, 12) * (not heralded), np.delete(rows, without, axis=1).tobytes())
            for (q, rows), herald in zip(dense_faults(own), own.heralds, strict=True)
            if (herald >= 0) == heralded and len(rows)
        )

    assert faults(model, False, heralds) == faults(rest, False, heralds[:0])
    assert {rows for _, rows in faults(model, True, heralds)} == {
        r for _, r in faults(rest, False, heralds[:0])
    }


def test_the_torus_with_erasure_leaves_its_own_sampler_and_decoders():
    code, noise = qudec.ToricCode(4, 3), qudec.IndependentNoise(0.3, erasure=1)
    assert qudec.error_model(code, noise).sample(500, 1)[0][:, 16:].mean() == pytest.approx(
        0.3, abs=0.02
    )
    with pytest.raises(ValueError, match="independent noise and erasure"):
        qudec.make_decoder("hdrg", code, noise)
    with pytest.raises(ValueError, match="error_model"):
        noise.sample(code, 1)


def test_the_hashing_bound_is_that_of_the_rows_own_channel():
    assert hashing_bound("independent", {}, 3) == qudec.hashing_threshold(3)
    assert hashing_bound("independent", {"erasure": 1}, 5) == pytest.approx(0.5)
    assert hashing_bound("biased", {"bias": 0.5}, 2) == pytest.approx(0.18929, abs=1e-5)
    assert hashing_bound("biased", {"bias": "inf"}, 3) == pytest.approx(2 / 3, abs=1e-4)
    assert hashing_bound("shift", {}, 11) is None
    assert hashing_bound("independent", {}, 2, "xzzx") is None
    assert hashing_bound("circuit", {}, 2) is None


def test_a_pilot_looks_for_a_threshold_only_below_the_most_disorder():
    assert qudec.BiasedNoise(0, bias=30).noisiest_p(2) == 0.5
    assert qudec.ShiftNoise(0).noisiest_p(7) == pytest.approx(2 / 3)
    assert qudec.IndependentNoise(0, erasure=1).noisiest_p(2) == 0.95
    assert qudec.CircuitNoise(0, reset_ratio=2).noisiest_p(4) == 0.375


def test_new_options_at_their_defaults_move_no_shard():
    noise = {"name": "circuit", "basis": "Z", "erasure": 0, "reset_ratio": 1, "data_ratio": 1.0}
    assert BuiltIn.create("rotated", noise).noise_options_json == '{"rounds":"L"}'
    assert BuiltIn.create(noise={"name": "independent", "erasure": 0}).is_toric_code_capacity
    assert not BuiltIn.create(noise={"name": "independent", "erasure": 1}).is_toric_code_capacity
