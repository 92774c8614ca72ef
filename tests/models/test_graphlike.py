import numpy as np
import pytest
from error_models import dense_faults, quiet_chances

import qudec
from qudec.models.graphlike import decompose


def faults_of(pieces):
    """Each fault as (q, generators), with the scales undone."""
    d, count = pieces.dimension, pieces.num_detectors
    unscale = [pow(int(scale), -1, d) for scale in pieces.scales]
    faults = np.split(pieces.fault_pieces, pieces.fault_starts[1:-1])
    for q, own in zip(pieces.probabilities, faults, strict=True):
        rows = []
        for piece in own:
            members = [u for u in pieces.detectors[piece] if u >= 0]
            for u, label in zip(members[:-1] or members, pieces.labels[piece], strict=False):
                row = np.append(np.zeros(count, dtype=int), pieces.effects[label].toarray())
                row[members[-1]] = -unscale[members[-1]]
                row[u] = unscale[u]
                rows.append(row % d)
        yield q, np.array(rows)


@pytest.mark.parametrize("d", [2, 3, 4])
@pytest.mark.parametrize("noise", [qudec.CircuitNoise(0.01), qudec.DepolarizingNoise(0.1)])
def test_the_pieces_of_each_fault_have_its_span(noise, d):
    model = qudec.error_model(qudec.RotatedCode(3, d), noise)
    expected = quiet_chances(dense_faults(model), d)
    assert quiet_chances(faults_of(decompose(model)), d) == pytest.approx(expected)


def test_detectors_are_scaled_until_every_piece_is_neutral():
    faults = "D0=2 L0=1", "D0=1 D1=3", "D1=4 D2=2 L0=3 | D2=1 D3=5", "D3=6"
    text = "DIMENSION 7\nDETECTORS 4\nOBSERVABLES 1\n" + "\n".join(
        f"ERROR(0.1) {f}" for f in faults
    )
    model = qudec.ErrorModel.from_text(text)
    pieces = decompose(model)
    assert sorted(pieces.sizes) == [1, 1, 2, 3]
    expected = quiet_chances(dense_faults(model), 7)
    assert quiet_chances(faults_of(pieces), 7) == pytest.approx(expected)


@pytest.mark.parametrize(
    ("d", "faults", "message"),
    [
        (3, ["D0=1 D1=1", "D1=1 D2=1", "D0=1 D2=1"], "line .: .* does not conserve charge"),
        (4, ["D0=1", "D0=2 D1=2"], "line 5: .* needs a division"),
        (6, ["D0=1 D1=3"], "line 4: .* needs a division"),
        (5, ["D0=1 D1=1 D2=1"], "line 4: this model is no graph"),
    ],
)
def test_a_fault_that_cannot_be_cut_is_named(d, faults, message):
    lines = [f"DIMENSION {d}", "DETECTORS 3", "OBSERVABLES 1", *(f"ERROR(0.1) {f}" for f in faults)]
    with pytest.raises(ValueError, match=message):
        decompose(qudec.ErrorModel.from_text("\n".join(lines)))
