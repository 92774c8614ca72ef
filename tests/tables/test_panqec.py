import gzip
import json

import pytest

from qudec.tables.importers.importing import import_points


def entry(size, p, bias, old=False):
    noise = {"r_x": 1 - bias, "r_y": 0, "r_z": bias}
    sizes = {"n": 2 * size**2, "k": 2, "d": size}
    inputs = {
        "code": {"name": "Toric2DCode", "parameters": {"L_x": size, "L_y": size, "L_z": None}}
        | sizes,
        "error_model": {"name": "PauliErrorModel", "parameters": noise},
        "decoder": {"name": "MatchingDecoder", "parameters": {"weights": None}},
        "error_rate": p,
    }
    if old:
        inputs = sizes | {"size": [size, size], "code": f"Toric {size}x{size}", "probability": p}
        inputs |= {"error_model": f"Pauli Z{bias}", "decoder": "MatchingDecoder"}
    failures = round(size + 10 * bias)
    success = [False] * failures + [True] * (50 - failures)
    return {"inputs": inputs, "results": {"n_runs": 50, "wall_time": 0.1, "success": success}}


@pytest.mark.parametrize("old", [False, True])
def test_results_give_a_series_for_each_noise_and_add_up_repeats(old):
    batch = [entry(n, p, b, old) for n in (4, 6, 8) for p in (0.1, 0.2, 0.3) for b in (0.5, 1)]
    points = import_points(gzip.compress(json.dumps([batch, batch], indent=4).encode()))
    assert set(points["decoder"]) == {"MatchingDecoder"}
    assert set(points["shots"]) == {100}
    assert points["d"].isna().all()
    offsets = (points["failures"] / 2 - points["L"]).groupby(points["options"]).agg(set)
    assert sorted(map(list, offsets)) == [[5], [10]]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ('[{"inputs": {}, "results": {"log_p": []}}]', "entry 1: results.success"),
        ('[{"inputs": ', "not valid JSON"),
        ('{"other": 1}', "no header"),
        ("[" * 50 + "]" * 50, "nested more than 20"),
        ("[" * 10**5 + "]" * 10**5, "nested more than 20"),
    ],
    ids=range(5),
)
def test_other_json_is_refused_with_the_reason(text, message):
    with pytest.raises(ValueError, match=message):
        import_points(text.encode())
