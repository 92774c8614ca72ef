"""Check matrices in the forms in which people publish them."""

import gzip

import numpy as np
import pytest
import scipy.io
import scipy.sparse
from hypothesis import given
from hypothesis import strategies as st

from qudec.models.formats.matrix_files import read_matrix

HAMMING = np.array([[1, 1, 1, 1, 0, 0, 0], [0, 1, 1, 0, 1, 1, 0], [0, 0, 1, 1, 0, 1, 1]])
ALIST = (
    "7 3\n3 4\n1 2 3 2 1 2 1\n4 4 4\n1 0 0\n1 2 0\n1 2 3\n1 3 0\n2 0 0\n2 3 0\n3 0 0\n"
    "1 2 3 4\n2 3 5 6\n3 4 6 7\n"
)
MARKET = "%%MatrixMarket matrix coordinate integer general\n% Field: {}\n1 2 1\n1 2 1\n"


def read(path, kind="x", d=2):
    return scipy.sparse.csr_matrix(read_matrix(path, kind, d)).toarray()


def test_each_form_gives_the_same_matrix(tmp_path):
    scipy.io.mmwrite(tmp_path / "sparse.mtx", scipy.sparse.coo_matrix(HAMMING))
    scipy.io.mmwrite(tmp_path / "dense.mtx", HAMMING * 1.0)
    scipy.sparse.save_npz(tmp_path / "sparse.npz", scipy.sparse.csr_matrix(HAMMING))
    np.savez(tmp_path / "dense.npz", checks=HAMMING)
    np.savez(tmp_path / "both.npz", Hx=HAMMING, Hz=1 - HAMMING, lx=HAMMING[:1])
    np.save(tmp_path / "h.npy", HAMMING.astype(bool))
    np.savetxt(tmp_path / "h.txt", HAMMING, header="the checks")
    for name, between in {"h.csv": ",", "semicolons.csv": ";", "h.tsv": "\t", "bits": ""}.items():
        np.savetxt(tmp_path / name, HAMMING, "%d", between)
    texts = {"h.alist": ALIST, "bare.alist": ALIST.replace(" 0", ""), "printed": str(HAMMING)}
    for name, text in (texts | {"h.json": str(HAMMING.tolist())}).items():
        (tmp_path / name).write_text(text)
    for name in "sparse.mtx", "h.csv", "h.alist":
        text = (tmp_path / name).read_text()
        (tmp_path / f"{name}.gz").write_bytes(gzip.compress(text.encode()))
        (tmp_path / f"windows-{name}").write_text(text, "utf-16", newline="\r\n")
    for path in tmp_path.iterdir():
        assert np.array_equal(read(path), HAMMING), path.name
    assert np.array_equal(read(tmp_path / "both.npz", "z"), 1 - HAMMING)


@pytest.mark.parametrize("field", ["GF(5)", "GF(5^1)", "gf(5) with a remark"])
def test_a_file_may_name_its_own_field(tmp_path, field):
    (tmp_path / "h.mtx").write_text(MARKET.format(field))
    assert read(tmp_path / "h.mtx", d=5).tolist() == [[0, 1]]


@pytest.mark.parametrize(
    ("name", "text", "cause"),
    [
        ("h.mtx", MARKET.format("GF(2^2) PrimitiveP(x): x^2+x+1"), "names the field"),
        ("h.mtx", MARKET.format("GF(23)"), "names the field"),
        ("h.csv", "a,b\n1,1\n", "no header"),
        ("h.csv", "0,1,2\n1,1,0\n", "numbers the columns"),
        ("h.csv", "1,1,0\n1,1\n", "one check a line"),
        ("h.csv", "", "empty"),
        ("h.csv", "1,,1\n,1,1\n", "line 1 has an empty cell"),
        ("h.csv", "#N/A,1,1\n0,1,1\n", "#N/A"),
        ("h.alist", ALIST[:-3], "lengths"),
        ("h.alist", ALIST.replace("3 4 6 7", "3 4 5 7"), "different matrices"),
        ("h.mtx.gz", "1 1", "gzip"),
    ],
)
def test_a_mistake_is_named(tmp_path, name, text, cause):
    (tmp_path / name).write_text(text)
    with pytest.raises(ValueError, match=f"{name}.*{cause}"):
        read_matrix(tmp_path / name, "x", 2)


def test_no_pickle_is_loaded(tmp_path):
    np.save(tmp_path / "h.npy", np.array([{}], dtype=object))
    with pytest.raises(ValueError, match="pickle"):
        read_matrix(tmp_path / "h.npy", "x", 2)


@given(st.lists(st.integers(-1, 4) | st.just(2**62), max_size=14))
def test_any_numbers_in_an_alist_give_a_matrix_or_a_message(tmp_path_factory, numbers):
    path = tmp_path_factory.getbasetemp() / "h.alist"
    path.write_text(" ".join(map(str, numbers)))
    try:
        assert read_matrix(path, "x", 2).shape == (numbers[1], numbers[0])
    except ValueError as error:
        assert "h.alist" in str(error)  # noqa: PT017
