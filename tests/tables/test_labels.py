import csv
import io
import json

import pytest

from qudec.tables.importers.importing import import_points

SIZES, RATES = (3, 5, 7, 9), (0.01, 0.02, 0.03)


def read(*experiments, sizes=None, **options):
    """Each experiment gives a point's metadata, and fails 100 times more than the one before."""
    stream = io.StringIO()
    writer = csv.writer(stream)
    writer.writerow(["shots", "errors", "json_metadata"])
    for number, metadata in enumerate(experiments, start=1):
        for d in sizes[number - 1] if sizes else SIZES:
            for p in RATES:
                writer.writerow([1000, 100 * number, json.dumps({"d": d, "p": p} | metadata(d, p))])
    return import_points(stream.getvalue().encode(), **options)


def failures_by_series(points):
    return sorted(sorted(set(series)) for _, series in points.groupby("options")["failures"])


FOLLOWERS = {
    "qubits": lambda d, p: {"q": 2 * d * d - 1, "anything": d**3 + 1},
    "floor": lambda d, p: {"rounds": max(d, 7)},
    "halves": lambda d, p: {"tiles": d // 3},
    "text": lambda d, p: {"name": f"toric {d}x{d}"},
    "list": lambda d, p: {"shape": [d, 2 * d]},
    "p": lambda d, p: {"idle": p * p / 10},
    "point": lambda d, p: {"path": f"d={d},p={p}.stim", "weight": d * d * p},
}


@pytest.mark.parametrize("name", FOLLOWERS)
def test_a_key_that_follows_the_size_or_p_never_splits_a_series(name):
    follower = FOLLOWERS[name]
    assert set(read(follower)["options"]) == {"{}"}
    both = read(*(lambda d, p, n=n: follower(d, p) | {"noise": n} for n in ("a", "b")))
    assert set(both["options"]) == {'{"noise":"a"}', '{"noise":"b"}'}


@pytest.mark.parametrize(
    ("first", "second"),
    [
        (lambda d, p: {"rounds": d}, lambda d, p: {"rounds": 3 * d}),
        (lambda d, p: {"rounds": d}, lambda d, p: {"rounds": 6}),
        (lambda d, p: {"rounds": d + 1}, lambda d, p: {"rounds": d + 3}),
        (lambda d, p: {"sites": d * d}, lambda d, p: {"sites": 2 * d * d - 1}),
        (lambda d, p: {"flip": p}, lambda d, p: {"flip": 2 * p}),
        (lambda d, p: {"bias": 3}, lambda d, p: {"bias": 5}),
        (lambda d, p: {"f": f"x_{d}_{p}"}, lambda d, p: {"f": f"z_{d}_{p}"}),
        (lambda d, p: {"f": f"eta10_d{d}"}, lambda d, p: {"f": f"eta30_d{d}"}),
        (lambda d, p: {}, lambda d, p: {"leak": True}),
    ],
)
def test_two_laws_of_one_key_are_two_experiments(first, second):
    points = read(first, second)
    assert failures_by_series(points) == [[100], [200]]
    assert len(points) == 2 * len(SIZES) * len(RATES)


def test_a_law_is_named_in_the_options():
    points = read(lambda d, p: {"rounds": d}, lambda d, p: {"rounds": 3 * d})
    assert set(points["options"]) == {'{"rounds":"L"}', '{"rounds":"3L"}'}
    assert set(points["rounds"] / points["L"]) == {1, 3}


@pytest.mark.parametrize("values", [("a", "b"), (10, 100), ("model1", "model2")])
def test_experiments_on_different_sizes_stay_apart(values):
    experiments = [lambda d, p, value=value: {"noise": value} for value in values]
    assert failures_by_series(read(*experiments, sizes=[(3, 5), (7, 9)])) == [[100], [200]]


def test_ignoring_the_key_of_an_experiment_marks_the_conflict():
    points = read(lambda d, p: {"noise": "a"}, lambda d, p: {"noise": "b"}, ignore=["noise"])
    assert points["conflict"].str.contains("differ far beyond noise").all()


def test_no_advice_pools_experiments_that_only_a_serial_number_tells_apart():
    serials = iter(range(1000))

    def tagged(d, p):
        return {"job": "".join("abcdefghij"[int(digit)] for digit in str(next(serials)))}

    assert len(set(read(tagged, tagged)["options"])) == 2 * len(SIZES) * len(RATES)
