import gzip

import numpy as np
import pytest
from scipy import sparse
from scipy.io import mmwrite, savemat

from igkt_gui.errors import IgktError
from igkt_gui.files.matrices import read_array, read_matrix, text_findings
from tests.files.samples import GREY, SPARSE, write_mat73

same = np.testing.assert_array_equal


@pytest.mark.parametrize("layout", ["csr", "csc", "coo", "bsr", "dia"])
def test_sparse_npz(tmp_path, layout):
    sparse.save_npz(tmp_path / "a.npz", SPARSE.asformat(layout))
    same(read_matrix(str(tmp_path / "a.npz")).toarray(), SPARSE.toarray())


def test_matrix_market_and_npy(tmp_path):
    mmwrite(tmp_path / "a.mtx", SPARSE)
    (tmp_path / "ä.MTX.GZ").write_bytes(gzip.compress((tmp_path / "a.mtx").read_bytes()))
    for name in ("a.mtx", "ä.MTX.GZ"):
        same(read_matrix(str(tmp_path / name)).toarray(), SPARSE.toarray())
    mmwrite(tmp_path / "b.mtx", GREY[:, :1] * 1.0)
    same(read_array(str(tmp_path / "b.mtx")), GREY[:, 0])
    np.save(tmp_path / "a.npy", GREY)
    same(read_matrix(str(tmp_path / "a.npy")), GREY.astype(float), strict=True)


@pytest.mark.parametrize("write", [savemat, write_mat73])
def test_the_usual_names_come_first_then_the_largest(tmp_path, write):
    path = tmp_path / "a.mat"
    write(path, {"A": SPARSE, "big": np.ones((30, 30)), "b": np.arange(12.0), "x": np.ones(17)})
    same(read_matrix(str(path)).toarray(), SPARSE.toarray())
    assert read_matrix(f"{path}::big").shape == (30, 30)
    same(read_array(str(path)), range(12))
    write(path, {"T": 293.0, "small": np.ones((2, 2)), "K": GREY, "g": np.arange(12.0)})
    same(read_matrix(str(path)), GREY)
    same(read_array(str(path)), range(12))


def test_a_vector_in_text(tmp_path):
    (tmp_path / "b.txt").write_text("b\n0,5\n1,5\n")
    same(read_array(str(tmp_path / "b.txt")), [0.5, 1.5])


@pytest.mark.parametrize(("field", "value"), [("indices", 10**9), ("indices", -1), ("indptr", 10**9), ("indptr", 0)])
def test_damaged_indices_are_refused(tmp_path, field, value):
    damaged = SPARSE.copy()
    getattr(damaged, field)[5] = value
    sparse.save_npz(tmp_path / "a.npz", damaged)
    write_mat73(tmp_path / "b.mat", {"A": damaged})
    savemat(tmp_path / "a.mat", {"A": SPARSE})
    sound, faulty = (getattr(matrix, field).astype("<i4").tobytes() for matrix in (SPARSE, damaged))
    (tmp_path / "a.mat").write_bytes((tmp_path / "a.mat").read_bytes().replace(sound, faulty))
    (tmp_path / "a.mtx").write_text("%%MatrixMarket matrix coordinate real general\n2 2 1\n9 1 2x")
    for path in tmp_path.iterdir():
        with pytest.raises(IgktError, match="damaged"):
            read_matrix(str(path))


@pytest.mark.parametrize(
    ("array", "words"), [(np.ones(4), "no matrix"), (GREY * np.nan, "NaN"), (GREY * 1j, "complex")]
)
def test_arrays_that_are_no_operator(tmp_path, array, words):
    np.save(tmp_path / "a.npy", array)
    with pytest.raises(IgktError, match=words):
        read_matrix(str(tmp_path / "a.npy"))


def test_two_columns_of_whole_numbers_are_read_as_convert_reads_them(igkt, tmp_path):
    (tmp_path / "T.csv").write_text("2,0\n1,1\n0,3\n")
    (tmp_path / "y.csv").write_text("6\n7\n12\n")
    igkt("matrix", "y.csv", "--matrix", "T.csv", "--alpha", 1e-9, "-o", "x.npy")
    np.testing.assert_allclose(np.load("x.npy").ravel(), [3, 4], rtol=1e-4)
    assert "read as two numbers" in igkt("convert", "T.csv", "-o", "T.npy")["warnings"][0]
    same(np.load("T.npy"), read_matrix("T.csv"))


@pytest.mark.parametrize(("size", "values", "words"), [(2, [1.5, 3.2], "one number"), (4, [[1, 5], [3, 2]], "two")])
def test_the_size_wanted_settles_what_a_comma_is(tmp_path, size, values, words):
    (path := tmp_path / "y.csv").write_text("1,5\n3,2\n")
    same(found := read_array(str(path), size), values)
    assert f"read as {words}" in text_findings(str(path), found)[0].sentence
