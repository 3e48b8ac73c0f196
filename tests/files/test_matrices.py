"""Matrix Market, MAT, npz and GraphML."""

import gzip
import io
import zipfile

import h5py
import networkx as nx
import numpy as np
import pytest
from scipy import sparse
from scipy.io import savemat

from enforce_centrality import InputError, read_network

MATRIX = np.array([[0, 1.5, 0], [0, 0, 2], [3, 0, 0]])
BANNER = "%%MatrixMarket matrix coordinate real general\n"


def market(tmp_path, text):
    (tmp_path / "a.mtx").write_text(text)
    return read_network(tmp_path / "a.mtx")


def save_hdf5(path, name, value):
    with h5py.File(path, "w", userblock_size=512) as file:
        if sparse.issparse(value):
            group = file.create_group(name)
            group.attrs["MATLAB_sparse"] = value.shape[0]
            group.update(
                data=value.data, ir=value.indices.astype("u8"), jc=value.indptr.astype("u8")
            )
        else:
            file[name] = value.T
    with path.open("r+b") as file:
        file.write(b"MATLAB 7.3 MAT-file")


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        (BANNER + "% note\n\n3 3 3\n1 2 1.5\n2 3 2\n3 1 3e0", MATRIX),
        (BANNER[1:] + "3 3 3\r\n1 2 1.5\r\n2 3 2\r\n3 1 3\r\n\r\n", MATRIX),
        ("%%MatrixMarket matrix array real general\n3 3\n0\n0\n3\n1.5\n0\n0\n0\n2\n0\n", MATRIX),
        ("%%MatrixMarket matrix coordinate pattern symmetric\n2 2 2\n2 1\n2 2\n", [[0, 1], [1, 1]]),
        (
            "%%MatrixMarket matrix coordinate integer symmetric\n2 2 2\n2 1 4\n1 2 4\n",
            [[0, 4], [4, 0]],
        ),
    ],
)
def test_matrix_market(tmp_path, text, expected):
    network = market(tmp_path, text)
    assert np.array_equal(network.matrix.toarray(), expected)
    assert network.labels[0] == "1"
    assert network.directed == ("general" in text)


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        (BANNER + "3 3 3\n1 2 1\n2 3 1\n", "truncated: it declares 3 entries and has 2"),
        (BANNER + "3 3 1\n1 2 1\n2 3 1\n", "Too many lines"),
        (BANNER + "3 3 1\n% note\n1 2 1,5\n", "line 4: '1 2 1,5'"),
        (BANNER + "3 3 1\n0 2 1\n", "Line 3"),
        (BANNER + "3 3 1\n1 2 -1\n", "'1' → '2' is negative"),
        (BANNER + "3 4 1\n1 2 1\n", "not square"),
        (BANNER + "900000000000 900000000000 1\n1 2 1\n", "nodes, above the limit"),
        (BANNER + "3 3 900000000000\n1 2 1\n", "entries, above the limit"),
        (BANNER.replace("real", "complex") + "1 1 1\n1 1 1 1\n", "complex"),
        ("3 3 1\n1 2 1\n", "not a banner"),
    ],
)
def test_bad_matrix_market(tmp_path, text, cause):
    with pytest.raises(InputError, match=f"a.mtx: .*{cause}"):
        market(tmp_path, text)


@pytest.mark.parametrize(
    ("name", "save"),
    [
        (
            "a.mat",
            lambda path: savemat(path, {"Problem": {"A": sparse.csc_array(MATRIX), "id": 1}}),
        ),
        ("a.mat", lambda path: savemat(path, {"W": MATRIX, "xy": np.ones((3, 2)), "n": 3})),
        ("a.mat", lambda path: save_hdf5(path, "Problem/A", sparse.csc_array(MATRIX))),
        ("a.mat", lambda path: save_hdf5(path, "W", MATRIX)),
        ("a.npz", lambda path: sparse.save_npz(path, sparse.csr_array(MATRIX))),
        ("a.npz", lambda path: np.savez(path, MATRIX)),
    ],
)
def test_binary_files_whole_gzipped_and_cut(tmp_path, name, save):
    save(path := tmp_path / name)
    whole = path.read_bytes()
    (packed := tmp_path / f"{name}.gz").write_bytes(gzip.compress(whole))
    for network in map(read_network, (path, packed)):
        assert np.array_equal(network.matrix.toarray(), MATRIX)
        assert network.labels == (("1", "2", "3") if name == "a.mat" else ("0", "1", "2"))
    path.write_bytes(whole[:-20])
    with pytest.raises(InputError, match=name):
        read_network(path)


def test_two_matrices_in_one_file_are_not_guessed_between(tmp_path):
    savemat(tmp_path / "a.mat", {"W": MATRIX, "L": MATRIX})
    with pytest.raises(InputError, match="any of W, L"):
        read_network(tmp_path / "a.mat")


def test_an_npz_header_that_claims_too_much(tmp_path):
    header = io.BytesIO()
    claim = {"descr": "<f8", "fortran_order": False, "shape": (10**6, 10**6)}
    np.lib.format.write_array_header_1_0(header, claim)
    with zipfile.ZipFile(tmp_path / "a.npz", "w") as archive:
        archive.writestr("A.npy", header.getvalue())
    with pytest.raises(InputError, match="above the limit"):
        read_network(tmp_path / "a.npz")


def test_graphml_with_another_case_and_a_default(tmp_path):
    graph = nx.Graph([("007", "b", {"Weight": 2.0}), ("b", "c")], edge_default={"Weight": 5.0})
    nx.write_graphml(graph, tmp_path / "a.graphml")
    network = read_network(tmp_path / "a.graphml")
    assert (network.labels, network.directed) == (("007", "b", "c"), False)
    assert network.matrix.toarray().tolist() == [[0, 2, 0], [2, 0, 5], [0, 5, 0]]


@pytest.mark.parametrize("name", ["All Saints", "Sum 41"])
def test_a_hub_whose_name_has_a_word_for_totals(read, name):
    assert len(read(f",{name},b,c\n{name},0,5,4\nb,2,0,3\nc,1,2,0\n")) == 6


def test_rounded_totals_under_such_a_name_are_refused(read):
    with pytest.raises(InputError, match="'All sectors', holds the sums"):
        read(",a,b,c\na,0,5,4\nb,2,0,3\nc,1,2,0\nAll sectors,3,8,7\n")


def test_where_does_not_turn_a_matrix_into_a_list(refused, read):
    with refused("no columns for --where"):
        read(",a,b,c\na,0,1,2\nb,3,0,4\nc,5,1,0\n", where="a=3")


def test_a_blank_heading_is_no_node_of_a_matrix(read):
    edges = read(",Unnamed: 0,a,b\n0,1,0,9\n2,4,0,27\n3,6,0,42\n4,8,0,59\n")
    assert edges == {("0", target): 1 for target in ("9", "27", "42", "59")}
