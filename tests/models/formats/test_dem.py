"""stim's .dem is read as stim reads it, or refused with the line."""

import numpy as np
import pytest
import stim
from error_models import assert_same_model, stim_circuit
from hypothesis import given, settings
from hypothesis import strategies as st

from qudec import ErrorModel


def assert_read_as_stim_does(model, dem):
    expected = []
    for instruction in dem.flattened():
        if instruction.type == "error" and instruction.targets_copy():
            flipped = set()
            for target in instruction.targets_copy():
                if not target.is_separator():
                    flipped ^= {target.val + dem.num_detectors * target.is_logical_observable_id()}
            expected.append((2 * instruction.args_copy()[0], flipped))
    found = [
        (q, {target for each in generators for target, value in each.items() if value})
        for q, generators in model.faults()
    ]
    assert (model.dimension, model.num_detectors) == (2, dem.num_detectors)
    assert model.num_observables == dem.num_observables
    assert found == expected


TARGETS = st.lists(st.sampled_from(["D0", "D1", "d2", "D7", "L0", "L2"]), min_size=1, max_size=3)
INSTRUCTIONS = st.one_of(
    st.builds(
        "{}({}) {}".format,
        st.sampled_from(["error", "ERROR", "error[a#b{(]", "\terror[]"]),
        st.sampled_from(["0", "1", "0.125", " 1e-3 ", ".5"]),
        st.lists(TARGETS.map(" ".join), max_size=3).map(" ^ ".join),
    ),
    st.builds("shift_detectors{} {}".format, st.sampled_from(["", "(1, -2.5)"]), st.integers(0, 3)),
    st.sampled_from(["detector(1,2) D9", "detector D1 # }", "logical_observable[x] L3", "", "# a"]),
)
PROGRAMS = st.recursive(
    st.lists(INSTRUCTIONS, max_size=4).map("\n".join),
    lambda inner: st.builds(
        "{}\nrepeat {} {{\n{}\n}}\n{}".format, inner, st.integers(0, 3), inner, inner
    ),
    max_leaves=7,
).map("detector D0\n{}".format)


@settings(max_examples=150)
@given(PROGRAMS)
def test_any_model_is_read_as_stim_reads_it(text):
    assert_read_as_stim_does(ErrorModel.from_text(text), stim.DetectorErrorModel(text))


@settings(max_examples=400)
@given(st.integers(0, 90), st.integers(0, 3), st.text("DL019^{}[]()#=|.,-e \n\t", max_size=3))
def test_a_damaged_model_is_refused_or_read_as_stim_reads_it(start, cut, insert):
    whole = "error(0.1) D0 L0 ^ D1\nrepeat 2 {\nerror[t](0.25) D1 D2\nshift_detectors(1) 1\n}\n"
    whole += "detector D3"
    text = whole[:start] + insert + whole[start + cut :]
    try:
        model = ErrorModel.from_text(text)
        # stim 1.16 takes all the memory there is if a text ends inside a tag.
        dem = stim.DetectorErrorModel(text + "\n")
    except (ValueError, IndexError):
        return
    assert_read_as_stim_does(model, dem)


@pytest.mark.parametrize("task", ["surface_code:unrotated_memory_x", "repetition_code:memory"])
def test_a_circuit_keeps_its_loops_and_its_decomposition_changes_no_fault(task):
    circuit = stim_circuit(task, 3, 0.01, rounds=12)
    dem = circuit.detector_error_model(decompose_errors=True)
    assert "repeat" in str(dem)
    model = ErrorModel.from_stim(circuit)
    assert_read_as_stim_does(model, dem)
    assert_same_model(model, ErrorModel.from_stim(circuit.detector_error_model()))


def test_an_error_flips_its_targets_with_its_own_probability():
    model = ErrorModel.from_text("error(0.2) D0\nerror(1) D1 L0\nerror(0) D2\nerror(0.9) D3")
    detectors, observables = model.sample(20_000, seed=1)
    assert detectors.mean(axis=0) == pytest.approx([0.2, 1, 0, 0.9], abs=0.012)
    assert np.all(observables == 1)
    assert not detectors[:, 2].any()


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("error(1.5) D0", "line 2: the probability must be"),
        ("error(nan) D0", "line 2: the probability must be"),
        ("error(0,1) D0", "line 2: the probability must be"),
        ("error D0", "line 2: the probability must be"),
        ("error(0.1) D0 ^", r"line 2: each \^"),
        ("error(0.1) D0 ^ ^ D1", r"line 2: each \^"),
        ("error(0.1) D-1", "line 2: 'D-1' is no target"),
        ("error(0.1) D٣", "line 2: .* is no target"),
        ("error(0.1) D0 error(0.1) D1", "line 2: .* is no target"),
        ("ERROR(0.1) D0=1", "line 2: .* must start with its DIMENSION"),
        ("detector(a) D0", "line 2: coordinates"),
        ("detector L0", "line 2: detector takes"),
        ("shift_detectors -1", "line 2: shift_detectors takes"),
        ("repeat 2 {\nerror(0.1) D0", "line 2: this repeat has no closing"),
        ("repeat 2\n{", "line 2: write repeat 5 {"),
        ("\n}", "line 3: this } closes no repeat"),
        ("error(0.1) D0 {\n}", "line 2: only repeat"),
        ("QUBIT_COORDS(1, 1) 1", "line 2: unknown instruction .*from_stim"),
    ],
)
def test_a_mistake_is_refused_with_its_line(text, message):
    with pytest.raises(ValueError, match=message):
        ErrorModel.from_text("# a model\n" + text)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("repeat 1000 {\n" * 9 + "error(0.1) D0\n" + "}\n" * 9, "line 10: .* faults .* limit"),
        ("repeat 1 {\n" * 10**5, "line 33: .* levels of repeat"),
        ("repeat 9000000 {\nerror(0.1) D0 D1 D2 D3 D4 D5\n}", "line 2: .* targets"),
        ("repeat 99999999999 {\ndetector D0\nshift_detectors 1\n}", "line 4: .* detectors"),
        ("shift_detectors 4294967296\nerror(0.1) D0", "line 2: .* detectors"),
        ("error(0.1) D4294967296", "line 1: .* detectors"),
        ("error(0.1) L4294967296", "line 1: .* observables"),
        ("error(0.1) D" + "9" * 10**6, "line 1: .* is no target"),
        ("repeat " + "9" * 10**6 + " {", "line 1: .* up to 20 digits"),
        ("error(0.1) " + "D0 ^ " * 200 + "D0", "line 1: .* parts"),
    ],
    ids=range(10),
)
def test_a_model_past_a_limit_is_refused_in_few_words(text, message):
    with pytest.raises(ValueError, match=message) as refusal:
        ErrorModel.from_text(text)
    assert len(str(refusal.value)) < 200


@pytest.mark.parametrize(
    "loop",
    [
        "repeat 99999999999999999 {\nshift_detectors 7\n}",
        "repeat 0 {\nrepeat 99999999999999999 {\nerror(0.1) D5\n}\n}",
    ],
)
def test_a_long_loop_that_adds_no_fault_is_not_unrolled(loop):
    model = ErrorModel.from_text("error(0.1) D0\n" + loop)
    assert (model.num_faults, model.num_detectors) == (1, 1)
